package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// guest is the side of a join or an OPTIONAL that may be evaluated inside a scan of the other side, its host.
type guest struct {
	node plan.Node
	// optional is nil for a join.
	optional *plan.LeftJoin
}

// attach joins a body of the host to one of the guest.
func (g guest) attach(host, own plan.Node) plan.Node {
	if g.optional == nil {
		return plan.NewJoin(host, own)
	}
	return &plan.LeftJoin{Left: host, Right: own, Condition: g.optional.Condition}
}

func (g guest) condition() sparql.Expr {
	if g.optional == nil {
		return nil
	}
	return g.optional.Condition
}

// merger returns a node with the rows of the host joined to the guest, or nil.
type merger func(host plan.Node, g guest) plan.Node

// mergeSides tries a merger on all joins and OPTIONALs. It leaves a dump alone, whose joins the feed and the
// division into parts must see.
func (o *optimizer) mergeSides(root plan.Node, merge merger) plan.Node {
	if isDump(root) {
		return root
	}
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Join:
			return mergeInputs(n, merge)
		case *plan.LeftJoin:
			if !plan.Volatile(n.Condition) {
				if merged := o.mergeOptional(n.Left, n, func(host plan.Node) plan.Node { return merge(host, guest{n.Right, n}) }); merged != nil {
					return merged
				}
			}
		}
		return node
	})
}

func mergeInputs(join *plan.Join, merge merger) plan.Node {
	inputs := slices.Clone(join.Inputs)
	for host := 0; host < len(inputs); host++ {
		for other := 0; other < len(inputs); other++ {
			if other == host {
				continue
			}
			if merged := merge(inputs[host], guest{node: inputs[other]}); merged != nil {
				inputs[host] = merged
				if inputs = slices.Delete(inputs, other, other+1); other < host {
					host--
				}
				// The larger host may now take one that was passed over.
				other = -1
			}
		}
	}
	if len(inputs) == len(join.Inputs) {
		return join
	}
	return plan.NewJoin(inputs...)
}

func isDump(root plan.Node) (found bool) {
	plan.Walk(root, func(node plan.Node) {
		match, isMatch := node.(*plan.Match)
		_, isCredit := node.(*plan.Credit)
		found = found || isCredit || isMatch && match.Credits
	})
	return found
}

// leavesOf returns a body's leaves, or nil if it has others than Match.
func leavesOf(body plan.Node) (leaves []*plan.Match) {
	plain := true
	plan.Walk(body, func(node plan.Node) {
		switch n := node.(type) {
		case *plan.Match:
			leaves = append(leaves, n)
		case *plan.Tuples, *plan.Items:
			plain = false
		}
	})
	if !plain {
		return nil
	}
	return leaves
}
