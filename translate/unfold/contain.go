package unfold

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// footprint is what a rule's quads are made of, where each is made of one record.
type footprint struct {
	records *plan.Records
	maps    [4]*plan.Form
}

// footprint returns false for a rule whose quads take terms from two records, or from a collection's structure.
func (r *rule) footprint() (footprint, *plan.Source, bool) {
	from := r.reader
	if d := r.derived; d != nil && !d.premise.isPlain() {
		link := d.premise.link
		if d.premise.structure || !d.typing || d.swapped && (link.Type.IsCollection() || !r.maps[graph].Constant) {
			return footprint{}, nil, false
		}
		if d.swapped {
			from = link.parent
		}
	}
	return footprint{from.records, r.maps}, from.source, true
}

// uncontained returns the derived rules without those whose quads a plain rule gives too: the same terms, from at least
// the same records, and needing no more. So a domain adds nothing to a triples map that has the class already.
func uncontained(asserted, derived []*rule) []*rule {
	containers := map[footprint][]*rule{}
	for _, r := range slices.Concat(asserted, derived) {
		if r.isPlain() {
			key, _, _ := r.footprint()
			if !slices.ContainsFunc(containers[key], func(other *rule) bool { return other.contains(r, r.source) }) {
				containers[key] = append(slices.DeleteFunc(containers[key], func(other *rule) bool { return r.contains(other, other.source) }), r)
			}
		}
	}
	return plan.Keep(derived, func(r *rule) bool {
		key, source, ok := r.footprint()
		if r.isPlain() {
			return slices.Contains(containers[key], r)
		}
		return !ok || !slices.ContainsFunc(containers[key], func(other *rule) bool { return other.contains(r, source) })
	})
}

// contains compares a plain rule with one of the same footprint, which reads this source.
func (r *rule) contains(other *rule, source *plan.Source) bool {
	return (source == r.source || source.Filter.Implies(r.source.Filter)) &&
		!slices.ContainsFunc(r.needs, func(form *plan.Form) bool { return !slices.Contains(other.needs, form) })
}
