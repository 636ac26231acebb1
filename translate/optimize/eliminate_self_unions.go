package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// eliminateSelfUnions removes, under DISTINCT, each branch whose rows another one gives too: the same terms, from
// the same records or from some of them. Mappings that repeat rr:class in every triples map have many.
func (o *optimizer) eliminateSelfUnions(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		distinct, ok := node.(*plan.Distinct)
		if !ok {
			return node
		}
		all := branches(distinct.Input)
		var kept []plan.Node
		for _, branch := range all {
			kept = absorb(kept, branch)
		}
		if len(kept) == len(all) {
			return node
		}
		return &plan.Distinct{Input: plan.NewUnion(kept...)}
	})
}

// absorb adds a branch to kept, unless it and one of those can be one.
func absorb(kept []plan.Node, branch plan.Node) []plan.Node {
	scan, match := plainScan(branch)
	for i, other := range kept {
		otherScan, otherMatch := plainScan(other)
		if match == nil || otherMatch == nil || scan.Records != otherScan.Records ||
			!slices.Equal(match.Bindings, otherMatch.Bindings) || !slices.Equal(match.Needs, otherMatch.Needs) {
			continue
		}
		switch {
		case match.Source == otherMatch.Source:
			merged := plan.Copy(otherMatch)
			merged.Maps = plan.Merge(merged.Maps, match.Maps...)
			kept[i] = plan.WithInputs(otherScan, merged)
		case match.Credits:
			// A dump tells which triples maps gave nothing, so it keeps the narrower one.
			continue
		case otherMatch.Source.Filter.Implies(match.Source.Filter):
			kept[i] = branch
		case !match.Source.Filter.Implies(otherMatch.Source.Filter):
			continue
		}
		return kept
	}
	return append(kept, branch)
}

// plainScan takes apart a scan of one leaf.
func plainScan(node plan.Node) (*plan.Scan, *plan.Match) {
	scan, ok := node.(*plan.Scan)
	if !ok {
		return nil, nil
	}
	match, _ := scan.Body.(*plan.Match)
	return scan, match
}
