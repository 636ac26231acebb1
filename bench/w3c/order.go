package w3c

import (
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// orderKeys returns the ORDER BY of the query itself. That of a subquery does not order the answer.
func orderKeys(p sparql.Pattern) []sparql.OrderKey {
	switch p := p.(type) {
	case *sparql.Slice:
		return orderKeys(p.Input)
	case *sparql.Distinct:
		return orderKeys(p.Input)
	case *sparql.Project:
		if order, ok := p.Input.(*sparql.OrderBy); ok {
			return order.Keys
		}
	}
	return nil
}

// rank numbers the expected rows from 1. Neighbours that the keys cannot tell apart share a number.
func rank(rows [][]rdf.Term, keys []sparql.OrderKey, vars []sparql.Var) []int {
	ranks := make([]int, len(rows))
	for i := range rows {
		if ranks[i] = i + 1; i > 0 && tied(rows[i-1], rows[i], keys, vars) {
			ranks[i] = ranks[i-1]
		}
	}
	return ranks
}

// tied is false where a key needs a variable that the answer does not show: the expected order then stands.
func tied(a, b []rdf.Term, keys []sparql.OrderKey, vars []sparql.Var) bool {
	for _, key := range keys {
		for _, v := range sparql.ExprVars(key.Expr) {
			switch i := slices.Index(vars, v); {
			case i < 0:
				return false
			case a[i].Kind == rdf.Blank && b[i].Kind == rdf.Blank && a[i] != b[i]:
				return true // blank nodes have no order among themselves, whatever the later keys say
			case byValue(a[i]) != byValue(b[i]):
				return false
			}
		}
	}
	return true
}

func ranked(rows [][]rdf.Term, ranks []int) [][]rdf.Term {
	result := make([][]rdf.Term, len(rows))
	for i, row := range rows {
		result[i] = append([]rdf.Term{rdf.NewString(strconv.Itoa(ranks[i]))}, row...)
	}
	return result
}
