package text

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Quoted escapes the text between double quotes. What canonical N-Triples writes is also Turtle and JSON.
var Quoted Escape = rdf.AppendEscaped

// NTriples is the style of canonical N-Triples.
func NTriples(shape *rdf.Shape) Spelling {
	switch shape.Kind {
	case rdf.IRI:
		return Enclose("<", shape, nil, ">")
	case rdf.Blank:
		return Enclose("_:", shape, nil, "")
	case rdf.Literal:
		return Enclose(`"`, shape, Quoted, Prefixes{}.literalEnd(shape))
	default:
		return Spelling{}
	}
}

// Annotation returns a literal's language or datatype after the mark for it, and "" for a simple literal.
func Annotation(shape *rdf.Shape, languageMark, datatypeMark string) string {
	switch {
	case shape.Language != "":
		return languageMark + shape.Language
	case shape.Datatype != rdf.XSDString:
		return datatypeMark + shape.Datatype
	default:
		return ""
	}
}

func (p Prefixes) literalEnd(shape *rdf.Shape) string {
	if shape.Language != "" || shape.Datatype == rdf.XSDString {
		return `"` + Annotation(shape, "@", "")
	}
	return `"^^` + string(p.AppendIRI(nil, []byte(shape.Datatype)))
}

// Prefix is a name for a namespace.
type Prefix struct{ Name, Namespace string }

// Prefixes are ordered with the longest namespace first.
type Prefixes []Prefix

// NewPrefixes returns the prefixes that stand for absolute IRIs. Of two names for one, the shorter is kept.
func NewPrefixes(namespaces map[string]string) (prefixes Prefixes) {
	for name, namespace := range namespaces {
		if rdf.ValidIRI(namespace) {
			prefixes = append(prefixes, Prefix{name, namespace})
		}
	}
	slices.SortFunc(prefixes, func(a, b Prefix) int {
		return cmp.Or(len(b.Namespace)-len(a.Namespace), strings.Compare(a.Namespace, b.Namespace),
			len(a.Name)-len(b.Name), strings.Compare(a.Name, b.Name))
	})
	return slices.CompactFunc(prefixes, func(a, b Prefix) bool { return a.Namespace == b.Namespace })
}

// ByName returns the prefixes in the order in which a header lists them.
func (p Prefixes) ByName() []Prefix {
	return slices.SortedFunc(slices.Values(p), func(a, b Prefix) int { return strings.Compare(a.Name, b.Name) })
}

// Turtle is the style of Turtle: prefixed names, and bare numbers and booleans, where they read back the same.
func (p Prefixes) Turtle(shape *rdf.Shape) Spelling {
	switch shape.Kind {
	case rdf.IRI:
		candidates := slices.DeleteFunc(slices.Clone(p), func(prefix Prefix) bool {
			return !strings.HasPrefix(shape.Prefix, prefix.Namespace) && !strings.HasPrefix(prefix.Namespace, shape.Prefix)
		})
		if len(candidates) > 0 {
			return Whole(shape, candidates.AppendIRI)
		}
	case rdf.Literal:
		end := p.literalEnd(shape)
		if !slices.Contains([]string{rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDDouble, rdf.XSDBoolean}, shape.Datatype) {
			return Enclose(`"`, shape, Quoted, end)
		}
		return Whole(shape, func(dst, value []byte) []byte {
			if bareDatatype(value) == shape.Datatype {
				return append(dst, value...)
			}
			return append(Quoted(append(dst, '"'), value), end...)
		})
	}
	return NTriples(shape)
}

// AppendIRI appends a prefixed name if one needs no escapes, and else the IRI in angle brackets.
func (p Prefixes) AppendIRI(dst, iri []byte) []byte {
	for _, prefix := range p {
		if n := len(prefix.Namespace); n <= len(iri) && string(iri[:n]) == prefix.Namespace && isLocalName(iri[n:]) {
			return append(append(append(dst, prefix.Name...), ':'), iri[n:]...)
		}
	}
	return append(append(append(dst, '<'), iri...), '>')
}

func isLocalName(name []byte) bool {
	for i := 0; i < len(name); {
		r, size := utf8.DecodeRune(name[i:])
		if !IsNameStart(r) && !isDigit(name[i]) && (i == 0 || r != '-' && (r != '.' || i == len(name)-1)) {
			return false
		}
		i += size
	}
	return true
}

// IsNameStart reports whether r is a letter that may start a name in both Turtle and XML.
func IsNameStart(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_'
	}
	return (0xC0 <= r && r <= 0x1FFF || 0x3001 <= r && r <= 0xD7FF) && unicode.IsLetter(r)
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// bareDatatype returns the datatype that Turtle gives this text when it has no quotes, or "". It leaves out the
// spellings that some parsers rewrite, such as "+1" and "007".
func bareDatatype(value []byte) string {
	if string(value) == "true" || string(value) == "false" {
		return rdf.XSDBoolean
	}
	whole := bytes.TrimPrefix(value, []byte("-"))
	rest, ok := cutDigits(whole)
	if !ok || whole[0] == '0' && (len(whole)-len(rest) > 1 || string(value) == "-0") {
		return ""
	}
	datatype := rdf.XSDInteger
	if len(rest) > 0 && rest[0] == '.' {
		datatype = rdf.XSDDecimal
		rest, ok = cutDigits(rest[1:])
	}
	if ok && len(rest) > 0 && rest[0]|0x20 == 'e' {
		datatype = rdf.XSDDouble
		rest, ok = cutDigits(bytes.TrimPrefix(rest[1:], []byte("-")))
	}
	if !ok || len(rest) > 0 {
		return ""
	}
	return datatype
}

func cutDigits(text []byte) (rest []byte, found bool) {
	for rest = text; len(rest) > 0 && isDigit(rest[0]); {
		rest = rest[1:]
	}
	return rest, len(rest) < len(text)
}
