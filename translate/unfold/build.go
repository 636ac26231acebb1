package unfold

import (
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

func variable(v plan.Var) sparql.Node { return sparql.Node{Var: v} }

// single returns one row that binds v.
func single(v plan.Var, term rdf.Term) plan.Node {
	return &plan.Values{Vars: []plan.Var{v}, Rows: [][]rdf.Term{{term}}}
}

// rename returns one column of node under a new name.
func rename(node plan.Node, from, to plan.Var) plan.Node {
	return &plan.Project{Input: &plan.Extend{Input: node, Var: to, Expr: from}, Vars: []plan.Var{to}}
}

func distinctOn(node plan.Node, vars ...plan.Var) plan.Node {
	return &plan.Distinct{Input: &plan.Project{Input: node, Vars: vars}}
}

func not(condition sparql.Expr) sparql.Expr { return sparql.NewCall("!", condition) }

// agree binds v to the term of value. Where v is bound already, it keeps the rows in which the two agree.
func (u *unfolder) agree(node plan.Node, v, value plan.Var) plan.Node {
	facts := u.Of(node)
	if !facts.Binds(v) {
		return &plan.Extend{Input: node, Var: v, Expr: value}
	}
	same := sparql.NewCall("SAMETERM", v, value)
	if facts.Always(v) && facts.Always(value) {
		return plan.NewFilter(node, same)
	}
	node = plan.NewFilter(node, sparql.NewCall("COALESCE", same, sparql.Constant{Term: rdf.NewBoolean(true)}))
	merged := u.fresh("merged")
	node = &plan.Extend{Input: node, Var: merged, Expr: sparql.NewCall("COALESCE", v, value)}
	node = &plan.Project{Input: node, Vars: append(plan.Without(facts.Vars, v), merged)}
	return &plan.Extend{Input: node, Var: v, Expr: merged}
}
