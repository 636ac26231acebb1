package bootstrap

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/store/sqldb"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

const tablesHeader = `# Keys and links are those that the database declares. A value takes the datatype of its column's SQL type.

@prefix rr:  <http://www.w3.org/ns/r2rml#> .
`

// table is a declared table and its triples map.
type table struct {
	*sqldb.Declared
	*triplesMap
	// written is the table's name as the mapping has it.
	written string
}

// fromTables maps each table by its catalog entry, and reads no rows.
func (d *draft) fromTables(declared []*sqldb.Declared) (*Mapping, error) {
	if len(declared) == 0 {
		return nil, errors.New("the database has no tables to infer a mapping from")
	}
	var names []string
	for _, t := range declared {
		names = append(names, t.Name)
	}
	tables := map[string]*table{}
	for _, t := range declared {
		m := &triplesMap{class: d.classes.claim(className(t.Name)), comments: []string{"The table " + t.Name + "."}}
		tables[t.Name] = &table{Declared: t, triplesMap: m, written: identifier(t.Name, names, false)}
		d.maps, d.Classes = append(d.maps, m), append(d.Classes, "ex:"+m.class)
	}
	for _, name := range names {
		t := tables[name]
		t.source = []string{"rr:logicalTable", "rr:tableName " + quoted(t.written)}
		if t.subject = d.space(name).holes(false, t.columns(t.Key...)...); t.Key == nil {
			t.subject = d.space(name).holes(true, "$")
			t.comments = append(t.comments, "It has no key, so a row is named by a hash of its content. Equal rows are one resource.")
		}
		d.addColumns(t, tables)
	}
	return d.finish(tablesHeader), nil
}

var regularIdentifier = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// identifier delimits a name if it must, or if only its case tells it from another.
func identifier(name string, among []string, delimit bool) string {
	namesakes := plan.Keep(among, func(other string) bool { return strings.EqualFold(other, name) })
	if delimit || len(namesakes) > 1 || !regularIdentifier.MatchString(name) {
		return sqlgen.PostgreSQL.Quote(name)
	}
	return name
}

// columns returns the references to some columns. Those of a delimited table are matched strictly.
func (t *table) columns(names ...string) (references []string) {
	for _, name := range names {
		references = append(references, identifier(name, t.Columns, t.written != t.Name))
	}
	return references
}

// addColumns puts a link in place of the value of a column that is a foreign key on its own.
func (d *draft) addColumns(t *table, tables map[string]*table) {
	predicates, taken := propertyNames(t.Columns)
	for i, column := range t.Columns {
		t.pairs = append(t.pairs, pair{predicate: predicates[i], objects: []string{"rr:column " + quoted(t.columns(column)[0])}})
	}
	for _, key := range t.References {
		parent := tables[key.Parent]
		if parent == nil {
			continue
		}
		link := pair{objects: []string{d.foreignKey(t, parent, key)}, comment: "A foreign key to " + parent.Name + "."}
		if at := slices.Index(t.Columns, key.Columns[0]); len(key.Columns) == 1 && at >= 0 && t.pairs[at].comment == "" {
			link.predicate = predicates[at]
			t.pairs[at] = link
		} else {
			link.predicate = taken.claim(strings.ToLower(parent.class))
			t.pairs = append(t.pairs, link)
		}
	}
}

// foreignKey spells the parent's IRI if the child has all its parts, and otherwise joins.
func (d *draft) foreignKey(child, parent *table, key sqlgen.ForeignKey) string {
	var conditions [][2]string
	parts := make([]string, len(parent.Key))
	for i, target := range key.Targets {
		own := child.columns(key.Columns[i])[0]
		if at := slices.Index(parent.Key, target); at >= 0 {
			parts[at] = own
		}
		conditions = append(conditions, [2]string{own, parent.columns(target)[0]})
	}
	if len(parts) != len(key.Targets) || slices.Contains(parts, "") {
		return join(parent.class, conditions...)
	}
	return d.space(parent.Name).holes(false, parts...).turtle()
}
