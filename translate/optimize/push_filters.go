package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// propagateFilters copies a condition on shared variables to every side of a join, not just to one.
const propagateFilters = "propagate-filters"

// pushFilters moves each conjunct down to the lowest node that decides it. A conjunct may enter an input only
// if each of its variables has the same value there as above: bound there in every row, or bound nowhere else.
func (o *optimizer) pushFilters(root plan.Node) plan.Node { return o.push(root, nil, false) }

func (o *optimizer) push(node plan.Node, conditions []sparql.Expr, inScan bool) plan.Node {
	if filter, ok := node.(*plan.Filter); ok {
		own := plan.Conjuncts(filter.Condition)
		pushed := o.push(filter.Input, append(plan.Keep(own, func(e sparql.Expr) bool { return !plan.Volatile(e) }), conditions...), inScan)
		pushed = plan.NewFilter(pushed, plan.Keep(own, plan.Volatile)...)
		if same, ok := pushed.(*plan.Filter); ok && same.Input == filter.Input && len(conditions) == 0 {
			return node
		}
		return pushed
	}
	_, isScan := node.(*plan.Scan)
	inputs := plan.Inputs(node)
	entering := make([][]sparql.Expr, len(inputs))
	var staying []sparql.Expr
	for _, condition := range conditions {
		targets := o.targets(node, inputs, plan.ExprVars(condition), inScan)
		if len(targets) == 0 {
			staying = append(staying, condition)
		}
		for _, target := range targets {
			entering[target] = append(entering[target], condition)
		}
	}
	if rest, forRight := o.splitJoinCondition(node); len(forRight) > 0 {
		node, entering[1] = rest, append(entering[1], forRight...)
	}
	node = mapIndexed(node, func(i int, input plan.Node) plan.Node { return o.push(input, entering[i], inScan || isScan) })
	return plan.NewFilter(node, staying...)
}

// targets returns the inputs that a condition on vars enters. If there are any, it need not stay above the node.
func (o *optimizer) targets(node plan.Node, inputs []plan.Node, vars []plan.Var, inScan bool) []int {
	var targets []int
	switch node.(type) {
	case *plan.Union:
		// Inside a scan, one filter serves all branches.
		for i := range inputs {
			if !inScan {
				targets = append(targets, i)
			}
		}
		return targets
	case *plan.Join:
		for i := range inputs {
			if o.decides(inputs, i, vars) && (len(targets) == 0 || len(vars) > 0) {
				targets = append(targets, i)
			}
		}
	case *plan.LeftJoin, *plan.Minus, *plan.Exists:
		_, merges := node.(*plan.LeftJoin)
		if merges && !o.decides(inputs, 0, vars) || !o.keepsValues(node, inputs[0], vars) {
			return nil
		}
		targets = []int{0}
		if len(vars) > 0 && plan.Within(vars, plan.Common(o.Of(inputs[0]).Certain, o.Of(inputs[1]).Certain)) {
			targets = append(targets, 1)
		}
	default:
		if len(inputs) > 0 && len(vars) > 0 && o.keepsValues(node, inputs[0], vars) {
			targets = []int{0}
		}
	}
	if len(targets) > 1 {
		if !o.enabled(propagateFilters) {
			return targets[:1]
		}
		o.fire(propagateFilters)
	}
	return targets
}

// keepsValues reports whether the node hands vars up from its first input as they are, row by row.
func (o *optimizer) keepsValues(node, input plan.Node, vars []plan.Var) bool {
	return !slices.ContainsFunc(vars, func(v plan.Var) bool {
		return !o.passes(node, 0, v) || o.Of(node).Binds(v) != o.Of(input).Binds(v)
	})
}

// decides reports whether the row of one input of a join settles the values of vars.
func (o *optimizer) decides(inputs []plan.Node, index int, vars []plan.Var) bool {
	for i, other := range inputs {
		if i != index && len(o.shown(inputs[index], other, vars)) < len(vars) {
			return false
		}
	}
	return true
}

// splitJoinCondition takes from the condition of an OPTIONAL or an EXISTS what the right side decides alone.
func (o *optimizer) splitJoinCondition(node plan.Node) (rest plan.Node, forRight []sparql.Expr) {
	split := func(condition sparql.Expr) sparql.Expr {
		var kept []sparql.Expr
		for _, conjunct := range plan.Conjuncts(condition) {
			if !plan.Volatile(conjunct) && o.decides(plan.Inputs(node), 1, plan.ExprVars(conjunct)) {
				forRight = append(forRight, conjunct)
			} else {
				kept = append(kept, conjunct)
			}
		}
		return plan.Conjunction(kept)
	}
	switch n := node.(type) {
	case *plan.LeftJoin:
		rest = &plan.LeftJoin{Left: n.Left, Right: n.Right, Condition: split(n.Condition)}
	case *plan.Exists:
		rest = &plan.Exists{Left: n.Left, Right: n.Right, Condition: split(n.Condition), Mark: n.Mark}
	}
	return rest, forRight
}
