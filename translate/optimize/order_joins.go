package optimize

import (
	"math"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// orderJoins makes each join a tree of pairs. It starts from the smallest input, and adds next the connected one
// that keeps the result smallest. In each pair the smaller side is held, and the larger one streams.
func (o *optimizer) orderJoins(root plan.Node) plan.Node {
	j := &joinOrderer{estimator: estimator{optimizer: o, known: map[plan.Node]size{}}, readers: map[string]int{}}
	j.channel = lastChannel(root)
	plan.Walk(root, func(node plan.Node) {
		if scan, ok := node.(*plan.Scan); ok {
			j.readers[scan.Records.Documents]++
		}
	})
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Join:
			return j.order(n.Inputs)
		case *plan.LeftJoin, *plan.Minus, *plan.Exists:
			inputs := plan.Inputs(node)
			left, right := j.bind(inputs[0], inputs[1])
			return plan.WithInputs(node, left, right)
		default:
			return node
		}
	})
}

type joinOrderer struct {
	estimator
	// readers counts the plan's scans of each collection.
	readers map[string]int
	channel plan.Channel
}

func (j *joinOrderer) order(inputs []plan.Node) plan.Node {
	open := slices.Clone(inputs)
	take := func(cost func(plan.Node) float64) plan.Node {
		best := 0
		for i := range open {
			if cost(open[i]) < cost(open[best]) {
				best = i
			}
		}
		taken := open[best]
		open = slices.Delete(open, best, best+1)
		return taken
	}
	joined := take(func(input plan.Node) float64 { return j.size(input).rows })
	for len(open) > 0 {
		sizeWith := func(input plan.Node) size {
			return joinSize(j.size(joined), j.size(input), plan.Common(j.Of(joined).Vars, j.Of(input).Vars))
		}
		connected := func(input plan.Node) bool { return slices.ContainsFunc(j.Of(input).Vars, j.Of(joined).Binds) }
		anyConnected := slices.ContainsFunc(open, connected)
		next := take(func(input plan.Node) float64 {
			if anyConnected && !connected(input) {
				return math.Inf(1)
			}
			return sizeWith(input).rows
		})
		total, small, large := sizeWith(next), joined, next
		if j.size(small).rows > j.size(large).rows {
			small, large = large, small
		}
		small, large = j.bind(small, large)
		joined = &plan.Join{Inputs: []plan.Node{large, small}}
		j.known[joined] = total
	}
	return joined
}
