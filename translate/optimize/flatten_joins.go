package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// flattenJoins brings the inputs of nested joins side by side, where they can be merged and reordered.
// It drops the projections that hide only private variables, and does a join before an OPTIONAL that it does
// not depend on.
func (o *optimizer) flattenJoins(root plan.Node) plan.Node { return o.flatten(root, false) }

// flatten is told whether a DISTINCT above would see extra columns.
func (o *optimizer) flatten(node plan.Node, columnsMatter bool) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		return node
	case *plan.Project:
		if n.Private && !columnsMatter {
			return o.flatten(n.Input, false)
		}
		columnsMatter = false
	case *plan.Distinct:
		columnsMatter = true
	}
	node = plan.MapInputs(node, func(input plan.Node) plan.Node { return o.flatten(input, columnsMatter) })
	if join, ok := node.(*plan.Join); ok {
		return o.flattenJoin(join)
	}
	return node
}

func (o *optimizer) flattenJoin(join *plan.Join) plan.Node {
	if flat, ok := plan.NewJoin(join.Inputs...).(*plan.Join); ok && len(flat.Inputs) != len(join.Inputs) {
		join = flat
	}
	for i, input := range join.Inputs {
		optional, ok := input.(*plan.LeftJoin)
		if !ok {
			continue
		}
		others := slices.Delete(slices.Clone(join.Inputs), i, i+1)
		used := plan.Merge(o.Of(optional.Right).Vars, plan.ExprVars(optional.Condition)...)
		if !slices.ContainsFunc(others, func(other plan.Node) bool { return len(o.shown(optional.Left, other, used)) < len(used) }) {
			return plan.WithInputs(optional, o.flattenJoin(&plan.Join{Inputs: slices.Insert(others, i, optional.Left)}), optional.Right)
		}
	}
	return join
}
