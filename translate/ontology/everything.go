package ontology

// Some axioms speak of every individual: owl:Thing on the left, and reflexive properties. An individual of a graph is
// any subject, and any object but a literal or the class in an rdf:type triple.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// everything is the concept of all individuals.
var everything = Concept{Class: thing}

func conceptOf(class rdf.Term) Concept {
	if isEverything(class) {
		return everything
	}
	return Concept{Class: class}
}

// UniversalClasses returns the named classes that every individual has.
func (o *Ontology) UniversalClasses() []rdf.Term { return o.ClassesAbove(everything)[1:] }

// ReflexiveProperties returns the properties that lead from every individual to itself.
func (o *Ontology) ReflexiveProperties() []rdf.Term { return o.reflexive }

func (o *Ontology) isUniversal(concept Concept) bool {
	return slices.Contains(o.concepts.above(everything), concept)
}

// readReflexive needs the whole hierarchy of roles.
func (r *reader) readReflexive(roles []Role) {
	above := r.RolesAbove(roles[0])
	if slices.ContainsFunc(above, func(role Role) bool { return role.Property == Typing.Property }) {
		r.report(unused)
		return
	}
	for _, role := range above {
		r.reflexive = plan.Merge(r.reflexive, role.Property)
	}
	r.concepts.include(everything, Concept{Role: roles[0]})
	r.concepts.include(everything, Concept{Role: roles[0].Reversed()})
}

// settleExclusions takes from each exclusion what holds of every individual, since no triple shows that.
// One that every individual breaks is a fault of the ontology, and not of the data.
func (r *reader) settleExclusions() {
	var kept []exclusion
	for _, e := range r.exclusions {
		e.concepts = slices.DeleteFunc(e.concepts, r.isUniversal)
		others := plan.Keep(e.roles, func(role Role) bool { return !slices.Contains(r.reflexive, role.Property) })
		if len(e.concepts)+len(others) == 0 || slices.ContainsFunc(triggersOf(r.ancestors(e.isBrokenBy)), r.isUniversal) {
			e.Text += " (every individual would break it)"
			r.Ignored = append(r.Ignored, e.Axiom)
			continue
		}
		if kept = append(kept, e); len(others) < len(e.roles) {
			kept = append(kept, exclusion{Axiom: e.Axiom, roles: others})
		}
	}
	r.exclusions = kept
}
