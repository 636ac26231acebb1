package sparql

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

var testOptions = Options{File: "q", Prefixes: map[string]string{"": "u:"}}

func mustParse(t testing.TB, text string) *Query {
	t.Helper()
	query, err := Parse(text, testOptions)
	if err != nil {
		t.Fatal(err)
	}
	return query
}

func shortTerm(term rdf.Term) string {
	switch {
	case term.Kind == rdf.IRI:
		return strings.NewReplacer("u:", ":", rdf.RDF, "rdf:").Replace(term.Value)
	case term.Datatype == rdf.XSDInteger:
		return term.Value
	default:
		return term.String()
	}
}

// show writes a part of a query as an s-expression.
func show(part any) string {
	switch p := part.(type) {
	case Expr:
		return FormatExpr(p, shortTerm)
	case Node:
		if p.Var != "" {
			return show(p.Var)
		}
		return shortTerm(p.Term)
	case TriplePattern:
		return "[" + spaced(p.Subject, p.Predicate, p.Object) + "]"
	case PathPattern:
		return "[" + spaced(p.Subject, p.Path, p.Object) + "]"
	case *Path:
		return list([]string{"link", "inv", "seq", "alt", "opt", "star", "plus", "not"}[p.Op], all(p.IRIs), all(p.Parts))
	case Aggregate:
		return list(p.Func, p.Var, flag(p.Distinct, "distinct"), p.Arg, flag(p.Separator != "", "'"+p.Separator+"'"))
	case OrderKey:
		return spaced(p.Expr, flag(p.Descending, "desc"))
	case Pattern:
		return showPattern(p)
	case nil:
		return ""
	default:
		return fmt.Sprint(p)
	}
}

func showPattern(pattern Pattern) string {
	var own string
	switch p := pattern.(type) {
	case *BGP:
		return "{" + spaced(all(p.Triples), all(p.Paths)) + "}"
	case *Extend:
		own = spaced(p.Var, p.Expr)
	case *Graph:
		own = show(p.Name)
	case *Values:
		own = spaced(all(p.Vars), len(p.Rows))
	case *Group:
		own = spaced(all(p.Keys), all(p.Aggregates))
	case *OrderBy:
		own = all(p.Keys)
	case *Project:
		own = all(p.Vars)
	case *Slice:
		own = spaced(p.Offset, p.Limit)
	default:
		own = all(expressions(p))
	}
	return list(strings.TrimPrefix(fmt.Sprintf("%T", pattern), "*sparql."), own, all(inputs(pattern)))
}

func list(parts ...any) string   { return "(" + all(parts) + ")" }
func spaced(parts ...any) string { return all(parts) }

func all[T any](parts []T) string {
	var shown []string
	for _, part := range parts {
		if text := show(part); text != "" {
			shown = append(shown, text)
		}
	}
	return strings.Join(shown, " ")
}

func flag(set bool, name string) string {
	if set {
		return name
	}
	return ""
}
