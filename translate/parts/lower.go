package parts

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// lower moves a Filter or an Extend one step toward the leaves, where Quadrille evaluates it. It returns nil if the
// expression needs the rows of more than one input.
func (s *stager) lower(step plan.Node) plan.Node {
	var read, added []plan.Var
	switch n := step.(type) {
	case *plan.Filter:
		read = plan.ExprVars(n.Condition)
	case *plan.Extend:
		read, added = plan.ExprVars(n.Expr), []plan.Var{n.Var}
	}
	apply := func(input plan.Node) plan.Node { return plan.WithInputs(step, input) }
	below := plan.Inputs(step)[0]
	inputs := plan.Inputs(below)
	switch n := below.(type) {
	case *plan.Union, *plan.Distinct, *plan.Credit:
		return plan.MapInputs(below, apply)
	case *plan.Filter, *plan.Extend:
		if lowered := s.lower(below); lowered != nil {
			return s.lower(apply(lowered))
		}
	case *plan.Project:
		if hidden := plan.Without(s.Of(n.Input).Vars, n.Vars...); len(plan.Common(hidden, plan.Merge(read, added...))) == 0 {
			return &plan.Project{Input: apply(n.Input), Vars: plan.Merge(n.Vars, added...)}
		}
	case *plan.Join, *plan.LeftJoin:
		needed := plan.Common(read, s.Of(below).Vars)
		at := slices.IndexFunc(inputs, func(input plan.Node) bool { return plan.Within(needed, s.Of(input).Certain) })
		if _, inner := below.(*plan.Join); at == 0 || at > 0 && inner {
			inputs[at] = apply(inputs[at])
			return plan.WithInputs(below, inputs...)
		}
	}
	return nil
}
