package sqlgen

// What the catalog's keys say of a relation: which sources are one row, which are needless, and how many rows it has.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// equalities holds the classes of columns that a condition makes equal, to one another or to a constant.
type equalities struct {
	leaders map[place]place
	// fixed has the columns that equal a constant.
	fixed []place
}

func equalitiesOf(condition expr) *equalities {
	e := &equalities{leaders: map[place]place{}}
	var lookups []*lookup
	for _, part := range conjuncts(condition) {
		switch c := part.(type) {
		case *equality:
			if c.a.column != nil && c.b.column != nil {
				e.unite(*c.a.column, *c.b.column)
			}
		case *lookup:
			// A loose column is looked up as a blob too.
			if c.value.column == nil || slices.ContainsFunc(c.literals, func(p parameter) bool { return p.text != c.literals[0].text }) {
				continue
			}
			for _, other := range lookups {
				if slices.Equal(other.literals, c.literals) {
					e.unite(*other.value.column, *c.value.column)
				}
			}
			lookups, e.fixed = append(lookups, c), append(e.fixed, *c.value.column)
		}
	}
	return e
}

func (e *equalities) leader(p place) place {
	for p = p.resolved(); ; {
		next, follows := e.leaders[p]
		if !follows {
			return p
		}
		p = next
	}
}

func (e *equalities) unite(a, b place) {
	if a, b = e.leader(a), e.leader(b); a != b {
		e.leaders[a] = b
	}
}

func (e *equalities) equal(a, b place) bool { return e.leader(a) == e.leader(b) }

func (s *source) hasKey(known func(name string) bool) bool {
	return slices.ContainsFunc(s.KeyColumns(), func(key []*Column) bool {
		return !slices.ContainsFunc(key, func(c *Column) bool { return !known(c.Stored) })
	})
}

// hasLossyKey reports whether equal texts may not mean equal keys.
func (s *source) hasLossyKey() bool {
	return s.find(func(c *Column) bool { return c.isLossy() && slices.Contains(slices.Concat(s.Keys...), c.Stored) }) != nil
}

// mergeSources makes each of sources that is the same row as one of kept, or as an earlier one, an alias of it.
// It returns the others.
func mergeSources(kept, sources []*source, condition expr) []*source {
	for i, s := range sources {
		var e *equalities
		for _, other := range slices.Concat(kept, sources[:i]) {
			if s.Name == "" || s.Name != other.Name {
				continue
			}
			if e == nil {
				e = equalitiesOf(condition)
			}
			// Two views may fix a column to different values, so only a whole key will do.
			differs := func(name string) bool { return !e.equal(place{s, name}, place{other, name}) }
			if slices.ContainsFunc(s.Keys, func(key []string) bool { return !slices.ContainsFunc(key, differs) }) && !s.hasLossyKey() {
				s.merged = other
				return mergeSources(kept, slices.Delete(slices.Clone(sources), i, i+1), condition)
			}
		}
	}
	return sources
}

// withoutTrivial drops the equalities of a column with itself. Each leaf has its own test for NULL.
func withoutTrivial(condition expr) expr {
	return and(plan.Keep(conjuncts(condition), func(part expr) bool {
		e, ok := part.(*equality)
		return !ok || !e.a.same(e.b)
	})...)
}

// replaceByForeignKey reports whether the relation reads only the key of one table, and a foreign key of one of the
// children, which the condition joins it on, now stands in for it.
func (r *relation) replaceByForeignKey(children []*source, condition expr) bool {
	if len(r.inner) != 1 || len(r.outer) > 0 || r.residue != nil {
		return false
	}
	parent := r.inner[0]
	for _, child := range children {
		for _, key := range child.ForeignKeys {
			if key.Parent != parent.Name || !r.readsOnly(key.Targets) {
				continue
			}
			e, replaced := equalitiesOf(condition), map[string]place{}
			for i, target := range key.Targets {
				own, theirs := child.stored(key.Columns[i]), parent.stored(target)
				if own != nil && theirs != nil && own.Type == theirs.Type && own.Collation == "" && own.Read == "" &&
					e.equal(place{child, own.Stored}, place{parent, target}) {
					replaced[target] = place{child, own.Stored}
				}
			}
			if len(replaced) == len(key.Targets) {
				parent.replaced = replaced
				return true
			}
		}
	}
	return false
}

