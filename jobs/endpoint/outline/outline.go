// Package outline sums a mapping up for people: its classes, their properties, and the links between them.
//
// It reads the mapping alone. So a link by a template is a guess from its text, which the data may not bear out.
//
// It is not a supported API; use package jobs.
package outline

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Outline is what the page needs for its completions, examples and diagram.
type Outline struct {
	Prefixes map[string]string `json:"prefixes"`
	Kinds    []*Kind           `json:"kinds"`
}

// Kind is the resources that have the same classes or, having none, the same properties.
type Kind struct {
	Classes []string `json:"classes"`
	// Name is that of the first triples map.
	Name       string      `json:"name"`
	Properties []*Property `json:"properties"`
	// Named is true if some of the triples lie in named graphs.
	Named bool `json:"named"`

	// signature is the classes or the properties.
	signature []string
	subjects  []*mapping.TermMap
}

// Property is a constant predicate of a kind.
type Property struct {
	IRI string `json:"iri"`
	// Literal is true if it may have a literal value.
	Literal bool `json:"literal"`
	// Targets are the positions of the kinds that its values may have.
	Targets []int `json:"targets"`
}

type builder struct {
	kinds []*Kind
	// kindsOf has the kinds that a triples map describes.
	kindsOf map[*mapping.TriplesMap][]int
}

// Of returns the outline of a mapping.
func Of(m *mapping.Mapping) Outline {
	b := &builder{kinds: []*Kind{}, kindsOf: map[*mapping.TriplesMap][]int{}}
	for _, triplesMap := range m.TriplesMaps {
		if classes := classesOf(triplesMap); len(classes) > 0 {
			b.addKind(triplesMap, classes, classes)
		}
	}
	for _, triplesMap := range m.TriplesMaps {
		if b.kindsOf[triplesMap] != nil {
			continue
		}
		if b.kindsOf[triplesMap] = b.kindsLike(triplesMap.Subject); b.kindsOf[triplesMap] == nil {
			b.addKind(triplesMap, []string{}, predicatesOf(m, spellingOf(triplesMap.Subject)))
		}
	}
	for _, triplesMap := range m.TriplesMaps {
		for _, pair := range triplesMap.PredicateObjects {
			for _, kind := range b.kindsOf[triplesMap] {
				b.describe(b.kinds[kind], pair)
			}
		}
	}
	return Outline{Prefixes: m.Prefixes, Kinds: b.kinds}
}

func classOf(pair mapping.PredicateObject) (class string, ok bool) {
	if pair.Predicate.Constant.Value != rdf.Type || pair.Object == nil {
		return "", false
	}
	return pair.Object.Constant.Value, !pair.Object.Constant.IsZero() && pair.Object.Constant.Kind == rdf.IRI
}

func classesOf(triplesMap *mapping.TriplesMap) (classes []string) {
	for _, pair := range triplesMap.PredicateObjects {
		if class, ok := classOf(pair); ok {
			classes = append(classes, class)
		}
	}
	slices.Sort(classes)
	return slices.Compact(classes)
}

// predicatesOf looks through all the triples maps, since a mapping may have one for each predicate of a subject.
func predicatesOf(m *mapping.Mapping, subject spelling) (predicates []string) {
	for _, triplesMap := range m.TriplesMaps {
		if spellingOf(triplesMap.Subject) != subject {
			continue
		}
		for _, pair := range triplesMap.PredicateObjects {
			predicates = append(predicates, pair.Predicate.Constant.Value)
		}
	}
	slices.Sort(predicates)
	return slices.Compact(predicates)
}

func (b *builder) addKind(triplesMap *mapping.TriplesMap, classes, signature []string) {
	i := slices.IndexFunc(b.kinds, func(k *Kind) bool { return slices.Equal(k.signature, signature) })
	if i < 0 {
		i, b.kinds = len(b.kinds), append(b.kinds, &Kind{Classes: classes, Name: triplesMap.Name, Properties: []*Property{}, signature: signature})
	}
	b.kinds[i].subjects = append(b.kinds[i].subjects, triplesMap.Subject)
	b.kindsOf[triplesMap] = []int{i}
}

func (b *builder) describe(kind *Kind, pair mapping.PredicateObject) {
	kind.Named = kind.Named || pair.Graph.Constant.Value != mapping.DefaultGraph
	predicate := pair.Predicate.Constant
	if _, isClass := classOf(pair); isClass || predicate.IsZero() {
		return
	}
	i := slices.IndexFunc(kind.Properties, func(p *Property) bool { return p.IRI == predicate.Value })
	if i < 0 {
		i, kind.Properties = len(kind.Properties), append(kind.Properties, &Property{IRI: predicate.Value, Targets: []int{}})
	}
	property := kind.Properties[i]
	if pair.Link != nil {
		property.Targets = append(property.Targets, b.kindsOf[pair.Link.Parent]...)
	} else {
		object := pair.Object
		for object.Nested != nil {
			object = object.Nested
		}
		property.Literal = property.Literal || object.Type == mapping.Literal
		property.Targets = append(property.Targets, b.kindsLike(object)...)
	}
	slices.Sort(property.Targets)
	property.Targets = slices.Compact(property.Targets)
}

// kindsLike returns the kinds whose subjects are spelled like a term map's terms. Where one template serves several
// kinds, it prefers those that fill it from fields of the same names.
func (b *builder) kindsLike(terms *mapping.TermMap) []int {
	var alike, same []int
	wanted := spellingOf(terms)
	for i, kind := range b.kinds {
		if slices.ContainsFunc(kind.subjects, func(s *mapping.TermMap) bool { return spellingOf(s) == wanted }) {
			same = append(same, i)
		} else if slices.ContainsFunc(kind.subjects, func(s *mapping.TermMap) bool { return spellingOf(s).resembles(wanted) }) {
			alike = append(alike, i)
		}
	}
	if same != nil {
		return same
	}
	return alike
}

// spelling is a term map's constant text, with a gap for each value, and the last steps of its references.
type spelling struct {
	termType     mapping.TermType
	text, fields string
}

const gap = "\x00"

func spellingOf(terms *mapping.TermMap) spelling {
	s, parts := spelling{termType: terms.Type, text: terms.Constant.Value}, terms.Template
	if terms.Reference != nil {
		parts = []mapping.TemplatePart{{Reference: terms.Reference}}
	}
	for _, part := range parts {
		if part.Reference == nil {
			s.text += part.Text
			continue
		}
		path := strings.TrimRight(part.Reference.Text, ".*[]")
		s.text, s.fields = s.text+gap, s.fields+gap+path[strings.LastIndexByte(path, '.')+1:]
	}
	return s
}

// resembles is false for terms without constant text, which could be anything.
func (s spelling) resembles(other spelling) bool {
	return s.termType == other.termType && s.text == other.text && s.text != gap
}
