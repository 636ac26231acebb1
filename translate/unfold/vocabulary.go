package unfold

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/ontology"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Vocabulary is all that the rules can tell a query's constants apart by.
type Vocabulary struct {
	constants map[rdf.Term]bool
	// templates has one of the forms that are inverted alike.
	templates []*plan.Form
}

// Vocabulary gathers it.
func (r *Rules) Vocabulary() *Vocabulary {
	v, seen := &Vocabulary{constants: map[rdf.Term]bool{}}, map[*plan.Form]bool{}
	for _, rule := range r.rules {
		for _, form := range slices.Concat(rule.maps[:], rule.gives[:], rule.needs) {
			if !seen[form] {
				seen[form] = true
				v.addForm(form)
			}
		}
		for _, triple := range rule.asserted {
			v.add(triple[:]...)
		}
		if rule.derived != nil {
			for _, h := range rule.derived.heads {
				v.add(h.term)
				v.add(h.keys...)
			}
		}
	}
	if r.ontology != nil {
		v.addOntology(r.ontology)
	}
	return v
}

func (v *Vocabulary) add(terms ...rdf.Term) {
	for _, term := range terms {
		v.constants[term] = true
	}
}

func (v *Vocabulary) addForm(form *plan.Form) {
	if form.Constant {
		v.add(form.Term())
	} else if !slices.ContainsFunc(v.templates, form.InvertsLike) {
		v.templates = append(v.templates, form)
	}
}

func (v *Vocabulary) addOntology(o *ontology.Ontology) {
	v.add(o.Classes()...)
	for _, property := range o.Properties() {
		v.add(property)
		for _, datatype := range o.DatatypesOf(property) {
			v.addConstantsOf(ontology.InDatatype(plan.Var("v"), datatype))
		}
	}
}

func (v *Vocabulary) addConstantsOf(e sparql.Expr) {
	switch e := e.(type) {
	case sparql.Constant:
		v.add(e.Term)
	case *sparql.Call:
		for _, arg := range e.Args {
			v.addConstantsOf(arg)
		}
	}
}

// Has reports whether a plan may hold the term although its query does not. Besides the mapping's and the ontology's,
// those are the only ones that planning may bring in: the W3C's IRIs, booleans, zero and one.
func (v *Vocabulary) Has(term rdf.Term) bool {
	if term.Kind == rdf.IRI {
		return strings.HasPrefix(term.Value, "http://www.w3.org/") || v.constants[term]
	}
	return term.Datatype == rdf.XSDBoolean || term.Datatype != rdf.XSDString && (term.Value == "0" || term.Value == "1") || v.constants[term]
}

// The ways in which a template gives a term, as far as planning cares.
const (
	cannot = iota + '0'
	unknownWays
	noWay
	oneWay
	manyWays
)

// AppendSignature appends a byte for each template, which tells whether and how it gives the term.
func (v *Vocabulary) AppendSignature(signature []byte, term rdf.Term) []byte {
	for _, form := range v.templates {
		signature = append(signature, waysOf(form, term))
	}
	return signature
}

func waysOf(form *plan.Form, term rdf.Term) byte {
	if !form.MayGive(term) {
		return cannot
	}
	if _, sole := form.SoleText(term); sole {
		return oneWay
	}
	ways, known := form.Invert(term)
	if !known {
		return unknownWays
	}
	return noWay + byte(min(len(ways), manyWays-noWay))
}
