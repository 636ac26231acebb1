package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// projectConstants stops reading early where DISTINCT is asked only for the mapping's constants, as in
// SELECT DISTINCT ?p { ?s ?p ?o }: one row of each constant is enough.
func (o *optimizer) projectConstants(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		if distinct, ok := node.(*plan.Distinct); ok {
			return plan.WithInputs(distinct, o.firstRows(distinct.Input, o.Of(distinct).Vars))
		}
		return node
	})
}

// firstRows keeps one row of each part of node in which all of vars are constant.
func (o *optimizer) firstRows(node plan.Node, vars []plan.Var) plan.Node {
	switch n := node.(type) {
	case *plan.Project, *plan.Union:
		return plan.MapInputs(node, func(input plan.Node) plan.Node { return o.firstRows(input, plan.Common(vars, o.Of(node).Vars)) })
	case *plan.Scan:
		parts := branches(n.Body)
		if slices.ContainsFunc(parts, func(part plan.Node) bool { return !o.constantIn(part, vars) }) {
			return node
		}
		var firsts []plan.Node
		for _, class := range o.classes(parts, vars) {
			firsts = append(firsts, &plan.Slice{Input: plan.WithInputs(n, plan.NewUnion(class...)), Limit: 1})
		}
		return plan.NewUnion(firsts...)
	default:
		if o.constantIn(node, vars) && !plan.IsEmpty(node) {
			return &plan.Slice{Input: node, Limit: 1}
		}
		return node
	}
}

// constantIn reports whether all the node's rows are alike in vars.
func (o *optimizer) constantIn(node plan.Node, vars []plan.Var) bool {
	facts := o.Of(node)
	return !slices.ContainsFunc(vars, func(v plan.Var) bool {
		forms := facts.Forms[v]
		return facts.Binds(v) && (!facts.Always(v) || len(forms) != 1 || !forms[0].Constant)
	})
}
