package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// eliminateSelfJoins merges two scans of the same records that are joined on a key: their rows can only meet
// within one record, so the join moves inside one scan. It is still a join there, so two patterns over one
// array give every pair of elements. OPTIONAL is merged in the same way.
func (o *optimizer) eliminateSelfJoins(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Join:
			return o.mergeJoin(n)
		case *plan.LeftJoin:
			if right, ok := n.Right.(*plan.Scan); ok && !plan.Volatile(n.Condition) {
				if merged := o.mergeOptional(n.Left, n, func(left plan.Node) plan.Node { return o.takeOptional(left, right, n) }); merged != nil {
					return merged
				}
			}
		}
		return node
	})
}

func (o *optimizer) mergeJoin(join *plan.Join) plan.Node {
	inputs := slices.Clone(join.Inputs)
	for i := 0; i < len(inputs); i++ {
		for j := i + 1; j < len(inputs); j++ {
			a, isScan := inputs[min(i, j)].(*plan.Scan)
			b, isAlsoScan := inputs[max(i, j)].(*plan.Scan)
			if i == j || !isScan || !isAlsoScan || !o.joinedOnKey(a, b) {
				continue
			}
			inputs[min(i, j)] = plan.WithInputs(a, plan.NewJoin(a.Body, b.Body))
			inputs = slices.Delete(inputs, max(i, j), max(i, j)+1)
			// The larger scan may now meet one that was passed over.
			i, j = min(i, j), -1
		}
	}
	if len(inputs) == len(join.Inputs) {
		return join
	}
	return plan.NewJoin(inputs...)
}

func (o *optimizer) joinedOnKey(a, b *plan.Scan) bool {
	return a.Records == b.Records && o.sameRecord(a.Records, a.Body, b.Body, plan.Common(o.Of(a).Certain, o.Of(b).Certain))
}

func (o *optimizer) takeOptional(left plan.Node, right *plan.Scan, optional *plan.LeftJoin) plan.Node {
	scan, ok := left.(*plan.Scan)
	if !ok || !o.joinedOnKey(scan, right) {
		return nil
	}
	return plan.WithInputs(scan, &plan.LeftJoin{Left: scan.Body, Right: right.Body, Condition: optional.Condition})
}

// mergeOptional looks in left for a node that can take the optional side in. It returns nil if there is none.
// It passes only nodes that neither bind nor read what the OPTIONAL depends on or adds.
func (o *optimizer) mergeOptional(left plan.Node, optional *plan.LeftJoin, take func(plan.Node) plan.Node) plan.Node {
	used := plan.Merge(o.Of(optional.Right).Vars, plan.ExprVars(optional.Condition)...)
	inputs, candidates := plan.Inputs(left), 1
	var read []plan.Var
	switch n := left.(type) {
	case *plan.Join:
		candidates = len(inputs)
	case *plan.LeftJoin:
		read = plan.ExprVars(n.Condition)
	case *plan.Filter:
		read = plan.ExprVars(n.Condition)
	default:
		return take(left)
	}
	for i, input := range inputs[:candidates] {
		if !o.decides(inputs, i, used) || !plan.Within(plan.Common(read, used), o.Of(input).Certain) {
			continue
		}
		if inputs[i] = o.mergeOptional(input, optional, take); inputs[i] != nil {
			return plan.WithInputs(left, inputs...)
		}
		inputs[i] = input
	}
	return nil
}
