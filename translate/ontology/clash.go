package ontology

import "slices"

// exclusion says that no individual is in all of concepts, or that no two are related by all of roles.
// A single role relates nothing to itself.
type exclusion struct {
	Axiom
	concepts []Concept
	roles    []Role
}

// Scope is what a clash is about.
type Scope uint8

// The scopes.
const (
	// Individual premises share only their individual.
	Individual Scope = iota
	// Pair premises share their other end too.
	Pair
	// Loop premises end in their individual.
	Loop
	// Implied is Individual, where it is a value that the individual must have which breaks the axiom.
	Implied
)

// Clash is a way to break an axiom: one graph has, without any reasoning, a triple of each side.
type Clash struct {
	Axiom
	Scope Scope
	Sides [][]Premise
}

// Clashes returns all the ways in which data can contradict the ontology.
func (o *Ontology) Clashes() (clashes []Clash) {
	for _, e := range o.exclusions {
		clash := Clash{Axiom: e.Axiom, Scope: []Scope{Individual, Loop, Pair}[len(e.roles)]}
		for _, concept := range e.concepts {
			clash.Sides = append(clash.Sides, o.assertedPremises(concept))
		}
		for _, role := range e.roles {
			var premises []Premise
			for _, sub := range o.RolesBelow(role) {
				premises = append(premises, Premise{Role: sub})
			}
			clash.Sides = append(clash.Sides, premises)
		}
		clashes = append(clashes, clash)
		if doomed := triggersOf(o.ancestors(e.isBrokenBy)); doomed != nil {
			clashes = append(clashes, Clash{Axiom: e.Axiom, Scope: Implied, Sides: [][]Premise{o.assertedPremises(doomed...)}})
		}
	}
	return slices.DeleteFunc(clashes, func(c Clash) bool {
		return slices.ContainsFunc(c.Sides, func(premises []Premise) bool { return len(premises) == 0 })
	})
}

func (e exclusion) isBrokenBy(g *generator) bool {
	if len(e.roles) == 2 {
		return g.roles[e.roles[0]] && g.roles[e.roles[1]] || g.roles[e.roles[0].Reversed()] && g.roles[e.roles[1].Reversed()]
	}
	return e.concepts != nil && !slices.ContainsFunc(e.concepts, func(c Concept) bool { return !g.concepts[c] })
}
