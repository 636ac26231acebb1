package plan

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// segment is a stretch of an IRI template up to a delimiter: a byte, such as "/", that no encoded value holds.
// Two templates can give the same IRI only if their segments can, one by one, so "x/{a}" never meets "x/y/{b}".
type segment struct {
	prefix, suffix string
	// open is true if a hole lies between prefix and suffix. A closed segment is all prefix.
	open      bool
	delimiter byte
}

// splitSegments cuts the texts around a template's holes.
func splitSegments(texts []string) []segment {
	segments := make([]segment, 0, 2+strings.Count(texts[0], "/")+len(texts))
	var current segment
	add := func(text string) {
		if current.open {
			current.suffix = text
		} else {
			current.prefix = text
		}
	}
	for i, text := range texts {
		current.open = i > 0
		start := 0
		for at := range len(text) {
			if !rdf.IRISafe.CanProduce(text[at]) {
				add(text[start:at])
				current.delimiter = text[at]
				segments, current, start = append(segments, current), segment{}, at+1
			}
		}
		add(text[start:])
	}
	return append(segments, current)
}

func (a segment) overlaps(b segment) bool {
	if !a.open {
		a, b = b, a
	}
	switch {
	case a.delimiter != b.delimiter:
		return false
	case !a.open:
		return a.prefix == b.prefix
	case !b.open:
		rest, found := strings.CutPrefix(b.prefix, a.prefix)
		return found && strings.HasSuffix(rest, a.suffix)
	default:
		return rdf.Shape{Prefix: a.prefix, Suffix: a.suffix}.Overlaps(rdf.Shape{Prefix: b.prefix, Suffix: b.suffix})
	}
}

// Overlaps reports whether the two forms may give the same term. False is a proof.
func (f *Form) Overlaps(other *Form) bool {
	switch {
	case f == other:
		return true
	case f.outcomes != nil:
		return AnyOverlap(f.outcomes, other.Outcomes())
	case other.outcomes != nil:
		return AnyOverlap(f.Outcomes(), other.outcomes)
	default:
		return f.overlapsPlainly(other)
	}
}

// overlapsPlainly is Overlaps for two forms without outcomes.
func (f *Form) overlapsPlainly(other *Form) bool {
	switch {
	case f.Shape.Kind == rdf.None || other.Shape.Kind == rdf.None:
		return true
	case f.Shape.Kind != other.Shape.Kind || !f.whole().overlaps(other.whole()) || f.needsDigit(other) || other.needsDigit(f):
		return false
	case f.Shape.Kind == rdf.Literal:
		return f.datatypesMeet(other)
	case f.Constant:
		return other.admits(f.Shape.Prefix)
	case other.Constant:
		return f.admits(other.Shape.Prefix)
	default:
		return f.segments == nil || other.segments == nil || slices.EqualFunc(f.segments, other.segments, segment.overlaps)
	}
}

// admits reports whether the form's segments, if it has any, overlap those of an IRI.
func (f *Form) admits(iri string) bool {
	for _, own := range f.segments {
		end := 0
		if strings.HasPrefix(iri, own.prefix) {
			end = len(own.prefix)
		}
		for end < len(iri) && rdf.IRISafe.CanProduce(iri[end]) {
			end++
		}
		other := segment{prefix: iri[:end]}
		if iri = iri[end:]; iri != "" {
			other.delimiter, iri = iri[0], iri[1:]
		}
		if !own.overlaps(other) {
			return false
		}
	}
	return true
}

// needsDigit reports whether an integer starts where the other form has text that none starts with, as in
// "Product{nr}" and "ProductType{nr}".
func (f *Form) needsDigit(other *Form) bool {
	if len(f.Holes) == 0 || f.Resolve || f.Shape.Kind != rdf.IRI || !f.Holes[0].isInteger() {
		return false
	}
	rest, found := strings.CutPrefix(other.Shape.Prefix, f.Shape.Prefix)
	return found && rest != "" && rest[0] != '-' && !isDigit(rest[0])
}

func (h Hole) isInteger() bool { return h.Reference.Integral && !h.SHA1 }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func (f *Form) whole() segment {
	return segment{prefix: f.Shape.Prefix, suffix: f.Shape.Suffix, open: !f.Constant}
}

func (f *Form) datatypesMeet(other *Form) bool {
	switch {
	case f.AnyDatatype || other.AnyDatatype:
		return true
	case f.Natural:
		return slices.Contains(document.NaturalDatatypes, other.Shape.Datatype)
	case other.Natural:
		return slices.Contains(document.NaturalDatatypes, f.Shape.Datatype)
	default:
		return f.Shape.Datatype == other.Shape.Datatype && f.Shape.Language == other.Shape.Language
	}
}

// AnyOverlap reports whether some form of a overlaps some form of b.
func AnyOverlap(a, b []*Form) bool {
	for _, form := range a {
		if slices.ContainsFunc(b, form.Overlaps) {
			return true
		}
	}
	return false
}
