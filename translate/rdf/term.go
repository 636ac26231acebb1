// Package rdf holds RDF terms and quads, and the rules for IRIs, language tags and blank node labels.
//
// It is not a supported API; use package jobs.
package rdf

import "strings"

// Kind tells IRIs, blank nodes and literals apart.
type Kind uint8

// The kinds of term. None is the kind of the zero Term.
const (
	None Kind = iota
	Blank
	IRI
	Literal
)

// Term is an RDF 1.1 term. Two terms are the same term exactly when they are ==.
//
// The zero Term stands for an unbound variable and for the default graph.
type Term struct {
	Kind Kind
	// Value is the IRI, the blank node's label without "_:", or the lexical form.
	Value string
	// Datatype is set for every literal: XSDString for a simple one, LangString for a tagged one.
	Datatype string
	// Language is in the case that NormalizeLanguage gives.
	Language string
}

// Quad is a triple and its graph, which is the zero Term for the default graph.
type Quad struct {
	Subject, Predicate, Object, Graph Term
}

// NewIRI returns the IRI term, unchecked.
func NewIRI(iri string) Term { return Term{Kind: IRI, Value: iri} }

// NewBlank returns the blank node with this label, unchecked.
func NewBlank(label string) Term { return Term{Kind: Blank, Value: label} }

// NewString returns a simple literal.
func NewString(text string) Term { return NewLiteral(text, XSDString) }

// NewLiteral returns a typed literal.
func NewLiteral(lexical, datatype string) Term {
	return Term{Kind: Literal, Value: lexical, Datatype: datatype}
}

// NewTagged returns a language-tagged literal.
func NewTagged(text, language string) Term {
	return Term{Kind: Literal, Value: text, Datatype: LangString, Language: NormalizeLanguage(language)}
}

// NewBoolean returns an xsd:boolean in canonical form.
func NewBoolean(value bool) Term {
	if value {
		return NewLiteral("true", XSDBoolean)
	}
	return NewLiteral("false", XSDBoolean)
}

// IsZero reports whether t is no term at all.
func (t Term) IsZero() bool { return t.Kind == None }

// String returns the term as N-Triples writes it, and "" for the zero Term.
func (t Term) String() string {
	switch t.Kind {
	case IRI:
		return "<" + t.Value + ">"
	case Blank:
		return "_:" + t.Value
	case Literal:
		quoted := `"` + string(AppendEscaped(nil, []byte(t.Value))) + `"`
		if t.Language != "" {
			return quoted + "@" + t.Language
		}
		if t.Datatype != XSDString {
			return quoted + "^^<" + t.Datatype + ">"
		}
		return quoted
	default:
		return ""
	}
}

// String returns the quad as an N-Quads line, without the line break.
func (q Quad) String() string {
	line := q.Subject.String() + " " + q.Predicate.String() + " " + q.Object.String()
	if !q.Graph.IsZero() {
		line += " " + q.Graph.String()
	}
	return line + " ."
}

// NormalizeLanguage gives a tag the case that RFC 5646 section 2.1.1 recommends ("en-US", "zh-Hant").
// Tags are equal whatever their case, so one spelling lets terms be compared as bytes.
func NormalizeLanguage(tag string) string {
	tag = strings.ToLower(tag)
	if !strings.Contains(tag, "-") {
		return tag
	}
	subtags := strings.Split(tag, "-")
	for i := 1; i < len(subtags) && len(subtags[i-1]) > 1; i++ {
		switch subtag := subtags[i]; len(subtag) {
		case 2:
			subtags[i] = strings.ToUpper(subtag)
		case 4:
			subtags[i] = strings.ToUpper(subtag[:1]) + subtag[1:]
		}
	}
	return strings.Join(subtags, "-")
}
