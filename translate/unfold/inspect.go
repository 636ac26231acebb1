package unfold

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// certain returns variables that every solution of the pattern binds.
func certain(pattern sparql.Pattern) []plan.Var {
	switch p := pattern.(type) {
	case *sparql.BGP:
		return sparql.InScope(p)
	case *sparql.Join:
		return plan.Merge(certain(p.Left), certain(p.Right)...)
	case *sparql.LeftJoin:
		return certain(p.Left)
	case *sparql.Minus:
		return certain(p.Left)
	case *sparql.Union:
		vars := certain(p.Branches[0])
		for _, branch := range p.Branches[1:] {
			vars = plan.Common(vars, certain(branch))
		}
		return vars
	case *sparql.Filter:
		return certain(p.Input)
	case *sparql.Extend:
		return certain(p.Input)
	case *sparql.Graph:
		return certain(p.Input)
	default:
		return nil
	}
}

// readsGraph reports whether every solution of the pattern proves that the active graph has a triple.
func readsGraph(pattern sparql.Pattern) bool {
	switch p := pattern.(type) {
	case *sparql.BGP:
		return len(p.Triples) > 0
	case *sparql.Join:
		return readsGraph(p.Left) || readsGraph(p.Right)
	case *sparql.LeftJoin:
		return readsGraph(p.Left)
	case *sparql.Filter:
		return readsGraph(p.Input)
	case *sparql.Extend:
		return readsGraph(p.Input)
	default:
		return false
	}
}

// unaware reports whether v occurs nowhere in the pattern, not even inside a subquery.
func unaware(pattern sparql.Pattern, v plan.Var) bool {
	subquery := false
	sparql.Inspect(pattern, func(p sparql.Pattern) {
		_, projects := p.(*sparql.Project)
		subquery = subquery || projects
	})
	return !subquery && !slices.Contains(sparql.Mentioned(pattern), v)
}

// endpointVars returns the variables that the pattern's SERVICE clauses take their endpoints from.
func endpointVars(pattern sparql.Pattern) []plan.Var {
	var vars []plan.Var
	sparql.Inspect(pattern, func(p sparql.Pattern) {
		if service, ok := p.(*sparql.Service); ok && service.Endpoint.Var != "" {
			vars = plan.Merge(vars, service.Endpoint.Var)
		}
	})
	return vars
}

// mentionedIn returns the variables of an expression, which may be nil, with those in its EXISTS patterns.
func mentionedIn(e sparql.Expr) []plan.Var {
	if e == nil {
		return nil
	}
	return sparql.Mentioned(&sparql.Filter{Input: &sparql.BGP{}, Condition: e})
}

func hasExists(e sparql.Expr) bool {
	switch e := e.(type) {
	case *sparql.Exists:
		return true
	case *sparql.Call:
		return slices.ContainsFunc(e.Args, hasExists)
	default:
		return false
	}
}

// mapCalls rewrites each call of an expression, arguments first.
func mapCalls(e sparql.Expr, rewrite func(*sparql.Call) sparql.Expr) sparql.Expr {
	call, ok := e.(*sparql.Call)
	if !ok {
		return e
	}
	args := make([]sparql.Expr, len(call.Args))
	for i, arg := range call.Args {
		args[i] = mapCalls(arg, rewrite)
	}
	return rewrite(sparql.NewCall(call.Name, args...))
}
