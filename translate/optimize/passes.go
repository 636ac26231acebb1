package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// passes reports whether a restriction on v passes from a node to its input with this index: given that the
// node's rows which bind v to certain terms are not wanted, the input's rows which do are not needed either.
func (o *optimizer) passes(node plan.Node, index int, v plan.Var) bool {
	switch n := node.(type) {
	case *plan.Scan, *plan.Items, *plan.Union, *plan.Join, *plan.Filter, *plan.Distinct, *plan.Extend, *plan.Number, *plan.Publish:
		return true
	case *plan.LeftJoin, *plan.Minus, *plan.Exists:
		return index == 0 || o.Of(plan.Inputs(node)[0]).Always(v)
	case *plan.Project:
		return slices.Contains(n.Vars, v)
	case *plan.Group:
		return slices.Contains(n.Keys, v)
	case *plan.Order:
		return n.Top == 0
	case *plan.Reach:
		return index == 0 || v == n.Graph
	case *plan.Gather:
		return v == n.Owner
	default:
		return false
	}
}

// mapBindable rewrites the inputs that the other side of a bind join on v may restrict.
func (o *optimizer) mapBindable(node plan.Node, v plan.Var, rewrite func(plan.Node) plan.Node) plan.Node {
	// That other side may be waiting for these very rows.
	if publish, ok := node.(*plan.Publish); ok && !publish.Advisory {
		return node
	}
	return mapIndexed(node, func(i int, input plan.Node) plan.Node {
		if !o.passes(node, i, v) {
			return input
		}
		return rewrite(input)
	})
}
