package ontology

// How axioms are written as triples: https://www.w3.org/TR/owl2-mapping-to-rdf/

import (
	"cmp"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// use tells how much of an axiom or an expression has an effect. That of a whole is the union of its parts'.
type use uint8

const (
	used use = 1 << iota
	unused
)

// report lists the current axiom, unless all of it is used.
func (r *reader) report(outcome use) {
	switch {
	case outcome == unused:
		r.ignore("outside OWL 2 QL")
	case outcome != used:
		r.ignore("partly outside OWL 2 QL; the rest is used")
	}
}

func (r *reader) ignore(reason string) {
	axiom := r.axiom()
	axiom.Text += " (" + reason + ")"
	r.Ignored = append(r.Ignored, axiom)
}

func (r *reader) readAxiom() {
	s, o := r.current.Subject, r.current.Object
	switch r.current.Predicate.Value {
	case rdf.Type:
		r.readCharacteristic(s, o)
	case rdfs + "subClassOf":
		if !r.isDatatype(s) {
			r.report(r.subclass(s, o))
		}
	case owl + "equivalentClass":
		r.report(r.subclass(s, o) | r.subclass(o, s))
	case owl + "intersectionOf", owl + "unionOf", owl + "complementOf", owl + "oneOf", owl + "onProperty":
		// On a named class, as OWL 1 writes it, an expression is a definition.
		if s.Kind == rdf.IRI {
			r.report(r.expand(side{s, false}) | r.expand(side{s, true}))
		}
	case owl + "disjointWith":
		r.report(r.disjointClasses([]rdf.Term{s, o}))
	case owl + "disjointUnionOf":
		outcome := unused | r.disjointClasses(r.list(o))
		for _, member := range r.list(o) {
			outcome |= r.subclass(member, s)
		}
		r.report(outcome)
	case owl + "imports":
		if !r.isA(o, owl+"Ontology") && !r.isVersion(o) {
			r.ignore("imports are not fetched; name the file with --ontology")
		}
	case owl + "propertyChainAxiom", owl + "hasKey", owl + "sameAs":
		r.report(unused)
	default:
		r.readPropertyAxiom(s, o)
	}
}

func (r *reader) isVersion(iri rdf.Term) bool {
	return slices.ContainsFunc(r.statements, func(s statement) bool { return s.Object == iri && s.Predicate.Value == owl+"versionIRI" })
}

func (r *reader) readPropertyAxiom(s, o rdf.Term) {
	switch r.current.Predicate.Value {
	case rdfs + "subPropertyOf":
		if o == Typing.Property {
			r.withRoles(func(roles []Role) { r.subrole(roles[0], Typing) }, s)
		} else {
			r.withRoles(func(roles []Role) { r.subrole(roles[0], roles[1]) }, s, o)
		}
	case owl + "equivalentProperty":
		r.withRoles(func(roles []Role) { r.sameRole(roles[0], roles[1]) }, s, o)
	case owl + "inverseOf":
		if s.Kind == rdf.IRI {
			r.withRoles(func(roles []Role) { r.sameRole(roles[0], roles[1].Reversed()) }, s, o)
		}
	case owl + "propertyDisjointWith":
		r.withRoles(r.disjointRoles, s, o)
	case rdfs + "domain":
		r.withRoles(func(roles []Role) { r.report(r.below(Concept{Role: roles[0]}, o)) }, s)
	case rdfs + "range":
		// Only literals have a datatype, and they are the subject of nothing.
		if !r.isDatatype(o) || o.Kind != rdf.IRI {
			r.withRoles(func(roles []Role) { r.report(r.below(Concept{Role: roles[0].Reversed()}, o)) }, s)
		} else {
			r.ranges[Role{Property: s}] = append(r.ranges[Role{Property: s}], o.Value)
		}
	}
}

func (r *reader) readCharacteristic(s, class rdf.Term) {
	members := r.list(r.value(s, owl+"members"))
	switch class.Value {
	case owl + "SymmetricProperty":
		r.withRoles(func(roles []Role) { r.subrole(roles[0], roles[0].Reversed()) }, s)
	case owl + "AsymmetricProperty":
		r.withRoles(func(roles []Role) { r.disjointRoles([]Role{roles[0], roles[0].Reversed()}) }, s)
	case owl + "IrreflexiveProperty":
		r.withRoles(func(roles []Role) { r.exclude(exclusion{roles: roles}) }, s)
	case owl + "AllDisjointClasses":
		r.report(r.disjointClasses(members))
	case owl + "AllDisjointProperties":
		r.withRoles(r.disjointRoles, members...)
	case owl + "ReflexiveProperty":
		r.reflexivities = append(r.reflexivities, r.current)
	case owl + "TransitiveProperty", owl + "FunctionalProperty", owl + "InverseFunctionalProperty",
		owl + "NegativePropertyAssertion", swrl + "Imp":
		r.report(unused)
	default:
		if class.Kind == rdf.Blank {
			r.report(unused)
		}
	}
}

// role reads a property, or the inverse of one.
func (r *reader) role(term rdf.Term) (Role, bool) {
	role := Role{Property: term}
	if term.Kind == rdf.Blank {
		role = Role{Property: r.value(term, owl+"inverseOf"), Inverse: true}
	}
	r.requireAbsolute(role.Property)
	return role, role.Property.Kind == rdf.IRI && role.Property != Typing.Property
}

func (r *reader) withRoles(read func([]Role), terms ...rdf.Term) {
	roles := make([]Role, len(terms))
	for i, term := range terms {
		var ok bool
		if roles[i], ok = r.role(term); !ok {
			r.report(unused)
			return
		}
	}
	read(roles)
}

func (r *reader) subrole(sub, super Role) {
	if super.Property.Value == owl+"topObjectProperty" || super.Property.Value == owl+"topDataProperty" {
		return
	}
	for range 2 {
		r.roles.include(sub, super)
		r.concepts.include(Concept{Role: sub}, Concept{Role: super})
		sub, super = sub.Reversed(), super.Reversed()
	}
}

func (r *reader) sameRole(a, b Role) {
	r.subrole(a, b)
	r.subrole(b, a)
}

func (r *reader) exclude(e exclusion) {
	e.Axiom = r.axiom()
	r.exclusions = append(r.exclusions, e)
}

func (r *reader) disjointRoles(roles []Role) {
	for i, role := range roles {
		for _, other := range roles[:i] {
			r.exclude(exclusion{roles: []Role{other, role}})
		}
	}
}

func (r *reader) disjointClasses(classes []rdf.Term) (outcome use) {
	for i, class := range classes {
		outcome |= r.class(side{class, true})
		for _, other := range classes[:i] {
			r.exclude(exclusion{concepts: []Concept{conceptOf(other), conceptOf(class)}})
		}
	}
	return cmp.Or(outcome, unused)
}
