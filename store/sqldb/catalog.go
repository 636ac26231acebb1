package sqldb

// The mapping is bound to the columns' names and types once. Keys, NOT NULL and sizes are read again whenever they are
// older than the source's Lifetime, so a server that runs for long follows them.

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

// relation is a table or a view, as the catalog lists it.
type relation struct {
	schema, name string
	// visible is true if the name alone finds it.
	visible bool
	// id and kind are the database's own.
	id, kind string
}

// unknownRows is the size that is assumed of a view or a query.
const unknownRows = 100_000

// definition is how a logical source names its rows. One field is set.
type definition struct{ table, query string }

// described is a table, or the reason why the database has none for a definition.
type described struct {
	table *sqlgen.Table
	fault error
}

type catalog struct {
	// turn is a lock that a context can stop waiting for.
	turn        chan struct{}
	definitions map[mapping.Origin]definition
	// bound has the columns that the mapping reads, as they were then.
	bound  map[definition][]*sqlgen.Column
	tables map[definition]described
	loaded time.Time
}

// Bind returns the table of each triples map, for Mapping.BindColumns, and gives each origin its table's own name.
// The error is mapping.Faults if the database lacks a table or refuses a query.
func (s *Source) Bind(ctx context.Context, triplesMaps []*mapping.TriplesMap) (map[*mapping.TriplesMap]mapping.Table, error) {
	c := &s.catalog
	c.definitions, c.bound = map[mapping.Origin]definition{}, map[definition][]*sqlgen.Column{}
	definitionOf := func(t *mapping.TriplesMap) definition { return definition{t.Source.TableName, t.Source.Origin.Query} }
	var definitions []definition
	for _, t := range triplesMaps {
		definitions = plan.Merge(definitions, definitionOf(t))
	}
	if err := s.load(ctx, definitions); err != nil {
		return nil, err
	}
	tables := map[*mapping.TriplesMap]mapping.Table{}
	var faults mapping.Faults
	for _, t := range triplesMaps {
		d, origin := definitionOf(t), &t.Source.Origin
		found := c.tables[d]
		if t.Source.Iterator != nil {
			found.fault = errors.New("a table has no iterator: read a column's text with a path such as Column(name)/JSONPath($[*])")
		}
		if found.fault != nil {
			faults = append(faults, t.Fault(t.Place, found.fault))
			continue
		}
		if d.table != "" {
			origin.Collection = found.table.Label
		}
		if first, known := c.definitions[*origin]; known {
			d = first
		}
		c.definitions[*origin], tables[t] = d, c.finder(d, strings.Contains(t.Source.TableName, `"`))
	}
	if faults != nil {
		return tables, faults
	}
	return tables, nil
}

// finder follows standard SQL strictly for a mapping that delimits the table's name as the standard does.
func (c *catalog) finder(d definition, strict bool) mapping.Table {
	table := c.tables[d].table
	return func(identifier string) (mapping.Column, error) {
		column, err := table.Find(identifier, true)
		if err != nil && !strict {
			column, err = table.Find(identifier, false)
		}
		if err != nil {
			return mapping.Column{}, err
		}
		c.bound[d] = plan.Merge(c.bound[d], column)
		return mapping.Column{Name: column.Name, Datatype: column.Datatype()}, nil
	}
}

func (s *Source) table(ctx context.Context, origin mapping.Origin) (*sqlgen.Table, error) {
	if statement, ok := origin.Statement.(*sqlgen.Table); ok {
		return statement, nil
	}
	c := &s.catalog
	d, known := c.definitions[origin]
	if !known {
		return nil, fmt.Errorf("%s is no table or query of the mapping", origin)
	}
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if time.Since(c.loaded) > s.Lifetime {
		if err := s.load(ctx, slices.Collect(maps.Values(c.definitions))); err != nil {
			return nil, err
		}
	}
	return c.tables[d].table, c.tables[d].fault
}

// load reads the catalog.
func (s *Source) load(ctx context.Context, definitions []definition) error {
	relations, err := s.db.relations(ctx)
	if err != nil {
		return fmt.Errorf("reading the catalog: %w", err)
	}
	loaded, stored := map[definition]described{}, map[relation]*sqlgen.Table{}
	for _, d := range definitions {
		name := d.table
		if view := sqlgen.ParseView(d.query); view != nil {
			name = view.Table
		}
		loaded[d] = s.find(name, relations, stored)
	}
	if err := s.db.describe(ctx, stored); err != nil {
		return fmt.Errorf("reading the catalog: %w", err)
	}
	for d, found := range loaded {
		if d.query != "" {
			if found, err = s.describeQuery(ctx, d.query, found.table); err != nil {
				return fmt.Errorf("describing an SQL query: %w", err)
			}
		}
		if found.fault == nil {
			found.fault = changed(found.table, s.catalog.bound[d])
		}
		loaded[d] = found
	}
	s.catalog.tables, s.catalog.loaded = loaded, time.Now()
	return nil
}

