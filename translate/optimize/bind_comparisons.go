package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// mirrored has, for each comparison, the one that says the same of its operands in the other order.
var mirrored = map[string]string{"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "="}

// bindComparisons lets a bind join also send the filters that compare its two sides. In
//
//	<product/7> :weight ?own . ?p :weight ?w . FILTER (?w < ?own + 120)
//
// the small side publishes ?own + 120, and the large side's find asks for weights below that.
func (o *optimizer) bindComparisons(root plan.Node) plan.Node {
	channel := lastChannel(root)
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		filter, isFilter := node.(*plan.Filter)
		if !isFilter {
			return node
		}
		join, isJoin := filter.Input.(*plan.Join)
		if !isJoin || len(join.Inputs) != 2 {
			return node
		}
		large := join.Inputs[0]
		publish, isPublish := join.Inputs[1].(*plan.Publish)
		if !isPublish || !publish.Advisory {
			return node
		}
		small := publish.Input
		for _, conjunct := range plan.Conjuncts(filter.Condition) {
			comparison, operand := o.comparisonOf(conjunct, publish.Input)
			comparison.Channel = channel + 1
			if compared := o.compareIn(large, publish.Channel, comparison); compared != large {
				channel++
				v := o.hiddenVar("compared")
				large = compared
				small = &plan.Publish{Input: &plan.Extend{Input: small, Var: v, Expr: operand}, Channel: channel, Vars: []plan.Var{v}, Advisory: true}
			}
		}
		if small == publish.Input {
			return node
		}
		small = &plan.Project{Input: small, Vars: o.Of(publish).Vars}
		return plan.WithInputs(filter, plan.WithInputs(join, large, plan.WithInputs(publish, small)))
	})
}

func lastChannel(root plan.Node) (last plan.Channel) {
	plan.Walk(root, func(node plan.Node) {
		switch n := node.(type) {
		case *plan.Publish:
			last = max(last, n.Channel)
		case *plan.Seed:
			last = max(last, n.Channel)
		}
	})
	return last
}

// comparisonOf reads a condition as one between a variable and an operand that the small side decides.
// If it is none, the comparison has no variable.
func (o *optimizer) comparisonOf(condition sparql.Expr, small plan.Node) (_ plan.Comparison, operand sparql.Expr) {
	call, isCall := condition.(*sparql.Call)
	if !isCall || mirrored[call.Name] == "" || plan.Volatile(call) {
		return plan.Comparison{}, nil
	}
	for side, operator := range []string{call.Name, mirrored[call.Name]} {
		v, isVar := call.Args[side].(plan.Var)
		if operand = call.Args[1-side]; isVar && plan.Within(plan.ExprVars(operand), o.Of(small).Certain) {
			return plan.Comparison{Var: v, Operator: operator}, operand
		}
	}
	return plan.Comparison{}, nil
}

// compareIn adds the comparison to the scans below node that wait for the channel.
func (o *optimizer) compareIn(node plan.Node, channel plan.Channel, comparison plan.Comparison) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		if n.Bind == nil || n.Bind.Channel != channel || !o.Of(n).Always(comparison.Var) {
			return node
		}
		n = plan.Copy(n)
		n.Bind = plan.Copy(n.Bind)
		n.Bind.Comparisons = append(slices.Clip(n.Bind.Comparisons), comparison)
		return n
	}
	return o.mapBindable(node, comparison.Var, func(input plan.Node) plan.Node { return o.compareIn(input, channel, comparison) })
}

// Compared returns the scan's filter for the rows that meet the comparison with one of the terms, of which the zero
// Term meets none.
func Compared(scan *plan.Scan, comparison plan.Comparison, terms []rdf.Term) (filter mongoql.Filter, possible bool) {
	condition := sparql.Expr(sparql.Constant{Term: rdf.NewBoolean(false)})
	for _, term := range terms {
		if !term.IsZero() {
			condition = sparql.NewCall("||", condition, sparql.NewCall(comparison.Operator, comparison.Var, sparql.Constant{Term: term}))
		}
	}
	filter, possible = foldBody(scan.Records, scan.Body, nil, func(records *plan.Records, leaf plan.Node, _ []sparql.Expr) (mongoql.Filter, bool) {
		if match, ok := leaf.(*plan.Match); ok && match.Form(comparison.Var) != nil {
			return pushdown.Condition(records, match.Form(comparison.Var), comparison.Var, condition)
		}
		return nil, true
	})
	return mongoql.And(filter, scan.Where), possible
}
