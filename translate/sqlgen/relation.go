package sqlgen

// A relation is one SELECT under construction. Operators add to its clauses for as long as SQL's order of evaluation
// allows, and only then seal it as a subquery: after DISTINCT, GROUP BY or LIMIT.
//
// A relation is exact unless it has a residue. Then its rows are a superset, its bindings are right in the rows that
// count, and the residue is the body with which the engine finds the solutions within each row.

import (
	"maps"
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

type relation struct {
	inner []*source
	// outer holds the right sides of LEFT JOINs, whose where is the condition.
	outer []*relation
	where expr
	vars  map[plan.Var]binding

	distinct, grouped bool
	groupBy           []expr
	page              *page

	residue func(*output) plan.Node
}

// page is ORDER BY, LIMIT and OFFSET.
type page struct {
	keys          []sortKey
	offset, limit int64
}

type sortKey struct {
	expr
	direction raw
}

func newRelation(sources ...*source) *relation {
	return &relation{inner: sources, where: always, vars: map[plan.Var]binding{}}
}

func (r *relation) names() []plan.Var { return slices.Sorted(maps.Keys(r.vars)) }

func (r *relation) isOneGroup() bool { return r.grouped && len(r.groupBy) == 0 }

// sources returns the inner and the outer ones.
func (r *relation) sources() []*source {
	sources := slices.Clone(r.inner)
	for _, joined := range r.outer {
		sources = append(sources, joined.sources()...)
	}
	return sources
}

func (b *builder) source(table *Table) *source {
	b.aliases++
	return &source{Table: table, alias: "t" + strconv.Itoa(b.aliases)}
}

func (s *source) write(w *writer) {
	if s.Name != "" {
		w.WriteString(s.Name + " " + s.alias)
	} else {
		w.WriteString("(" + s.Query + ") " + s.alias)
	}
}

// from returns the joined sources, and the conditions that it has not placed in an ON.
func (r *relation) from() (joined, rest expr) {
	open, placed, conditions := slices.Clone(r.inner[1:]), []*source{r.inner[0]}, slices.Clone(conjuncts(r.where))
	links := func(s *source) func(expr) bool {
		return func(condition expr) bool {
			e, ok := condition.(*equality)
			if !ok || e.a.column == nil || e.b.column == nil {
				return false
			}
			a, b := e.a.column.resolved().source, e.b.column.resolved().source
			return a == s && slices.Contains(placed, b) || b == s && slices.Contains(placed, a)
		}
	}
	for joined = r.inner[0]; len(open) > 0; {
		next := max(slices.IndexFunc(open, func(s *source) bool { return slices.ContainsFunc(conditions, links(s)) }), 0)
		on := plan.Keep(conditions, links(open[next]))
		conditions = slices.DeleteFunc(conditions, func(condition expr) bool {
			test, ok := condition.(*notNull)
			return slices.Contains(on, condition) || ok && slices.ContainsFunc(on, test.followsFrom)
		})
		joined = sql("{} JOIN {} ON {}", joined, open[next], and(on...))
		placed = append(placed, open[next])
		open = slices.Delete(open, next, next+1)
	}
	for _, right := range r.outer {
		side, on := right.from()
		if len(right.inner)+len(right.outer) > 1 {
			side = sql("({})", side)
		}
		joined = sql("{} LEFT JOIN {} ON {}", joined, side, on)
	}
	if rest = and(conditions...); rest == always {
		return joined, rest
	}
	return joined, sql("{}{}", rest, shortcutsFor(r.inner, r.where))
}

// query returns the SELECT of some columns, which it names c1, c2 and so on.
func (b *builder) query(r *relation, columns []expr) expr {
	columns = slices.Clone(columns)
	if r.distinct && r.page != nil {
		for _, key := range r.page.keys {
			if !slices.ContainsFunc(columns, func(column expr) bool { return textOf(column) == textOf(key) }) {
				columns = append(columns, key)
			}
		}
	}
	if r.isOneGroup() {
		// Only an aggregate makes one group of all rows, and the others may have been projected away.
		columns = append(columns, raw("COUNT(*)"))
	}
	if len(columns) == 0 {
		columns = []expr{raw("1")}
	}
	for i := range columns {
		columns[i] = sql("{} AS {}", columns[i], raw(columnName(i)))
	}
	from, where := r.from()
	query := sql("SELECT {} FROM {}", list(columns, ", "), from)
	if r.distinct {
		query = sql("SELECT DISTINCT {} FROM {}", list(columns, ", "), from)
	}
	if where != always {
		query = sql("{} WHERE {}", query, where)
	}
	if len(r.groupBy) > 0 {
		query = sql("{} GROUP BY {}", query, list(r.groupBy, ", "))
	}
	if r.page != nil {
		query = r.page.of(query)
	}
	return query
}

func columnName(index int) string { return "c" + strconv.Itoa(index+1) }

// of writes the counts into the text, where the database's planner sees them.
func (p *page) of(query expr) expr {
	if len(p.keys) > 0 {
		keys := make([]expr, len(p.keys))
		for i, key := range p.keys {
			keys[i] = sql("{}{}", key.expr, key.direction)
		}
		query = sql("{} ORDER BY {}", query, list(keys, ", "))
	}
	counts := " LIMIT " + strconv.FormatInt(p.limit, 10)
	if p.offset > 0 {
		counts += " OFFSET " + strconv.FormatInt(p.offset, 10)
	}
	return sql("{}{}", query, raw(counts))
}

// open returns a relation that more joins and conditions can be added to.
func (b *builder) open(r *relation) *relation {
	if r.distinct || r.grouped || r.page != nil {
		return b.seal(r)
	}
	return r
}

// seal returns the relation that reads the rows of some exact ones from a subquery.
func (b *builder) seal(branches ...*relation) *relation {
	table := &Table{Dialect: b.dialect, anchored: true}
	sealed, columns := newRelation(b.source(table)), make([][]expr, len(branches))
	var names []plan.Var
	for _, r := range branches {
		names, table.Rows, table.anchored = plan.Merge(names, r.names()...), table.Rows+r.estimate(), table.anchored && r.anchored()
		table.closed, b.sliced = table.closed || r.distinct || r.grouped, b.sliced || r.page != nil
	}
	for _, name := range names {
		sealed.vars[name] = b.export(name, branches, sealed.inner[0], columns)
	}
	// An outer join needs a column that tells whether it found a row.
	if table.find(func(c *Column) bool { return c.NotNull }) == nil {
		table.add(markerType).NotNull = true
		for i := range columns {
			columns[i] = append(columns[i], raw("1"))
		}
	}
	queries := make([]expr, len(branches))
	for i, r := range branches {
		queries[i] = b.query(r, columns[i])
	}
	table.Query = textOf(list(queries, " UNION ALL "))
	return sealed
}

func (t *Table) add(of Type) *Column {
	name := columnName(len(t.Columns))
	t.Columns = append(t.Columns, &Column{Name: name, Stored: name, Type: of})
	return t.Columns[len(t.Columns)-1]
}

// export adds a variable's slots to the subquery's table and to each branch's columns.
func (b *builder) export(name plan.Var, branches []*relation, subquery *source, columns [][]expr) binding {
	own, certain := make([][]slot, len(branches)), true
	var all []slot
	for i, r := range branches {
		own[i], certain = b.slots(r.vars[name], true), certain && r.vars[name].certain
		for _, s := range own[i] {
			if !slices.ContainsFunc(all, func(known slot) bool { return known.alike(s.term) }) {
				all = append(all, slot{term: s.term})
			}
		}
	}
	everywhere := certain && len(all) == 1
	for at, s := range all {
		width := len(s.values)
		if s.form.Constant && !everywhere {
			width = 1
		}
		for hole := range width {
			cells := make([]*value, len(branches))
			for i := range branches {
				cells[i] = cellOf(own[i], s.term, hole)
			}
			column := b.addColumn(subquery.Table, cells, columns)
			column.NotNull = everywhere
			all[at].cells = append(all[at].cells, subquery.value(column))
		}
	}
	return bindingOf(all, certain)
}

func cellOf(slots []slot, like term, hole int) *value {
	switch i := slices.IndexFunc(slots, func(s slot) bool { return s.alike(like) }); {
	case i < 0:
		return nil
	case len(slots[i].cells) == 0:
		return &value{sql: raw("1"), Type: markerType}
	default:
		return &slots[i].cells[hole]
	}
}

// addColumn adds the column of one cell from each branch, which is nil for NULL.
func (b *builder) addColumn(table *Table, cells []*value, columns [][]expr) *Column {
	column := table.add(cells[slices.IndexFunc(cells, func(cell *value) bool { return cell != nil })].Type)
	column.Indexed = true
	for _, cell := range cells {
		if cell != nil {
			column.Type, column.Indexed = column.widened(cell.Type), column.Indexed && cell.indexed
		}
	}
	for i, cell := range cells {
		if cell == nil {
			columns[i] = append(columns[i], b.null(column.Type))
		} else {
			columns[i] = append(columns[i], cell.sql)
		}
	}
	return column
}

// null has a type in PostgreSQL, which would take two bare ones in a union for text. A wider one than the other
// branches have would cost each of those a conversion, in a subquery of its own.
func (b *builder) null(t Type) expr {
	switch {
	case b.dialect != PostgreSQL:
		return raw("NULL")
	case t.Kind == Integer && t.Small:
		return raw("CAST(NULL AS int4)")
	default:
		return sql("CAST(NULL AS {})", postgresTypes[t.Kind])
	}
}
