package plan

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// maxSplitSteps bounds the search through an ambiguous template, which is exponential in its holes.
const maxSplitSteps = 4096

// Invert returns every way in which the form can give the term: for each, the decoded text of each hole.
// "{a}-{b}" gives "x-y-z" in two ways. No way at all is a proof; known is false if the form cannot be
// inverted, or the ways are too many.
//
// A text is the hole's lexical form, which is the value's template form unless the form is Natural or has the
// datatype xsd:date, or the hole is hashed or trimmed.
func (f *Form) Invert(term rdf.Term) (ways [][]string, known bool) {
	if !f.MayGive(term) {
		return nil, true
	}
	if len(f.Holes) == 0 {
		return nil, false
	}
	search := splitSearch{form: f, steps: maxSplitSteps}
	if !f.Resolve {
		search.split(term.Value[len(f.Shape.Prefix):len(term.Value)-len(f.Shape.Suffix)], nil)
		return search.ways, search.steps >= 0
	}
	for _, lead := range []string{f.Lead, f.Map.Base + f.Lead} {
		if rest, found := strings.CutPrefix(term.Value, lead); found {
			search.split(rest, nil)
		}
	}
	return search.ways, search.steps >= 0
}

// SoleText returns the text of a form's only hole, if there is exactly one way in which it gives the term.
func (f *Form) SoleText(term rdf.Term) (text string, found bool) {
	if len(f.Holes) != 1 || f.Resolve {
		ways, known := f.Invert(term)
		if !known || len(ways) != 1 || len(ways[0]) != 1 {
			return "", false
		}
		return ways[0][0], true
	}
	if !f.MayGive(term) {
		return "", false
	}
	return f.Encoding.Decode(term.Value[len(f.Shape.Prefix) : len(term.Value)-len(f.Shape.Suffix)])
}

type splitSearch struct {
	form  *Form
	steps int
	ways  [][]string
}

// split finds the texts of the holes that follow those in texts.
func (s *splitSearch) split(rest string, texts []string) {
	after := s.form.Holes[len(texts)].After
	if len(texts) == len(s.form.Holes)-1 {
		if encoded, found := strings.CutSuffix(rest, after); found {
			if text, valid := s.form.Encoding.Decode(encoded); valid {
				s.ways = append(s.ways, append(slices.Clip(texts), text))
			}
		}
		return
	}
	for end := 0; end <= len(rest) && s.steps >= 0; end++ {
		if !strings.HasPrefix(rest[end:], after) {
			continue
		}
		s.steps--
		if text, valid := s.form.Encoding.Decode(rest[:end]); valid {
			s.split(rest[end+len(after):], append(slices.Clip(texts), text))
		}
	}
}

// Faithful reports whether equal lexical forms in the holes mean equal template forms of the values.
func (f *Form) Faithful() bool {
	return len(f.Holes) > 0 && !f.Resolve && !f.Map.Trim && f.Shape.Datatype != rdf.XSDDate &&
		!slices.ContainsFunc(f.Holes, func(hole Hole) bool { return hole.SHA1 })
}

// Injective reports whether a term tells the template form of every hole's value.
func (f *Form) Injective() bool {
	if !f.Faithful() {
		return false
	}
	for _, hole := range f.Holes[:len(f.Holes)-1] {
		if hole.isInteger() && hole.After != "" && !isDigit(hole.After[0]) && f.Shape.Kind != rdf.Blank {
			continue
		}
		if !slices.ContainsFunc([]byte(hole.After), func(b byte) bool { return !f.Encoding.CanProduce(b) }) {
			return false
		}
	}
	return true
}

// SameTemplate reports whether the two forms put their holes' values in the same places, whatever they refer to.
func (f *Form) SameTemplate(other *Form) bool {
	return f.Shape == other.Shape && f.Natural == other.Natural && f.Encoding == other.Encoding &&
		slices.EqualFunc(f.Holes, other.Holes, func(a, b Hole) bool { return a.After == b.After })
}

// InvertsLike reports whether Overlaps and Invert say the same of any term for both forms.
func (f *Form) InvertsLike(other *Form) bool {
	return f.SameTemplate(other) && f.AnyDatatype == other.AnyDatatype && (f.outcomes == nil) == (other.outcomes == nil) &&
		f.Resolve == other.Resolve && (!f.Resolve || f.Lead == other.Lead && f.Map.Base == other.Map.Base) &&
		slices.Equal(f.segments, other.segments) && (len(f.Holes) == 0 || f.Holes[0].isInteger() == other.Holes[0].isInteger())
}
