package plan

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Conjuncts splits a filter's condition at its top-level &&. It may be nil.
func Conjuncts(condition sparql.Expr) []sparql.Expr {
	if condition == nil {
		return nil
	}
	call, ok := condition.(*sparql.Call)
	if !ok || call.Name != "&&" {
		return []sparql.Expr{condition}
	}
	var conjuncts []sparql.Expr
	for _, arg := range call.Args {
		conjuncts = append(conjuncts, Conjuncts(arg)...)
	}
	return conjuncts
}

// Conjunction joins conditions by &&. It is nil for none.
func Conjunction(conditions []sparql.Expr) sparql.Expr {
	switch len(conditions) {
	case 0:
		return nil
	case 1:
		return conditions[0]
	default:
		return sparql.NewCall("&&", conditions...)
	}
}

// Volatile reports whether evaluating the expression twice may give two results, so that it must stay in place.
func Volatile(e sparql.Expr) bool {
	call, ok := e.(*sparql.Call)
	if !ok {
		return false
	}
	switch call.Name {
	case "RAND", "UUID", "STRUUID", "BNODE":
		return true
	}
	return slices.ContainsFunc(call.Args, Volatile)
}

// ExprVars returns the variables of an expression, which may be nil.
func ExprVars(e sparql.Expr) []Var {
	if e == nil {
		return nil
	}
	return sparql.ExprVars(e)
}
