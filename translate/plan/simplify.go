package plan

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Simplify removes from one node what its empty inputs make needless.
func Simplify(node Node) Node {
	inputs := Inputs(node)
	if !slices.ContainsFunc(inputs, IsEmpty) {
		return node
	}
	switch n := node.(type) {
	case *Union:
		return NewUnion(inputs...)
	case *Join:
		return Empty()
	case *Group:
		if len(n.Keys) == 0 {
			return node
		}
	case *LeftJoin, *Minus:
		return inputs[0]
	case *Exists:
		if !IsEmpty(n.Left) {
			return &Extend{Input: n.Left, Var: n.Mark, Expr: sparql.Constant{Term: rdf.NewBoolean(false)}}
		}
	case *Reach:
		if n.Reflexive && !IsEmpty(n.Input) {
			return &Extend{Input: n.Input, Var: n.End, Expr: n.Start}
		}
	}
	return Empty()
}

// OneOf returns the condition that the variable is one of the terms.
func OneOf(v Var, terms ...rdf.Term) sparql.Expr {
	tests := make([]sparql.Expr, len(terms))
	for i, term := range terms {
		tests[i] = sparql.NewCall("SAMETERM", v, sparql.Constant{Term: term})
	}
	switch len(tests) {
	case 0:
		return sparql.Constant{Term: rdf.NewBoolean(false)}
	case 1:
		return tests[0]
	default:
		return sparql.NewCall("||", tests...)
	}
}
