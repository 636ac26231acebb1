package ontology

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// schemaProperties relate classes, properties and ontologies. So do most of OWL's.
var schemaProperties = []string{rdfs + "subClassOf", rdfs + "subPropertyOf", rdfs + "domain", rdfs + "range"}

func isSchemaProperty(property string) bool {
	if name, found := strings.CutPrefix(property, owl); found {
		return !slices.Contains([]string{"sameAs", "differentFrom", "deprecated", "versionInfo"}, name)
	}
	return slices.Contains(schemaProperties, property)
}

// isDeclaration reports whether having the class only tells what kind of name something is.
func isDeclaration(class string) bool {
	return strings.HasPrefix(class, owl) || strings.HasPrefix(class, rdfs) || strings.HasPrefix(class, swrl) || class == rdf.RDF+"Property"
}

// readAssertions keeps what is said of individuals, their labels too. What is said of a class or a property is an
// annotation, unless it is a class assertion or its property is declared to be one of individuals.
func (r *reader) readAssertions() {
	schema, seen := r.schemaTerms(), map[rdf.Quad]bool{}
	for _, r.current = range r.statements {
		q := r.current.Quad
		asserts := !schema[q.Subject] || r.isA(q.Predicate, owl+"ObjectProperty") || r.isA(q.Predicate, owl+"DatatypeProperty")
		if q.Predicate == Typing.Property {
			asserts = q.Object.Kind == rdf.IRI && !isDeclaration(q.Object.Value)
		}
		describesSchema := r.isA(q.Subject, owl+"Ontology") || q.Subject.Kind == rdf.Blank && schema[q.Subject]
		if !asserts || describesSchema || seen[q] {
			continue
		}
		for _, term := range []rdf.Term{q.Subject, q.Predicate, q.Object, rdf.NewIRI(cmp.Or(q.Object.Datatype, rdf.XSDString))} {
			r.requireAbsolute(term)
		}
		seen[q], r.Assertions = true, append(r.Assertions, q)
	}
}

// schemaTerms returns the classes, the properties and the ontologies, and the blank nodes that describe them.
func (r *reader) schemaTerms() map[rdf.Term]bool {
	var terms []rdf.Term
	for _, s := range r.statements {
		switch {
		case isSchemaProperty(s.Predicate.Value):
			terms = append(terms, s.Subject)
			if slices.Contains(schemaProperties, s.Predicate.Value) {
				terms = append(terms, s.Object)
			}
		case s.Predicate != Typing.Property:
		case !isDeclaration(s.Object.Value):
			terms = append(terms, s.Object)
		case !isEverything(s.Object) && s.Object.Value != owl+"NamedIndividual":
			terms = append(terms, s.Subject)
		}
	}
	return setOf(reach(terms, func(term rdf.Term) (blanks []rdf.Term) {
		for _, s := range r.about[term] {
			if s.Object.Kind == rdf.Blank {
				blanks = append(blanks, s.Object)
			}
		}
		return blanks
	}))
}

func setOf[T comparable](items []T) map[T]bool {
	set := make(map[T]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}
