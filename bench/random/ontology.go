package random

import (
	"fmt"
	"math/rand/v2"
	"slices"

	ref "github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Ontology is a set of axioms, both as Turtle and as plain rules.
type Ontology struct {
	Text       string
	Rules      []ref.Rule
	Assertions []rdf.Quad
	// Classes and Properties are the IRIs that the axioms draw from.
	Classes, Properties []string
}

type ontologyGenerator struct {
	dice
	Ontology
}

// NewOntology returns axioms about the vocabulary of the quads and a few more names, and some assertions.
// With existentials, some axioms say that values exist.
func NewOntology(r *rand.Rand, quads []rdf.Quad, existentials bool) Ontology {
	g := &ontologyGenerator{dice: dice{r}, Ontology: Ontology{
		Text:    "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n@prefix owl: <http://www.w3.org/2002/07/owl#> .\n",
		Classes: []string{Namespace + "C0", Namespace + "C1", Namespace + "D0", Namespace + "D1"}, Properties: []string{Namespace + "q0", Namespace + "q1"},
	}}
	for range min(len(quads), 5) {
		q := oneOf(r, quads)
		if q.Predicate.Value != rdf.Type {
			g.Properties = append(g.Properties, q.Predicate.Value)
		}
		if q.Object.Kind == rdf.IRI && q.Object.Value != rdf.Nil && (q.Predicate.Value == rdf.Type || g.chance(40)) {
			g.Classes = append(g.Classes, q.Object.Value)
		}
	}
	for range min(len(quads), g.IntN(3)) {
		// What is said of a class or a property is no assertion.
		if s := oneOf(r, quads).Subject; s.Kind == rdf.IRI && !slices.Contains(slices.Concat(g.Classes, g.Properties), s.Value) {
			g.assert(s.Value)
		}
	}
	for range g.between(2, 9) {
		g.axiom(existentials)
	}
	if g.chance(20) {
		g.chain(oneOf(r, g.Classes), "subClassOf", func(class string) [3]string { return [3]string{"?x", rdf.Type, class} })
		g.chain(oneOf(r, g.Properties), "subPropertyOf", func(property string) [3]string { return [3]string{"?x", property, "?y"} })
	}
	return g.Ontology
}

func (g *ontologyGenerator) assert(individual string) {
	triple := [3]string{Namespace + "someone", oneOf(g.Rand, g.Properties), individual}
	if g.chance(50) {
		triple = [3]string{individual, rdf.Type, oneOf(g.Rand, g.Classes)}
	}
	g.Text += fmt.Sprintf("<%s> <%s> <%s> .\n", triple[0], triple[1], triple[2])
	g.Assertions = append(g.Assertions, rdf.Quad{Subject: rdf.NewIRI(triple[0]), Predicate: rdf.NewIRI(triple[1]), Object: rdf.NewIRI(triple[2])})
}

func (g *ontologyGenerator) rule(premise [3]string, heads ...[3]string) {
	g.Rules = append(g.Rules, ref.Rule{Premise: premise, Heads: heads})
}

// chain puts twenty names above one.
func (g *ontologyGenerator) chain(sub, relation string, triple func(string) [3]string) {
	for i := range 20 {
		super := fmt.Sprint(Namespace, relation, i)
		g.Text += fmt.Sprintf("<%s> rdfs:%s <%s> .\n", sub, relation, super)
		g.rule(triple(sub), triple(super))
		sub = super
	}
}

// role returns a property or its inverse, and the triple in which it leads from one variable to another.
func (g *ontologyGenerator) role(from, to string) (string, [3]string) {
	property := oneOf(g.Rand, g.Properties)
	if g.chance(30) {
		return "[ owl:inverseOf <" + property + "> ]", [3]string{to, property, from}
	}
	return "<" + property + ">", [3]string{from, property, to}
}

func (g *ontologyGenerator) class(member string) (string, [3]string) {
	class := oneOf(g.Rand, g.Classes)
	return "<" + class + ">", [3]string{member, rdf.Type, class}
}

func some(role, filler string) string {
	return "[ owl:onProperty " + role + " ; owl:someValuesFrom " + filler + " ]"
}

// superclass returns what may stand on the right of an inclusion, and what it says of ?x.
func (g *ontologyGenerator) superclass(existentials bool) (string, [][3]string) {
	class, typing := g.class("?x")
	role, edge := g.role("?x", "?new")
	filler, filling := g.class("?new")
	switch {
	case !existentials || g.chance(35):
		return class, [][3]string{typing}
	case g.chance(30):
		return some(role, "owl:Thing"), [][3]string{edge}
	case g.chance(80):
		return some(role, filler), [][3]string{edge, filling}
	default:
		return "[ owl:intersectionOf ( " + class + " " + some(role, filler) + " ) ]", [][3]string{typing, edge, filling}
	}
}

func (g *ontologyGenerator) axiom(existentials bool) {
	class, typing := g.class("?x")
	role, edge := g.role("?x", "?y")
	otherRole, otherEdge := g.role("?x", "?y")
	super, heads := g.superclass(existentials)
	p, q := oneOf(g.Rand, g.Properties), oneOf(g.Rand, g.Properties)
	write := func(subject, predicate, object string) { g.Text += subject + " " + predicate + " " + object + " .\n" }
	switch g.IntN(14) {
	case 0:
		other, otherTyping := g.class("?x")
		write(class, "owl:equivalentClass", other)
		g.rule(typing, otherTyping)
		g.rule(otherTyping, typing)
	case 1, 2:
		write(role, "rdfs:subPropertyOf", otherRole)
		g.rule(edge, otherEdge)
	case 3:
		write(role, "owl:equivalentProperty", otherRole)
		g.rule(edge, otherEdge)
		g.rule(otherEdge, edge)
	case 4:
		write("<"+p+">", "owl:inverseOf", "<"+q+">")
		g.rule([3]string{"?x", p, "?y"}, [3]string{"?y", q, "?x"})
		g.rule([3]string{"?x", q, "?y"}, [3]string{"?y", p, "?x"})
	case 5:
		write("<"+p+">", "a", "owl:SymmetricProperty")
		g.rule([3]string{"?x", p, "?y"}, [3]string{"?y", p, "?x"})
	case 6, 7:
		write(role, "rdfs:domain", super)
		g.rule(edge, heads...)
	case 8, 9:
		write("<"+p+">", "rdfs:range", super)
		g.rule([3]string{"?y", p, "?x"}, heads...)
	case 10:
		write(some(role, "owl:Thing"), "rdfs:subClassOf", super)
		g.rule(edge, heads...)
	case 11:
		// An unnamed class would follow from an existential, and no query can ask for one.
		if !existentials {
			write(role, "rdfs:subPropertyOf", "<"+rdf.Type+">")
			g.rule(edge, [3]string{"?x", rdf.Type, "?y"})
		}
	default:
		write(class, "rdfs:subClassOf", super)
		g.rule(typing, heads...)
	}
}