func (r *relation) readsOnly(names []string) bool {
	only := true
	w := &writer{visit: func(p place) { only = only && slices.Contains(names, p.name) }}
	r.where.write(w)
	for _, v := range r.vars {
		for _, c := range v.choices {
			c.guard.write(w)
			for _, value := range c.values {
				value.sql.write(w)
			}
		}
	}
	return only
}

// unique reports whether the terms of a row tell the row of every source.
func (r *relation) unique() bool {
	if len(r.outer) > 0 {
		return false
	}
	e := equalitiesOf(r.where)
	known := e.fixed
	for _, v := range r.vars {
		if !v.certain || len(v.choices) != 1 || !v.choices[0].injective() {
			continue
		}
		for _, value := range v.choices[0].values {
			if value.column != nil {
				known = append(known, *value.column)
			}
		}
	}
	open, _ := e.untold(r.inner, known)
	return len(open) == 0
}

// untold returns the sources whose rows do not follow from the known columns, and all the columns that do.
func (e *equalities) untold(sources []*source, known []place) (open []*source, _ []place) {
	for open = slices.Clone(sources); ; {
		told := slices.IndexFunc(open, func(s *source) bool {
			return s.hasKey(func(name string) bool { return e.among(place{s, name}, known) })
		})
		if told < 0 {
			return open, known
		}
		for _, c := range open[told].Columns {
			known = append(known, place{open[told], c.Stored})
		}
		open = slices.Delete(open, told, told+1)
	}
}

func (e *equalities) among(p place, others []place) bool {
	return slices.ContainsFunc(others, func(other place) bool { return e.equal(p, other) })
}

// rowKey returns values in which any two rows differ that agree in the known columns, if the sources' keys have such.
func (r *relation) rowKey(known []place) (key []value, ok bool) {
	e := equalitiesOf(r.where)
	open, known := e.untold(r.inner, slices.Concat(known, e.fixed))
	for ; len(open) > 0; open, known = e.untold(open, known) {
		keys := plan.Keep(open[0].KeyColumns(), func(key []*Column) bool {
			return !slices.ContainsFunc(key, func(c *Column) bool { return !c.NotNull })
		})
		if len(keys) == 0 {
			return nil, false
		}
		for _, c := range keys[0] {
			if v := open[0].value(c); !e.among(*v.column, known) {
				key, known = append(key, v), append(known, *v.column)
			}
		}
	}
	for _, right := range r.outer {
		more, ok := right.rowKey(known)
		if key = append(key, more...); !ok {
			return nil, false
		}
	}
	return key, true
}

// anchored reports whether the relation looks up constants, and so is likely to be small.
func (r *relation) anchored() bool {
	return slices.ContainsFunc(r.inner, func(s *source) bool { return s.anchored }) ||
		slices.ContainsFunc(conjuncts(r.where), func(part expr) bool { _, ok := part.(*lookup); return ok })
}

// Guesses, which spare the planner a round trip.
const (
	rowsPerLookup  = 100
	rowsPerJoin    = 4
	rowsPerPassing = 3
)

// estimate guesses the number of rows: those of the smallest lookup if there is one, and else of the largest source.
func (r *relation) estimate() int64 {
	var rows int64
	for _, s := range r.inner {
		rows = max(rows, s.Rows)
	}
	filtered := false
	for _, part := range conjuncts(r.where) {
		switch c := part.(type) {
		case *lookup:
			if c.value.column != nil {
				rows = min(rows, c.estimate()*int64(1+rowsPerJoin*(len(r.inner)-1)))
			}
		case *equality, *notNull:
		default:
			filtered = true
		}
	}
	if filtered {
		rows /= rowsPerPassing
	}
	if r.page != nil {
		rows = min(rows, r.page.limit)
	}
	if r.isOneGroup() {
		return 1
	}
	return max(rows, 1)
}

func (l *lookup) estimate() int64 {
	at, count := l.value.column.resolved(), int64(len(l.literals))
	if at.source.hasKey(func(name string) bool { return name == at.name }) {
		return count
	}
	return count * min(at.source.Rows/rowsPerLookup+1, rowsPerLookup)
}
