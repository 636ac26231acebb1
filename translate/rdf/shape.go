package rdf

import "strings"

// Shape is all that a family of terms has in common. A term is a shape and a payload, and its value is
// Prefix + payload + Suffix. The template "http://ex.org/{$.a}-{$.b}.html" has the prefix "http://ex.org/"
// and the suffix ".html"; a constant is all prefix.
//
// Within one shape, terms are equal exactly when their payloads are, even if the template is ambiguous.
type Shape struct {
	Kind           Kind
	Prefix, Suffix string
	Datatype       string
	Language       string
}

// GeneralShape returns the shape under which t's payload is its whole value.
func (t Term) GeneralShape() Shape {
	return Shape{Kind: t.Kind, Datatype: t.Datatype, Language: t.Language}
}

// General returns s without its prefix and suffix.
func (s Shape) General() Shape {
	s.Prefix, s.Suffix = "", ""
	return s
}

// Term spells out the term with this payload.
func (s *Shape) Term(payload []byte) Term {
	return Term{Kind: s.Kind, Value: s.Prefix + string(payload) + s.Suffix, Datatype: s.Datatype, Language: s.Language}
}

// AppendValue appends the value of the term with this payload.
func (s *Shape) AppendValue(dst, payload []byte) []byte {
	return append(append(append(dst, s.Prefix...), payload...), s.Suffix...)
}

// Overlaps reports whether some term has both shapes.
func (s Shape) Overlaps(other Shape) bool {
	return s.Kind == other.Kind && s.Datatype == other.Datatype && s.Language == other.Language &&
		(strings.HasPrefix(s.Prefix, other.Prefix) || strings.HasPrefix(other.Prefix, s.Prefix)) &&
		(strings.HasSuffix(s.Suffix, other.Suffix) || strings.HasSuffix(other.Suffix, s.Suffix))
}

// Payload returns what lies between the shape's prefix and suffix in a value, if the value has both.
func (s *Shape) Payload(value []byte) (payload []byte, ok bool) {
	start, end := len(s.Prefix), len(value)-len(s.Suffix)
	if start > end || string(value[:start]) != s.Prefix || string(value[end:]) != s.Suffix {
		return nil, false
	}
	return value[start:end], true
}
