package reference

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func (s scope) orderBy(p *sparql.OrderBy) []solution {
	type keyed struct {
		mu   solution
		keys []rdf.Term
	}
	rows := flatMap(s, s.evaluate(p.Input), func(mu solution) []keyed {
		row := keyed{mu: mu}
		for _, key := range p.Keys {
			row.keys = append(row.keys, s.at(mu).value(key.Expr))
		}
		return []keyed{row}
	})
	slices.SortStableFunc(rows, func(a, b keyed) int {
		for i, key := range p.Keys {
			if order := Compare(a.keys[i], b.keys[i]); order != 0 && key.Descending {
				return -order
			} else if order != 0 {
				return order
			}
		}
		return 0
	})
	return flatMap(s, rows, func(row keyed) []solution { return only(row.mu) })
}

// Compare is the order of ORDER BY, made total as docs/functions.md says. It is 0 for terms of equal value.
func Compare(a, b rdf.Term) int {
	x, y := valueOf(a), valueOf(b)
	if order := cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(rank(a, x), rank(b, y))); order != 0 {
		return order
	}
	switch {
	case x.Space.IsNumeric():
		return compareExactly(x.Number, y.Number)
	case x.Space == xsd.None || x.Space == xsd.String:
		return cmp.Or(cmp.Compare(a.Value, b.Value), cmp.Compare(a.Language, b.Language), cmp.Compare(a.Datatype, b.Datatype))
	}
	if order := x.Compare(y); order <= xsd.Greater {
		return cmp.Compare(order, xsd.Equal)
	}
	return bytes.Compare(x.AppendKey(nil), y.AppendKey(nil))
}

// rank orders the families of literals.
func rank(term rdf.Term, value *xsd.Value) xsd.Space {
	switch {
	case value.Space.IsNumeric():
		return xsd.Integer
	case isString(term):
		return xsd.String
	case value.Space == xsd.None:
		return xsd.String + 1
	default:
		return value.Space
	}
}

func compareExactly(a, b xsd.Number) int {
	tierA, exactA := exactly(a)
	tierB, exactB := exactly(b)
	return cmp.Or(cmp.Compare(tierA, tierB), exactA.Cmp(exactB))
}

// exactly returns tier 0 and the value of a finite number. -INF, INF and NaN have the tiers -1, 1 and 2.
func exactly(n xsd.Number) (tier int, value *big.Rat) {
	value = new(big.Rat)
	switch {
	case n.Space() < xsd.Float:
		value.SetString(n.String())
	case n.IsNaN():
		tier = 2
	case math.IsInf(n.Float64(), 0):
		tier = cmp.Compare(n.Float64(), 0)
	default:
		value.SetFloat64(n.Float64())
	}
	return tier, value
}
