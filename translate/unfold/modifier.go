package unfold

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// modifier unfolds grouping and the solution modifiers of a query or a subquery.
func (u *unfolder) modifier(pattern sparql.Pattern, s scope) plan.Node {
	input := func(p sparql.Pattern) plan.Node { return u.perGraph(u.pattern(p, s), s) }
	switch p := pattern.(type) {
	case *sparql.Group:
		return u.group(p, input(p.Input), s)
	case *sparql.OrderBy:
		order := &plan.Order{Input: input(p.Input), Keys: slices.Clone(p.Keys)}
		for i := range order.Keys {
			order.Input, order.Keys[i].Expr = u.expression(order.Input, order.Keys[i].Expr, s)
		}
		return order
	case *sparql.Project:
		return &plan.Project{Input: input(p.Input), Vars: plan.Merge(p.Vars, s.graphVars()...)}
	case *sparql.Distinct:
		return &plan.Distinct{Input: input(p.Input)}
	default:
		slice := pattern.(*sparql.Slice)
		return &plan.Slice{Input: input(slice.Input), Offset: slice.Offset, Limit: slice.Limit, Per: s.graph.Var}
	}
}

func (u *unfolder) group(p *sparql.Group, input plan.Node, s scope) plan.Node {
	group := &plan.Group{Input: input, Keys: plan.Merge(s.graphVars(), p.Keys...), Aggregates: slices.Clone(p.Aggregates)}
	for i := range group.Aggregates {
		group.Input, group.Aggregates[i].Arg = u.expression(group.Input, group.Aggregates[i].Arg, s)
	}
	if len(p.Keys) > 0 || s.graph.Var == "" {
		return group
	}
	return u.oneGroupPerGraph(group, s)
}

// oneGroupPerGraph adds the group that a graph has even if nothing matches in it, where the query names no keys.
func (u *unfolder) oneGroupPerGraph(group *plan.Group, s scope) plan.Node {
	renamed := func(role string) []sparql.Aggregate {
		aggregates := slices.Clone(group.Aggregates)
		for i := range aggregates {
			aggregates[i].Var = u.fresh(role)
		}
		return aggregates
	}
	rows := sparql.Aggregate{Var: u.fresh("rows"), Func: "COUNT"}
	matched := &plan.Group{Input: group.Input, Keys: group.Keys, Aggregates: append(renamed("matched"), rows)}
	unmatched := &plan.Group{Input: plan.Empty(), Aggregates: renamed("unmatched")}
	node := plan.NewJoin(&plan.LeftJoin{Left: u.graphs(s), Right: matched}, unmatched)
	for i, aggregate := range group.Aggregates {
		value := sparql.NewCall("IF", sparql.NewCall("BOUND", rows.Var), matched.Aggregates[i].Var, unmatched.Aggregates[i].Var)
		node = &plan.Extend{Input: node, Var: aggregate.Var, Expr: value}
	}
	return node
}
