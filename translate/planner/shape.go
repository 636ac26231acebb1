package planner

import (
	"encoding/binary"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/optimize"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// maxSlots bounds the work of finding a shape. A query with more has no parameters.
const maxSlots = 256

// Shape is a query with its parameters taken out. Those are the constants in its slots that have no other role in it,
// and that the mapping does not name. Two queries have the same key if they differ only in their parameters, and those
// are pairwise alike: in kind, datatype and language, in which others they equal, and in the templates that give them.
type Shape struct {
	Key string
	// Parameters are distinct, in the order of the text.
	Parameters []rdf.Term
}

// ShapeOf takes a query as it was parsed, but for its dataset.
func (p *Planner) ShapeOf(query *sparql.Query) (shape Shape) {
	text := query.Text
	key, copied := make([]byte, 0, len(text)+256), 0
	add := func(part string) { key = appendPart(key, part) }
	for _, list := range [][]string{{query.Base}, query.From, query.FromNamed} {
		key = binary.AppendUvarint(key, uint64(len(list)))
		for _, iri := range list {
			add(iri)
		}
	}
	for _, slot := range p.parameterSlots(query) {
		add(text[copied:slot.Start])
		copied = slot.End
		number := slices.Index(shape.Parameters, slot.Term)
		if key = binary.AppendVarint(key, int64(number)); number < 0 {
			shape.Parameters = append(shape.Parameters, slot.Term)
			key = p.appendTraits(key, slot.Term)
		}
	}
	add(text[copied:])
	shape.Key = string(key)
	return shape
}

// appendTraits appends all in which two parameters must be alike.
func (p *Planner) appendTraits(key []byte, term rdf.Term) []byte {
	return p.vocabulary().AppendSignature(appendPart(appendPart(key, term.Datatype), term.Language), term)
}

func appendPart(key []byte, part string) []byte {
	return append(binary.AppendUvarint(key, uint64(len(part))), part...)
}

func (p *Planner) parameterSlots(query *sparql.Query) []sparql.Slot {
	// A SERVICE is sent as its text.
	remote := false
	sparql.Inspect(query.Pattern, func(pattern sparql.Pattern) {
		_, isService := pattern.(*sparql.Service)
		remote = remote || isService
	})
	if remote || len(query.Slots) > maxSlots {
		return nil
	}
	names := namesOf(query)
	return plan.Keep(query.Slots, func(slot sparql.Slot) bool { return p.isParameter(slot.Term, names) })
}

// namesOf returns the IRIs that stand in a query outside its slots.
func namesOf(query *sparql.Query) []string {
	return slices.Concat(query.Names, query.From, query.FromNamed)
}

func (p *Planner) isParameter(term rdf.Term, names []string) bool {
	return !p.vocabulary().Has(term) && (term.Kind != rdf.IRI || !slices.Contains(names, term.Value))
}

// Template is the plan of a query, which may serve others of its shape. It is immutable.
type Template struct {
	*optimize.Template
	Parameters []rdf.Term
}

// Template is Query for a whole plan that is to be kept.
func (p *Planner) Template(query *sparql.Query, shape Shape, options Options) (Template, error) {
	unfolded, err := p.unfold(query, options)
	if err != nil {
		return Template{}, err
	}
	template, err := optimize.NewTemplate(unfolded, shape.Parameters, options.Catalog, options.Disabled)
	return Template{template, shape.Parameters}, err
}

// For returns the plan of another query of the template's shape, or nil if it needs one of its own.
func (t Template) For(shape Shape, catalog plan.Catalog) (*plan.Plan, error) {
	var changes plan.Substitution
	for i, term := range t.Parameters {
		if term != shape.Parameters[i] {
			changes = append(changes, plan.Change{Old: term, New: shape.Parameters[i]})
		}
	}
	return t.Template.For(changes, catalog)
}
