package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/aggregation"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// sortOnServer reads only the first documents of an index for ORDER BY with LIMIT. The server must be able to tell
// that a document gives a row, so the scan may have no FILTER and no constant to look for.
func (o *optimizer) sortOnServer(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		order, isOrder := node.(*plan.Order)
		if !isOrder || order.Top == 0 {
			return node
		}
		return plan.WithInputs(order, o.firstDocuments(order.Input, order))
	})
}

func (o *optimizer) firstDocuments(node plan.Node, order *plan.Order) plan.Node {
	v, _ := order.Keys[0].Expr.(plan.Var)
	switch n := node.(type) {
	case *plan.Project:
		if slices.Contains(n.Vars, v) {
			return plan.WithInputs(n, o.firstDocuments(n.Input, order))
		}
	case *plan.Extend, *plan.Union:
		return plan.MapInputs(node, func(input plan.Node) plan.Node { return o.firstDocuments(input, order) })
	case *plan.Scan:
		form := o.soleForm(n.Body, v)
		if !o.maySummarize(n) || n.Records.Iterator != nil || form == nil || !form.Natural || !form.Faithful() ||
			!slices.Contains(o.describe(n.Records).Indexed, form.Holes[0].Field) {
			return node
		}
		top := aggregation.Top{Collection: n.Records.Origin.Collection, Path: form.Holes[0].Field, Descending: order.Keys[0].Descending, Count: order.Top}
		fields, known := readFields(leavesOf(n.Body))
		if top.Fields = fields; !known || len(comparedVars(n.Body)) > 0 || !require(&top, n.Body) {
			return node
		}
		top.Filter = mongoql.And(top.Filter, mongoql.Superset(n.Where))
		if summarized := o.summarized(n, top.Query(), n.Body); summarized != nil {
			return summarized
		}
	}
	return node
}

// require adds what a document needs to give the body a row, and reports whether that is enough, given that the
// leaves agree in their shared variables.
func require(top *aggregation.Top, body plan.Node) bool {
	switch n := body.(type) {
	case *plan.Project, *plan.Distinct, *plan.LeftJoin:
		return require(top, plan.Inputs(body)[0])
	case *plan.Join:
		return !slices.ContainsFunc(n.Inputs, func(input plan.Node) bool { return !require(top, input) })
	case *plan.Match:
		top.Filter = mongoql.And(top.Filter, n.Source.Filter)
		for _, form := range n.Forms() {
			for _, hole := range form.Holes {
				if _, isChain := dottedPath(hole.Reference.Path.Segments); !isChain {
					return false
				}
				top.Required = plan.Merge(top.Required, hole.Field)
			}
		}
		return mongoql.Exact(n.Source.Filter) && !slices.ContainsFunc(n.Needs, func(need plan.Need) bool { return !need.Term.IsZero() }) &&
			!slices.ContainsFunc(n.Forms(), func(form *plan.Form) bool { return !alwaysGivesTerm(form) })
	default:
		return false
	}
}

// readFields returns the top-level fields that leaves read, if they are known and a projection can name them.
func readFields(leaves []*plan.Match) (fields []string, known bool) {
	known = leaves != nil
	add := func(names []string, allKnown bool) { fields, known = plan.Merge(fields, names...), known && allKnown }
	for _, leaf := range leaves {
		add(leaf.Source.Filter.Fields())
		for _, form := range leaf.Forms() {
			for _, reference := range referencesOf(form) {
				add(reference.RootFields())
			}
			known = known && form.Owner == nil
		}
	}
	return fields, known && !slices.ContainsFunc(fields, func(name string) bool { return !plan.PlainName(name) })
}
