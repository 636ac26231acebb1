package optimize

import "github.com/quadrille-rdf/quadrille/translate/plan"

// mergeScans turns a union of scans of the same records into one scan of a union.
func (o *optimizer) mergeScans(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		union, ok := node.(*plan.Union)
		if !ok {
			return node
		}
		if merged := mergeBranches(union.Inputs); len(merged) < len(union.Inputs) {
			return plan.NewUnion(merged...)
		}
		return node
	})
}

func mergeBranches(inputs []plan.Node) []plan.Node {
	var merged []plan.Node
	places, bodies := map[*plan.Records]int{}, map[*plan.Records][]plan.Node{}
	for _, input := range inputs {
		if scan, ok := input.(*plan.Scan); ok {
			if bodies[scan.Records] = append(bodies[scan.Records], scan.Body); len(bodies[scan.Records]) > 1 {
				continue
			}
			places[scan.Records] = len(merged)
		}
		merged = append(merged, input)
	}
	for records, place := range places {
		merged[place] = plan.WithInputs(merged[place], plan.NewUnion(bodies[records]...))
	}
	return merged
}
