package mapping

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Column is what a database's catalog says of a column.
type Column struct {
	Name string
	// Datatype is that of the column's natural literals, if they all have one, and are spelled as in a template.
	Datatype string
}

// Table finds a column by an SQL identifier as the mapping writes it.
type Table func(identifier string) (Column, error)

// Faults is the error of a mapping that does not fit its database.
type Faults []Fault

func (f Faults) Error() string {
	lines := make([]string, len(f))
	for i, fault := range f {
		lines[i] = fault.Error()
	}
	return strings.Join(lines, "\n")
}

// Fault returns a fault of the triples map.
func (t *TriplesMap) Fault(place Place, cause error) Fault {
	return Fault{Place: place, Message: fmt.Sprintf("triples map %s: %v", t.Name, cause)}
}

// BindColumns fits the triples maps that read SQL tables to those tables, before the mapping is first used. Each
// reference then has its column's own name, and each natural literal its column's datatype, by which plans are pruned.
func (m *Mapping) BindColumns(tables map[*TriplesMap]Table) (faults Faults) {
	for _, t := range m.TriplesMaps {
		own := binder{owner: t, table: tables[t], faults: &faults}
		own.termMap(t.Subject)
		for _, constraint := range t.Source.AllConstraints() {
			own.references(constraint.Determinants, t.Place)
			own.references(constraint.Dependents, t.Place)
		}
		for _, pair := range t.PredicateObjects {
			own.termMap(pair.Predicate)
			own.termMap(pair.Graph)
			if own.termMap(pair.Object); pair.Link == nil {
				continue
			}
			parent := binder{owner: t, table: tables[pair.Link.Parent], faults: &faults}
			for _, condition := range pair.Link.Conditions {
				own.termMap(condition.Child)
				parent.termMap(condition.Parent)
			}
		}
	}
	return faults
}

type binder struct {
	owner  *TriplesMap
	table  Table
	faults *Faults
}

func (b binder) termMap(m *TermMap) {
	if m == nil || b.table == nil {
		return
	}
	b.references(m.References(), m.Place)
	// A nested map may be handed the row, and after that the column's value.
	var value *Reference
	for ; m != nil; m = m.Nested {
		if !m.Reference.isRecord() {
			if value != nil || m.Reference == nil || len(m.Reference.Embedded) > 0 {
				return
			}
			value = m.Reference
		}
		if m.Nested == nil && value != nil && m.Type == Literal && m.Datatype == "" && m.Language == "" && !m.Plain {
			column, _ := b.column(value)
			m.Datatype = column.Datatype
		}
	}
}

func (b binder) references(references []*Reference, place Place) {
	for _, r := range references {
		if b.table == nil || r.isRecord() {
			continue
		}
		if len(r.Embedded) > 0 && r.Embedded[0].Map != nil {
			b.termMap(r.Embedded[0].Map)
			continue
		}
		column, err := b.column(r)
		if err == nil {
			r.Path, r.Integral = jsonpath.Field(column.Name), column.Datatype == rdf.XSDInteger && len(r.Embedded) == 0
		} else if fault := b.owner.Fault(place, err); !slices.Contains(*b.faults, fault) {
			*b.faults = append(*b.faults, fault)
		}
	}
}

func (b binder) column(r *Reference) (Column, error) {
	written := r.Text
	if constructors, err := splitMixedPath(r.Text); err == nil {
		written = constructors[0].expression
	}
	column, err := b.table(written)
	switch {
	case err == nil || !r.Path.StartsWithNames():
		return column, err
	case len(r.Path.Segments) > 1:
		return column, fmt.Errorf("%w; a path into a column's text is written Column(name)/JSONPath($.a)", err)
	case strings.HasPrefix(written, "$"):
		return b.table(r.Path.Segments[0].Selectors[0].Name)
	default:
		return column, err
	}
}
