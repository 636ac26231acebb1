package unfold

// Saturation compiles an ontology into the rules. Each axiom has one premise, so each entailed quad follows from one
// quad of one rule, and a derived rule is that rule's body under another head. With "worksFor has the range Company",
//
//	person/{_id} worksFor company/{employer}    gives    company/{employer} a Company, where person/{_id} has a term.
//
// A derived rule reads the same records as its premise, and so keeps its graph, its scan and its count in a feed.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/ontology"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// inference is a way to make a triple of another. Its subject is the premise's or, if swapped, the premise's object.
type inference struct {
	swapped bool
	// typing is true if the head is the class of an rdf:type triple. Otherwise it is a predicate, and the object is
	// the premise's other end.
	typing bool
	// via, if it is set, is the premise's predicate, and then its other end decides the head. Otherwise the predicate does.
	via rdf.Term
	// universal is true if the head holds of every individual, whatever the premise. A predicate then leads back to the subject.
	universal bool
	// datatype, if it is set, must hold the premise's object.
	datatype string
}

func (i inference) loops() bool { return i.universal && !i.typing }

// ends returns the premise's place that becomes the subject, and the opposite one.
func (i inference) ends() (own, other int) {
	if i.swapped {
		return object, subject
	}
	return subject, object
}

// key returns the premise's place that decides the head.
func (i inference) key() int {
	if i.via.IsZero() {
		return predicate
	}
	_, other := i.ends()
	return other
}

// head is a predicate or a class, and the terms at the key that give it.
type head struct {
	term rdf.Term
	keys []rdf.Term
}

// conclusion is a head, and how it follows.
type conclusion struct {
	inference
	head
}

// saturator remembers the ontology's answers, since many rules have the same predicate or class.
type saturator struct {
	*ontology.Ontology
	typings             []ontology.Role
	properties, classes []*plan.Form
	universal           []rdf.Term
	classesAbove        map[ontology.Concept][]rdf.Term
}

// Saturate returns the rules of the graph that the mapping and the ontology entail.
func (r *Rules) Saturate(o *ontology.Ontology) *Rules {
	s := &saturator{
		Ontology: o, typings: o.RolesBelow(ontology.Typing), classesAbove: map[ontology.Concept][]rdf.Term{},
		properties: constantForms(o.Properties()), classes: constantForms(o.Classes()), universal: o.UniversalClasses(),
	}
	constants := map[string]*plan.Form{}
	for _, rule := range r.rules {
		for _, form := range rule.maps {
			intern(constants, form.Name, form)
		}
	}
	var derived []*rule
	for _, premise := range r.rules {
		for _, c := range s.conclusions(premise.gives) {
			derived = append(derived, derive(premise, c, constants))
		}
	}
	asserted := assertionRules(s.closure(o.Assertions))
	for _, premise := range asserted {
		// Only the engine can tell whether a value is in a datatype.
		for _, c := range plan.Keep(s.conclusions(premise.gives), func(c conclusion) bool { return c.datatype != "" }) {
			asserted = append(asserted, derive(premise, c, constants))
		}
	}
	saturated := plan.Copy(r)
	saturated.ontology = o
	saturated.rules = slices.Concat(r.rules, mergeHeads(uncontained(r.rules, derived)), asserted)
	return saturated
}

func constantForms(terms []rdf.Term) []*plan.Form {
	forms := make([]*plan.Form, len(terms))
	for i, term := range terms {
		forms[i] = plan.ConstantForm(term)
	}
	return forms
}

// possible returns those of the candidates that a form may give.
func possible(form *plan.Form, candidates []*plan.Form) (terms []rdf.Term) {
	if form.Constant {
		return []rdf.Term{form.Term()}
	}
	for _, candidate := range candidates {
		if form.Overlaps(candidate) {
			terms = append(terms, candidate.Term())
		}
	}
	return terms
}

// conclusions returns all that can follow from triples of these forms, in any number of steps.
func (s *saturator) conclusions(gives [4]*plan.Form) (all []conclusion) {
	type identity struct {
		inference
		term rdf.Term
	}
	places := map[identity]int{}
	add := func(i inference, key rdf.Term, heads ...rdf.Term) {
		if own, _ := i.ends(); gives[own].Shape.Kind == rdf.Literal {
			return
		}
		for _, term := range heads {
			place, known := places[identity{i, term}]
			if !known {
				place, all = len(all), append(all, conclusion{i, head{term: term}})
				places[identity{i, term}] = place
			}
			all[place].keys = append(all[place].keys, key)
		}
	}
	for _, property := range possible(gives[predicate], s.properties) {
		role := ontology.Role{Property: property}
		for _, super := range s.RolesAbove(role)[1:] {
			add(inference{swapped: super.Inverse}, property, super.Property)
		}
		add(inference{typing: true}, property, s.above(ontology.Concept{Role: role})...)
		add(inference{typing: true, swapped: true}, property, s.above(ontology.Concept{Role: role.Reversed()})...)
		for _, datatype := range s.DatatypesOf(property) {
			add(inference{typing: true, datatype: datatype}, property, s.above(ontology.Concept{Role: role, Datatype: datatype})...)
		}
	}
	for _, swapped := range []bool{false, true} {
		if !swapped || !gives[predicate].Constant || gives[predicate].Term() != ontology.Typing.Property {
			add(inference{universal: true, typing: true, swapped: swapped}, rdf.Term{}, s.universal...)
			add(inference{universal: true, swapped: swapped}, rdf.Term{}, s.ReflexiveProperties()...)
		}
	}
	for _, role := range s.typings {
		i := inference{swapped: role.Inverse, typing: true, via: role.Property}
		if !gives[predicate].Overlaps(plan.ConstantForm(role.Property)) {
			continue
		}
		for _, class := range possible(gives[i.key()], s.classes) {
			if class.Kind == rdf.IRI {
				add(i, class, s.above(ontology.Concept{Class: class})[1:]...)
			}
		}
	}
	return all
}

func (s *saturator) above(concept ontology.Concept) []rdf.Term {
	classes, known := s.classesAbove[concept]
	if !known {
		classes = s.ClassesAbove(concept)
		s.classesAbove[concept] = classes
	}
	return classes
}

// closure returns the triples and all that follows from them without a test of a datatype, each once.
func (s *saturator) closure(quads []rdf.Quad) (closed [][3]rdf.Term) {
	seen := map[[3]rdf.Term]bool{}
	add := func(triple [3]rdf.Term) {
		if !seen[triple] {
			seen[triple], closed = true, append(closed, triple)
		}
	}
	for _, quad := range quads {
		triple := [3]rdf.Term{quad.Subject, quad.Predicate, quad.Object}
		add(triple)
		var forms [4]*plan.Form
		copy(forms[:], constantForms(triple[:]))
		for _, c := range s.conclusions(forms) {
			switch own, other := c.ends(); {
			case c.datatype != "":
			case c.typing:
				add([3]rdf.Term{triple[own], ontology.Typing.Property, c.term})
			case c.loops():
				add([3]rdf.Term{triple[own], c.term, triple[own]})
			default:
				add([3]rdf.Term{triple[own], c.term, triple[other]})
			}
		}
	}
	return closed
}
