package optimize

import "github.com/quadrille-rdf/quadrille/translate/plan"

// pushLimits makes ORDER BY with LIMIT keep only the top rows, and tells scans how many rows are wanted.
//
// A scan's limit is the size of its first batch, after which the engine closes the cursor if it has enough. A hard
// limit would lose rows, since the engine drops documents that the server's filter lets through.
func (o *optimizer) pushLimits(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		slice, ok := node.(*plan.Slice)
		if !ok || slice.Limit <= 0 || slice.Per != "" || slice.Offset+slice.Limit < 0 {
			return node
		}
		return plan.WithInputs(slice, limit(slice.Input, slice.Offset+slice.Limit, true))
	})
}

// limit is told whether each of the node's rows becomes one row of the slice's input.
func limit(node plan.Node, rows int64, exact bool) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		n = plan.Copy(n)
		n.Limit = rows
		return n
	case *plan.Order:
		if exact {
			n = plan.Copy(n)
			n.Top = rows
		}
		return n
	case *plan.Project, *plan.Extend:
	case *plan.Union, *plan.Distinct, *plan.Filter, *plan.Join, *plan.LeftJoin, *plan.Minus, *plan.Exists, *plan.Construct:
		exact = false
	default:
		return node
	}
	_, allStream := node.(*plan.Union)
	return mapIndexed(node, func(i int, input plan.Node) plan.Node {
		if i > 0 && !allStream {
			return input
		}
		return limit(input, rows, exact)
	})
}
