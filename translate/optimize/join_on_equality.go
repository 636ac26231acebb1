package optimize

import (
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// joinOnEquality turns FILTER(?a = ?b) across a join, which would test every pair of rows, into a key of the join.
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

// addKeys computes the two sides of each equality into one new variable, in the inputs that decide them.
func (o *optimizer) addKeys(join plan.Node, condition sparql.Expr) plan.Node {
	inputs := plan.Inputs(join)
	for _, conjunct := range plan.Conjuncts(condition) {
		call, ok := conjunct.(*sparql.Call)
		if !ok || call.Name != "=" && call.Name != "SAMETERM" || plan.Volatile(call) {
			continue
		}
		var sides [2]int
		var kinds [2]equality
		for i, arg := range call.Args {
			vars := plan.ExprVars(arg)
			sides[i] = slices.IndexFunc(inputs, func(input plan.Node) bool { return len(vars) > 0 && plan.Within(vars, o.Of(input).Certain) })
			if sides[i] >= 0 {
				kinds[i] = equalityOf(arg, o.Of(inputs[sides[i]]))
			}
		}
		byTerm := call.Name == "SAMETERM" || min(kinds[0], kinds[1]) == sameTerm
		if sides[0] < 0 || sides[1] < 0 || sides[0] == sides[1] || !byTerm && max(kinds[0], kinds[1]) == unknownEquality {
			continue
		}
		key := plan.Var(".equal:" + strconv.Itoa(o.next()))
		for i, side := range sides {
			inputs[side] = &plan.Extend{Input: inputs[side], Var: key, Expr: joinKey(call.Args[i], byTerm)}
		}
	}
	return plan.WithInputs(join, inputs...)
}

// equality is what is known of the terms that a term may be "=" to.
type equality uint8

const (
	// sameTerm: only itself.
	sameTerm equality = iota
	// sameDouble: if it is a number, those with the same xsd:double. That fails for xsd:float, which rounds the other side.
	sameDouble
	unknownEquality
)

var stringFunctions = []string{"STR", "LCASE", "UCASE", "CONCAT", "SUBSTR", "REPLACE", "STRBEFORE", "STRAFTER", "ENCODE_FOR_URI", "LANG", "IRI"}

func equalityOf(e sparql.Expr, facts *plan.Facts) equality {
	v, isVar := e.(plan.Var)
	if !isVar {
		if call, ok := e.(*sparql.Call); ok && slices.Contains(stringFunctions, call.Name) {
			return sameTerm
		}
		return unknownEquality
	}
	kind := sameTerm
	for _, form := range facts.Forms[v] {
		switch shape := form.Shape; {
		case shape.Kind == rdf.None || form.AnyDatatype || shape.Datatype == rdf.XSDFloat:
			return unknownEquality
		case shape.Kind == rdf.Literal && (form.Natural || shape.Datatype != rdf.XSDString && shape.Datatype != rdf.LangString):
			kind = sameDouble
		}
	}
	return kind
}

// joinKey returns an expression that is the same term for values that may be equal, and never an error, which would
// join with everything. The filter stays, and decides.
func joinKey(e sparql.Expr, byTerm bool) sparql.Expr {
	call, other := sparql.NewCall, sparql.Constant{Term: rdf.NewBoolean(false)}
	if _, isVar := e.(plan.Var); isVar && byTerm {
		return e
	} else if byTerm {
		return call("COALESCE", e, other)
	}
	// Adding zero turns -0 into 0. Dates, booleans and the like share one key.
	number := call("+", call(rdf.XSDDouble, e), sparql.Constant{Term: rdf.NewLiteral("0", rdf.XSDDouble)})
	isText := call("IN", call("DATATYPE", e), sparql.Constant{Term: rdf.NewIRI(rdf.XSDString)}, sparql.Constant{Term: rdf.NewIRI(rdf.LangString)})
	return call("COALESCE", call("IF", call("ISNUMERIC", e), number, call("IF", isText, e, other)), e)
}
