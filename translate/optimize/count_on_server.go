package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// countOnServer has the server count where each matching document gives exactly one row: its terms are made of
// fields that the source vouches for, which are never missing and never a data error.
func (o *optimizer) countOnServer(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		group, ok := node.(*plan.Group)
		if !ok || len(group.Keys) > 0 || len(group.Aggregates) == 0 {
			return node
		}
		scan, match := plainScan(group.Input)
		if match == nil || !o.oneRowEach(scan.Records, match) ||
			slices.ContainsFunc(group.Aggregates, func(a sparql.Aggregate) bool { return !o.countsRows(a, scan) }) {
			return node
		}
		first := group.Aggregates[0].Var
		node = &plan.Count{Origin: scan.Records.Origin, Filter: match.Source.Filter, Var: first}
		for _, aggregate := range group.Aggregates[1:] {
			node = &plan.Extend{Input: node, Var: aggregate.Var, Expr: first}
		}
		return node
	})
}

func (o *optimizer) countsRows(aggregate sparql.Aggregate, scan *plan.Scan) bool {
	if aggregate.Func != "COUNT" || aggregate.Arg == nil {
		return aggregate.Func == "COUNT" && !aggregate.Distinct
	}
	v, _ := aggregate.Arg.(plan.Var)
	return o.Of(scan).Always(v) && (!aggregate.Distinct || o.uniqueOn(scan, []plan.Var{v}))
}

func (o *optimizer) oneRowEach(records *plan.Records, match *plan.Match) bool {
	if records.Iterator != nil || len(records.Strict) > 0 || !mongoql.Exact(match.Source.Filter) || !o.describe(records).Countable ||
		slices.ContainsFunc(match.Needs, func(need plan.Need) bool { return !need.Term.IsZero() }) {
		return false
	}
	var sound []string
	for _, key := range o.describe(records).Keys {
		if key.Total {
			sound = append(sound, key.Fields...)
		}
	}
	return !slices.ContainsFunc(match.Forms(), func(form *plan.Form) bool {
		return form.Compound() || form.Validate ||
			slices.ContainsFunc(form.Holes, func(hole plan.Hole) bool { return !slices.Contains(sound, hole.Field) })
	})
}
