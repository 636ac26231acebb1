package optimize

import (
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// joinOnEquality turns FILTER(?a = ?b) across a join, which would test every pair of rows, into a key of the join.
// It does so where equal values are the same term: for sameTerm, and if one side holds no literals but strings.
func (o *optimizer) joinOnEquality(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Filter:
			if _, ok := n.Input.(*plan.Join); ok {
				return o.hidingNewVars(node, plan.WithInputs(n, o.addKeys(n.Input, n.Condition)))
			}
		case *plan.LeftJoin:
			return o.hidingNewVars(node, o.addKeys(n, n.Condition))
		case *plan.Exists:
			return o.hidingNewVars(node, o.addKeys(n, n.Condition))
		}
		return node
	})
}

func (o *optimizer) hidingNewVars(before, after plan.Node) plan.Node {
	if after == before {
		return before
	}
	return &plan.Project{Input: after, Vars: o.Of(before).Vars}
}

// addKeys copies the two variables of each equality into one new variable, in the inputs that bind them.
func (o *optimizer) addKeys(join plan.Node, condition sparql.Expr) plan.Node {
	inputs := plan.Inputs(join)
	for _, conjunct := range plan.Conjuncts(condition) {
		call, ok := conjunct.(*sparql.Call)
		if !ok || call.Name != "=" && call.Name != "SAMETERM" {
			continue
		}
		var vars [2]plan.Var
		var sides [2]int
		byTerm := call.Name == "SAMETERM"
		for i, arg := range call.Args {
			vars[i], _ = arg.(plan.Var)
			sides[i] = slices.IndexFunc(inputs, func(input plan.Node) bool { return o.Of(input).Always(vars[i]) })
			byTerm = byTerm || sides[i] >= 0 && !slices.ContainsFunc(o.Of(inputs[sides[i]]).Forms[vars[i]], equalsOtherTerms)
		}
		if !byTerm || sides[0] < 0 || sides[1] < 0 || sides[0] == sides[1] {
			continue
		}
		key := plan.Var(".equal:" + strconv.Itoa(o.next()))
		for i, side := range sides {
			inputs[side] = &plan.Extend{Input: inputs[side], Var: key, Expr: vars[i]}
		}
	}
	return plan.WithInputs(join, inputs...)
}

// equalsOtherTerms reports whether a term of the form may be "=" to a different term, as 1 is to 1.0.
func equalsOtherTerms(form *plan.Form) bool {
	switch form.Shape.Kind {
	case rdf.IRI, rdf.Blank:
		return false
	case rdf.Literal:
		return form.Natural || form.AnyDatatype || form.Shape.Datatype != rdf.XSDString && form.Shape.Datatype != rdf.LangString
	default:
		return true
	}
}
