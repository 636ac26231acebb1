package pushdown

import (
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// variant is a form or, for a literal whose language is computed, one of its two cases: the record has a tag, or
// it has none and the declared language or datatype holds.
type variant struct {
	form *plan.Form
	// language is the map that computes the tag. Its reference is the hole after those of the form.
	language *mapping.TermMap
	tagged   bool
}

func variantsOf(form *plan.Form) []variant {
	m := form.Map
	if m == nil || m.LanguageMap == nil || m.DatatypeMap != nil || m.Nested != nil || m.Type != mapping.Literal ||
		!m.Constant.IsZero() || len(ownReferences(m)) == 0 {
		return []variant{{form: form}}
	}
	untagged := *m
	untagged.LanguageMap = nil
	tagged := untagged
	tagged.Datatype, tagged.Language = "", "und"
	return []variant{
		{form: plan.NewForm(&tagged, nil), language: m.LanguageMap, tagged: true},
		{form: plan.NewForm(&untagged, nil), language: m.LanguageMap},
	}
}

// ownReferences returns the references without whose values a map gives no term, in the order of its holes.
func ownReferences(m *mapping.TermMap) []*mapping.Reference {
	if m == nil || !m.Constant.IsZero() {
		return nil
	}
	if r := m.Reference; r != nil {
		if m.Nested != nil && len(r.Path.Segments)+len(r.Embedded)+len(m.PushDowns) == 0 {
			// The nested map reads the record itself.
			return ownReferences(m.Nested)
		}
		return []*mapping.Reference{r}
	}
	var references []*mapping.Reference
	for _, part := range m.Template {
		if part.Reference != nil {
			references = append(references, part.Reference)
		}
	}
	return references
}

// filter returns the filter for the documents that have a record which meets the demand.
func (v variant) filter(records *plan.Records, wanted demand) mongoql.Filter {
	references, tag := ownReferences(v.form.Map), v.tagReference()
	branches := make([]mongoql.Filter, len(wanted))
	for i, way := range wanted {
		parts := []mongoql.Filter{v.untagged(records)}
		for hole, reference := range references {
			set := way.at(hole)
			if set != nil && (v.form.Map.Trim || v.form.Holes[hole].SHA1) {
				set = nil
			}
			parts = append(parts, selects(records, reference, set))
		}
		if set := way.at(len(references)); set != nil && tag != nil {
			parts = append(parts, selects(records, tag, set))
		}
		branches[i] = mongoql.And(parts...)
	}
	return anyOf(branches)
}

// tagReference returns the reference whose values are the tags, if they are taken as they stand.
func (v variant) tagReference() *mapping.Reference {
	if m := v.language; m != nil && m.Type == mapping.Literal && m.Constant.IsZero() && !m.Trim && !m.Compound() {
		return m.Reference
	}
	return nil
}

// untagged excludes, from the case that has no tag, the documents that have one. A negation is sound only where the
// server sees no other value than the mapping does: in a field of the document itself.
func (v variant) untagged(records *plan.Records) mongoql.Filter {
	tag := v.tagReference()
	if v.tagged || tag == nil || !tag.Singular() || !tag.Path.StartsWithNames() || len(tag.Path.Segments) > 1 ||
		records.Iterator != nil || len(records.PushDowns) > 0 {
		return nil
	}
	name := tag.Path.Segments[0].Selectors[0].Name
	if !addressable(name) {
		return nil
	}
	return conjunction{{path: name, operator: operator{"$not", mongoql.ValueOf(bson.Regex{Pattern: "^[A-Za-z]"})}}}.filter()
}

// selects returns the filter for the documents in which the reference selects, in some record, one of the values.
// Nil stands for any value.
func selects(records *plan.Records, reference *mapping.Reference, set *values) mongoql.Filter {
	segments, exact := locate(records, reference)
	tests := exists
	if exact && set != nil {
		tests = set.tests()
	}
	return follow(segments, tests, maxDepth).filter()
}

// FromDocument returns the reference that selects in a document what this one does in all its records, or nil.
func FromDocument(records *plan.Records, reference *mapping.Reference) *mapping.Reference {
	segments, exact := locate(records, reference)
	if !exact || slices.ContainsFunc(records.PushDowns, func(p mapping.PushDown) bool { return len(p.Reference.Embedded) > 0 }) {
		return nil
	}
	return &mapping.Reference{Path: &jsonpath.Path{Segments: segments}}
}

// locate returns a reference's path from the document. If it is not exact, it leads to something that the
// reference's values are made from.
func locate(records *plan.Records, reference *mapping.Reference) (segments []jsonpath.Segment, exact bool) {
	var iterator []jsonpath.Segment
	if records.Iterator != nil {
		iterator = records.Iterator.Segments
	}
	path, exact := reference.Path, len(reference.Embedded) == 0
	if len(records.PushDowns) > 0 && !path.StartsWithNames() {
		return iterator, false
	}
	aliases := slices.DeleteFunc(slices.Clone(records.PushDowns), func(p mapping.PushDown) bool {
		return !slices.ContainsFunc(path.Segments[0].Selectors, func(s jsonpath.Selector) bool { return s.Name == p.As })
	})
	switch {
	case len(aliases) == 0:
		return slices.Concat(iterator, path.Segments), exact
	case len(aliases) > 1 || len(path.Segments[0].Selectors) > 1:
		return iterator, false
	case aliases[0].As == mapping.SelfField:
		return slices.Concat(iterator, path.Segments[1:]), exact
	case aliases[0].Reference.Singular():
		return slices.Concat(aliases[0].Reference.Path.Segments, path.Segments[1:]), exact
	default:
		// Several values are pushed down as an array that the document does not hold.
		return aliases[0].Reference.Path.Segments, false
	}
}
