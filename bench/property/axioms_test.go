package property

// The axioms whose plain rules need more than a triple to match: all the properties, or a test of a literal.

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// typedAxiom gives a class to whatever has a value of the property in an XSD datatype.
type typedAxiom struct{ property, datatype, class string }

func (a typedAxiom) holds(value rdf.Term) bool {
	number, isNumber := new(big.Rat).SetString(value.Value)
	isInteger := value.Datatype == rdf.XSDInteger && strings.Trim(strings.TrimLeft(value.Value, "+-"), "0123456789") == ""
	isNumber = isNumber && (isInteger || value.Datatype == rdf.XSDDecimal && strings.Trim(value.Value, "+-.0123456789") == "")
	isString := value == rdf.NewString(value.Value)
	return map[string]bool{
		"decimal": isNumber, "integer": isNumber && number.IsInt(), "nonNegativeInteger": isNumber && number.IsInt() && number.Sign() >= 0,
		"string": isString, "token": isString && strings.Join(strings.FieldsFunc(value.Value, func(r rune) bool { return strings.ContainsRune(" \t\r\n", r) }), " ") == value.Value,
	}[a.datatype]
}

func (e *entailing) addRareAxioms(r *rand.Rand, existentials bool) (typed []typedAxiom) {
	o, before := &e.axioms, e.axioms
	switch class := pick(r, o.Classes...); r.IntN(5) {
	case 0:
		o.Text += "owl:Thing rdfs:subClassOf <" + class + "> .\n"
		e.ofEveryIndividual([3]string{"?x", rdf.Type, class})
	case 1, 2:
		// A reflexive property may not lie below rdf:type.
		if property := pick(r, o.Properties...); existentials || !strings.Contains(o.Text, "rdfs:subPropertyOf <"+rdf.Type) {
			o.Text += "<" + property + "> a owl:ReflexiveProperty .\n"
			e.ofEveryIndividual([3]string{"?x", property, "?x"})
		}
	}
	// An existential that every individual has makes a tree below each, and the model would take seconds.
	if existentials && len(reference.Chase(e.quads, o.Rules, 2)) > maxModel/2 {
		*o = before
	}
	literals := plan.Keep(e.quads, func(q rdf.Quad) bool { return q.Object.Kind == rdf.Literal && q.Predicate.Value != rdf.Type })
	for range min(len(literals), r.IntN(4)) {
		property := pick(r, literals[r.IntN(len(literals))].Predicate.Value, pick(r, o.Properties...))
		a := typedAxiom{property, pick(r, "decimal", "integer", "nonNegativeInteger", "string", "token"), pick(r, o.Classes...)}
		asserted := rdf.Quad{Subject: rdf.NewIRI(random.Namespace + "someone"), Predicate: rdf.NewIRI(property), Object: rdf.NewLiteral(pick(r, "5.0", "-2", "0.5"), rdf.XSDDecimal)}
		o.Text += fmt.Sprintf("[ owl:onProperty <%s> ; owl:someValuesFrom <%s> ] rdfs:subClassOf <%s> .\n%s %s %s .\n",
			property, rdf.XSD+a.datatype, a.class, asserted.Subject, asserted.Predicate, asserted.Object)
		typed, o.Assertions = append(typed, a), append(o.Assertions, asserted)
	}
	return typed
}

func (e *entailing) ofEveryIndividual(head [3]string) {
	premises := [][3]string{{"?x", "?p", "?y"}}
	properties := slices.Clone(e.axioms.Properties)
	for _, q := range e.quads {
		properties = plan.Merge(properties, q.Predicate.Value)
	}
	for _, property := range plan.Keep(properties, func(property string) bool { return property != rdf.Type }) {
		premises = append(premises, [3]string{"?y", property, "?x"})
	}
	for _, premise := range premises {
		e.axioms.Rules = append(e.axioms.Rules, reference.Rule{Premise: premise, Heads: [][3]string{head}})
	}
}

// chase is reference.Chase with typed axioms too.
func chase(quads []rdf.Quad, rules []reference.Rule, typed []typedAxiom) []rdf.Quad {
	model, known := reference.Chase(quads, rules, chaseDepth), len(quads)
	for _, q := range model {
		for _, a := range typed {
			if q.Predicate.Value == a.property && q.Object.Kind == rdf.Literal && a.holds(q.Object) {
				quads = plan.Merge(quads, rdf.Quad{Subject: q.Subject, Predicate: rdf.NewIRI(rdf.Type), Object: rdf.NewIRI(a.class), Graph: q.Graph})
			}
		}
	}
	if len(quads) == known {
		return model
	}
	return chase(quads, rules, typed)
}
