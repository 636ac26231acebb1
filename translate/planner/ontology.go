package planner

import "github.com/quadrille-rdf/quadrille/translate/ontology"

// Entailing returns the planner of the graph that the mapping entails with an ontology, which may be nil.
func (p *Planner) Entailing(o *ontology.Ontology) *Planner {
	if o == nil {
		return p
	}
	entailing := *p
	entailing.rules = p.rules.Saturate(o)
	return &entailing
}
