package parts

import (
	"cmp"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// obstacle tells why one process must run all of a plan, or returns "". It judges the plan as it was unfolded, so
// that the verdict does not depend on the data.
func obstacle(unfolded *plan.Plan) (reason string) {
	if unfolded.Result == plan.Boolean {
		return "ASK has one answer"
	}
	plan.Walk(unfolded.Root, func(node plan.Node) { reason = cmp.Or(reason, obstacleAt(node)) })
	return reason
}

func obstacleAt(node plan.Node) string {
	var expr sparql.Expr
	switch n := node.(type) {
	case *plan.Group:
		return "it groups or aggregates"
	case *plan.Order:
		return "it has ORDER BY"
	case *plan.Slice:
		return "it has LIMIT or OFFSET"
	case *plan.Service:
		return "it calls a SERVICE"
	case *plan.Number:
		return "it makes new blank nodes"
	case *plan.Construct:
		if slices.ContainsFunc(n.Template, hasBlankNode) {
			return "it makes new blank nodes"
		}
	case *plan.Filter:
		expr = n.Condition
	case *plan.Extend:
		expr = n.Expr
	case *plan.LeftJoin:
		expr = n.Condition
	case *plan.Exists:
		expr = n.Condition
	}
	if plan.Volatile(expr) || asksTime(expr) {
		return "NOW, RAND, UUID, STRUUID and BNODE differ between processes"
	}
	return ""
}

func hasBlankNode(triple sparql.TriplePattern) bool {
	return triple.Subject.Term.Kind == rdf.Blank || triple.Object.Term.Kind == rdf.Blank
}

func asksTime(expr sparql.Expr) bool {
	call, ok := expr.(*sparql.Call)
	return ok && (call.Name == "NOW" || slices.ContainsFunc(call.Args, asksTime))
}
