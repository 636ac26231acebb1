package planner

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Stencil tells the texts of one shape without parsing them. It is immutable.
type Stencil struct {
	// Shape is that of the query which it was made from.
	Shape   Shape
	planner *Planner
	text    *sparql.Stencil
	// names are the IRIs that have another role in the query.
	names []string
	// holes has the number of each hole's parameter, and traits what the key holds of each parameter.
	holes  []int
	traits []string
}

// Stencil takes a query as it was parsed, and its shape.
func (p *Planner) Stencil(query *sparql.Query, shape Shape) *Stencil {
	s, slots := &Stencil{Shape: shape, planner: p, names: namesOf(query)}, p.parameterSlots(query)
	var tied []rdf.Term
	for _, slot := range slots {
		if !query.StandsAlone(slot) {
			tied = append(tied, slot.Term)
		}
	}
	slots = plan.Keep(slots, func(slot sparql.Slot) bool { return !slices.Contains(tied, slot.Term) })
	for _, slot := range slots {
		s.holes = append(s.holes, slices.Index(shape.Parameters, slot.Term))
	}
	for _, term := range shape.Parameters {
		s.traits = append(s.traits, string(p.appendTraits(nil, term)))
	}
	s.text = query.Stencil(slots)
	return s
}

// ShapeOf returns what the planner's ShapeOf would, if it finds that the text has the stencil's key. The text is one to
// be parsed with the same options. Not to be found proves nothing.
func (s *Stencil) ShapeOf(text string) (_ Shape, found bool) {
	var few [8]rdf.Term
	constants, fits := s.text.Fit(text, few[:0])
	if !fits {
		return Shape{}, false
	}
	parameters := slices.Clone(s.Shape.Parameters)
	for hole, number := range s.holes {
		parameters[number] = constants[hole]
	}
	for hole, number := range s.holes {
		if parameters[number] != constants[hole] {
			return Shape{}, false
		}
	}
	var traits [256]byte
	for number, term := range parameters {
		if slices.Index(parameters, term) < number || term != s.Shape.Parameters[number] &&
			(!s.planner.isParameter(term, s.names) || string(s.planner.appendTraits(traits[:0], term)) != s.traits[number]) {
			return Shape{}, false
		}
	}
	return Shape{Key: s.Shape.Key, Parameters: parameters}, true
}