func changed(table *sqlgen.Table, bound []*sqlgen.Column) error {
	for _, then := range bound {
		if now := table.Column(then.Name); now == nil || now.Datatype() != then.Datatype() {
			return fmt.Errorf("column %s of %s is gone or has another type than when the mapping was loaded: start again", then.Name, table.Label)
		}
	}
	return nil
}

// find returns the table of a name, which it adds to stored.
func (s *Source) find(written string, relations []relation, stored map[relation]*sqlgen.Table) described {
	if written == "" {
		return described{fault: errors.New("an SQL source needs rr:tableName or an SQL query, and cannot run a MongoDB query")}
	}
	parts, err := sqlgen.ParseName(written)
	if err != nil {
		return described{fault: err}
	}
	dialect, name := s.db.dialect(), parts[len(parts)-1]
	match := func(id sqlgen.Identifier, among []string) int {
		if i := id.Match(among, true); i >= 0 && dialect == sqlgen.PostgreSQL {
			return i
		}
		return id.Match(among, false)
	}
	candidates := plan.Keep(relations, func(r relation) bool { return r.visible })
	if len(parts) > 1 {
		var schemas []string
		for _, r := range relations {
			schemas = plan.Merge(schemas, r.schema)
		}
		i := match(parts[len(parts)-2], schemas)
		candidates = plan.Keep(relations, func(r relation) bool { return i >= 0 && r.schema == schemas[i] })
	}
	names := make([]string, len(candidates))
	for i, r := range candidates {
		names[i] = r.name
	}
	i := match(name, names)
	if i < 0 {
		return described{fault: fmt.Errorf("the database has no table %s%s", written, name.Advice(names))}
	}
	r := candidates[i]
	if stored[r] == nil {
		stored[r] = &sqlgen.Table{Dialect: dialect, Name: dialect.Quote(r.schema, r.name), Label: r.label(), Rows: unknownRows}
	}
	return described{table: stored[r]}
}

// label is different for each relation.
func (r relation) label() string {
	switch {
	case strings.ContainsAny(r.schema+r.name, `."`):
		return sqlgen.PostgreSQL.Quote(r.schema, r.name)
	case r.visible:
		return r.name
	default:
		return r.schema + "." + r.name
	}
}

// describeQuery is given the table that the query may be a simple view of.
func (s *Source) describeQuery(ctx context.Context, query string, base *sqlgen.Table) (described, error) {
	// The query may end in a comment.
	text := query + "\n"
	columns, err := s.db.columnsOf(ctx, text, base != nil)
	if err != nil && s.db.refused(err) {
		return described{fault: fmt.Errorf("the database refuses the SQL query: %w", err)}, nil
	} else if err != nil {
		return described{}, err
	}
	var names []string
	for _, column := range columns {
		if slices.Contains(names, column.Name) {
			return described{fault: fmt.Errorf("the SQL query has two columns called %s", column.Name)}, nil
		}
		// What lies beneath is unknown, and looking values up costs little if it has no index.
		names, column.Indexed = append(names, column.Name), true
	}
	if base == nil {
		return described{table: &sqlgen.Table{Dialect: s.db.dialect(), Query: text, Label: "the SQL query", Columns: columns, Rows: unknownRows}}, nil
	}
	if view := sqlgen.ParseView(query).Over(base, names); view != nil {
		view.Label = "the view of " + base.Label
		return described{table: view}, nil
	}
	return s.describeQuery(ctx, query, nil)
}

// index is one that a catalog lists. A part that is no column is empty.
type index struct {
	columns []string
	unique  bool
}

func (i index) addTo(table *sqlgen.Table) {
	if leading := table.Column(i.columns[0]); leading != nil {
		leading.Indexed = true
	}
	if i.unique && !slices.Contains(i.columns, "") {
		table.Keys = append(table.Keys, i.columns)
	}
}

// addIndexes reads rows of an index's name, "1" if it is unique, and one of its columns, in order.
func addIndexes(table *sqlgen.Table, rows [][]string) {
	var current index
	for i, row := range rows {
		current.columns, current.unique = append(current.columns, row[2]), row[1] == "1"
		if i+1 == len(rows) || rows[i+1][0] != row[0] {
			current.addTo(table)
			current = index{}
		}
	}
}

func newColumn(name string, t sqlgen.Type, read string) *sqlgen.Column {
	return &sqlgen.Column{Name: name, Stored: name, Type: t, Read: read}
}

// askCollations returns what a function of the database says of each of a query's columns, without running it.
func askCollations(dialect sqlgen.Dialect, function, query string, names []string) string {
	calls := make([]string, len(names))
	for i, name := range names {
		calls[i] = function + "(q." + dialect.Quote(name) + ")"
	}
	return "SELECT " + strings.Join(calls, ", ") + " FROM (SELECT 1) one LEFT JOIN (SELECT * FROM (" + query + ") q LIMIT 0) q ON TRUE"
}
