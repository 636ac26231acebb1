package ontology

// A class expression is a concept of its own, named by its blank node. On the left of an inclusion its parts are put
// below it, and on the right above it. What the profile does not allow on that side is left out, which loses
// consequences and never adds a wrong one.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// side is a class on the left or the right of an inclusion.
type side struct {
	class rdf.Term
	left  bool
}

var (
	thing   = rdf.NewIRI(owl + "Thing")
	nothing = rdf.NewIRI(owl + "Nothing")

	otherDatatypes = []string{
		rdfs + "Literal", rdf.LangString, rdf.RDF + "PlainLiteral", rdf.RDF + "XMLLiteral", rdf.RDF + "HTML", rdf.RDF + "JSON",
		owl + "real", owl + "rational",
	}
)

func isEverything(class rdf.Term) bool { return class == thing || class == rdf.NewIRI(rdfs+"Resource") }

func (r *reader) isDatatype(term rdf.Term) bool {
	return strings.HasPrefix(term.Value, rdf.XSD) || slices.Contains(otherDatatypes, term.Value) ||
		r.isA(term, rdfs+"Datatype") || r.isA(term, owl+"DataRange")
}

func (r *reader) subclass(sub, super rdf.Term) use {
	if isEverything(super) {
		return used
	}
	left := r.class(side{sub, true})
	if left&used == 0 {
		return left
	}
	return left&^used | r.below(conceptOf(sub), super)
}

// below includes a concept in a class.
func (r *reader) below(sub Concept, super rdf.Term) use {
	switch {
	case isEverything(super):
		return used
	case super == nothing:
		r.exclude(exclusion{concepts: []Concept{sub}})
		return used
	}
	outcome := r.class(side{super, false})
	if outcome&used != 0 {
		r.concepts.include(sub, Concept{Class: super})
	}
	return outcome
}

// class reads a named class or an expression.
func (r *reader) class(s side) use {
	switch {
	case s.class.Kind == rdf.Literal || s.class.IsZero() || r.isDatatype(s.class):
		return unused
	case s.class.Kind == rdf.IRI:
		r.requireAbsolute(s.class)
		return used
	default:
		return r.expand(s)
	}
}

// expand relates an expression to its parts, once.
func (r *reader) expand(s side) use {
	if r.expanded[s] == 0 {
		r.expanded[s] = unused // for an expression that contains itself
		if s.left {
			r.expanded[s] = cmp.Or(r.expandLeft(s.class), unused)
		} else {
			r.expanded[s] = cmp.Or(r.expandRight(s.class), unused)
		}
	}
	return r.expanded[s]
}

func (r *reader) expandLeft(class rdf.Term) (outcome use) {
	for _, member := range r.list(r.value(class, owl+"unionOf")) {
		outcome |= r.class(side{member, true})
		r.concepts.include(conceptOf(member), Concept{Class: class})
	}
	role, filler, ok := r.existential(class)
	switch {
	case !ok:
	case isEverything(filler) || filler.Value == rdfs+"Literal":
		r.concepts.include(Concept{Role: role}, Concept{Class: class})
		return used
	case chainOf(filler.Value) != nil && !role.Inverse:
		r.concepts.include(Concept{Role: role, Datatype: filler.Value}, Concept{Class: class})
		return used
	}
	return outcome
}

func (r *reader) expandRight(class rdf.Term) (outcome use) {
	whole := Concept{Class: class}
	for _, member := range r.list(r.value(class, owl+"intersectionOf")) {
		outcome |= r.below(whole, member)
	}
	if other := r.value(class, owl+"complementOf"); !other.IsZero() {
		outcome |= r.class(side{other, true})
		r.exclude(exclusion{concepts: []Concept{whole, conceptOf(other)}})
	}
	role, filler, ok := r.existential(class)
	if !ok {
		return outcome
	}
	g := &generator{trigger: whole, role: role, datatype: filler.Value, literal: r.isDatatype(filler) || r.isA(role.Property, owl+"DatatypeProperty")}
	r.concepts.include(whole, Concept{Role: role})
	if r.generators = append(r.generators, g); !g.literal {
		// The values get a concept of their own, which only this generator's have.
		g.filler = Concept{Class: rdf.NewBlank("value of " + class.String())}
		outcome |= r.below(g.filler, filler)
	}
	return outcome | used
}

// existential reads "some value of the role is in the filler", which a least cardinality of one says too.
func (r *reader) existential(class rdf.Term) (role Role, filler rdf.Term, ok bool) {
	role, ok = r.role(r.value(class, owl+"onProperty"))
	if filler = r.value(class, owl+"someValuesFrom"); !filler.IsZero() {
		return role, filler, ok
	}
	least := cmp.Or(r.value(class, owl+"minCardinality"), r.value(class, owl+"minQualifiedCardinality"))
	return role, cmp.Or(r.value(class, owl+"onClass"), r.value(class, owl+"onDataRange"), thing), ok && least.Value == "1"
}
