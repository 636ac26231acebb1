package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// eliminateDistinct removes DISTINCT where keys prove that rows are unique. The branches of a union fall into
// classes that cannot give the same row, and each class is judged alone. Where a row tells which record it
// came from, duplicates can only lie within one record, and are removed there, with no table that grows.
func (o *optimizer) eliminateDistinct(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		distinct, ok := node.(*plan.Distinct)
		if !ok {
			return node
		}
		vars := o.Of(node).Vars
		var proven, doubtful []plan.Node
		for _, class := range o.classes(branches(distinct.Input), vars) {
			if unique := o.withoutTable(class, vars); unique != nil {
				proven = append(proven, unique)
			} else {
				doubtful = append(doubtful, class...)
			}
		}
		if len(proven) == 0 {
			return node
		}
		return plan.NewUnion(append(proven, plan.Simplify(&plan.Distinct{Input: plan.NewUnion(doubtful...)}))...)
	})
}

// withoutTable returns a node that gives the class's distinct rows with no global table, or nil.
func (o *optimizer) withoutTable(class []plan.Node, vars []plan.Var) plan.Node {
	if class = mergeBranches(class); len(class) > 1 {
		return nil
	}
	if o.uniqueOn(class[0], vars) {
		return class[0]
	}
	if scan, ok := class[0].(*plan.Scan); ok && o.sameRecord(scan.Records, scan.Body, scan.Body, vars) {
		return plan.WithInputs(scan, &plan.Distinct{Input: scan.Body})
	}
	return nil
}

// classes groups the nodes so that no two groups have a row in common.
func (o *optimizer) classes(nodes []plan.Node, vars []plan.Var) [][]plan.Node {
	profiles := o.profiles(nodes, vars)
	placed := make([]bool, len(nodes))
	var classes [][]plan.Node
	for first := range nodes {
		if placed[first] {
			continue
		}
		members := []int{first}
		for next := 0; next < len(members); next++ {
			for other := first + 1; other < len(nodes); other++ {
				if !placed[other] && !profiles[members[next]].disjoint(profiles[other]) {
					placed[other], members = true, append(members, other)
				}
			}
		}
		slices.Sort(members)
		class := make([]plan.Node, len(members))
		for i, member := range members {
			class[i] = nodes[member]
		}
		classes = append(classes, class)
	}
	return classes
}
