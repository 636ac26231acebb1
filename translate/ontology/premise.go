package ontology

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Premise is a kind of triple about an individual: one in which Role leads from it to one of Classes or, if there
// are none, to anything. A Role without a property stands for any triple that shows an individual.
type Premise struct {
	Role    Role
	Classes []rdf.Term
	// Datatype, if it is set, holds the other end.
	Datatype string
}

// Triple returns the triple in which the role leads from one node to the other.
func (r Role) Triple(from, to sparql.Node) sparql.TriplePattern {
	if r.Inverse {
		from, to = to, from
	}
	return sparql.TriplePattern{Subject: from, Predicate: sparql.Node{Term: r.Property}, Object: to}
}

// Pattern matches the premise's triples about an individual, and binds their other end. A literal is no individual.
func (p Premise) Pattern(individual sparql.Node, other sparql.Var) sparql.Pattern {
	triple := p.Role.Triple(individual, sparql.Node{Var: other})
	if p.Role.Property.IsZero() {
		triple.Predicate.Var = other + ".property"
	}
	var pattern sparql.Pattern = &sparql.BGP{Triples: []sparql.TriplePattern{triple}}
	if p.Role.Property.IsZero() && p.Role.Inverse {
		pattern = &sparql.Filter{Input: pattern, Condition: sparql.NewCall("!", plan.OneOf(triple.Predicate.Var, Typing.Property))}
	}
	if p.Datatype != "" {
		pattern = &sparql.Filter{Input: pattern, Condition: InDatatype(other, p.Datatype)}
	}
	if p.Classes != nil {
		pattern = &sparql.Filter{Input: pattern, Condition: plan.OneOf(other, p.Classes...)}
	}
	if p.Role.Inverse && individual.Var != "" {
		pattern = &sparql.Filter{Input: pattern, Condition: sparql.NewCall("!", sparql.NewCall("ISLITERAL", individual.Var))}
	}
	return pattern
}

// EntailedPremises returns the triples of the entailed graph that make an individual a member of one of the concepts.
// There, a named class has the members of all that is below it.
func (o *Ontology) EntailedPremises(concepts []Concept) []Premise {
	if slices.ContainsFunc(concepts, o.isUniversal) {
		return []Premise{{}, {Role: Role{Inverse: true}}}
	}
	return premisesOf(reach(concepts, func(concept Concept) []Concept {
		if concept.Class.Kind == rdf.IRI {
			return nil
		}
		return o.concepts.lower(concept)
	}), []Role{Typing})
}

// assertedPremises is EntailedPremises for a graph to which nothing has been added.
func (o *Ontology) assertedPremises(concepts ...Concept) []Premise {
	return premisesOf(reach(concepts, o.concepts.lower), o.RolesBelow(Typing))
}

func premisesOf(concepts []Concept, typings []Role) (premises []Premise) {
	if classes := namedClasses(concepts); classes != nil {
		for _, role := range typings {
			premises = append(premises, Premise{Role: role, Classes: classes})
		}
	}
	for _, concept := range slices.DeleteFunc(concepts, func(c Concept) bool { return !c.Class.IsZero() }) {
		premises = append(premises, Premise{Role: concept.Role, Datatype: concept.Datatype})
	}
	return premises
}
