package sqlgen

// A union of lookups is one round trip even if the engine has to finish its branches. Each branch has columns of its
// own, which are NULL in the others' rows, and so its body finds nothing in those.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// sideBySide returns nil unless each branch looks up constants: large ones are better read at once, on two connections.
func (b *builder) sideBySide(branches []plan.Node) plan.Node {
	if len(branches) < 2 || len(branches) > maxBranches {
		return nil
	}
	relations := make([]*relation, len(branches))
	for i, branch := range branches {
		if relations[i] = b.compile(branch, false); relations[i] == nil || !relations[i].anchored() {
			return nil
		}
		relations[i] = b.open(relations[i])
	}
	o, starts := newOutput(b, false), []int{0}
	var bodies []plan.Node
	for _, r := range relations {
		clear(o.byText)
		bodies = append(bodies, o.gated(r.body()(o)))
		starts, o.table.Rows = append(starts, len(o.columns)), o.table.Rows+r.estimate()
	}
	queries := make([]expr, len(relations))
	for i, r := range relations {
		columns := slices.Clone(o.columns)
		for at, c := range o.table.Columns {
			if at < starts[i] || at >= starts[i+1] {
				columns[at] = b.null(c.Type)
			}
		}
		queries[i] = b.query(r, columns)
	}
	return o.scan(list(queries, " UNION ALL "), plan.NewUnion(bodies...))
}

// gated has the leaves that read no column ask for one that only their branch fills.
func (o *output) gated(body plan.Node) plan.Node {
	return plan.Rewrite(body, func(node plan.Node) plan.Node {
		match, ok := node.(*plan.Match)
		if !ok || slices.ContainsFunc(match.Forms(), func(form *plan.Form) bool { return !form.Constant }) {
			return node
		}
		match = plan.Copy(match)
		match.Needs = append(slices.Clip(match.Needs), plan.Need{Form: o.reform(naturalForm, []value{{sql: raw("1"), Type: markerType}})})
		return match
	})
}
