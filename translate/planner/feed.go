package planner

import "github.com/quadrille-rdf/quadrille/translate/plan"

// Feed plans the whole graph without optimizing, since a feed outlives the keys and counts that the optimizer relies on.
func (p *Planner) Feed() *plan.Plan { return p.rules.Dump() }
