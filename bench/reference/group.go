package reference

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func (s scope) group(p *sparql.Group) []solution {
	var keys []string
	members := map[string][]solution{}
	for _, mu := range s.evaluate(p.Input) {
		key := mu.key(p.Keys)
		if members[key] == nil {
			keys = append(keys, key)
		}
		members[key] = append(members[key], mu)
	}
	if len(p.Keys) == 0 {
		keys = []string{""}
	}
	return flatMap(s, keys, func(key string) []solution {
		result := solution{}
		if len(p.Keys) > 0 {
			result = members[key][0].project(p.Keys)
		}
		for _, aggregate := range p.Aggregates {
			if term := s.aggregate(aggregate, members[key]); !term.IsZero() {
				result[aggregate.Var] = term
			}
		}
		return only(result)
	})
}

func (s scope) aggregate(a sparql.Aggregate, group []solution) rdf.Term {
	if a.Arg == nil {
		if a.Distinct {
			group = distinct(group)
		}
		return integer(len(group))
	}
	var values []rdf.Term
	seen, anyError := map[rdf.Term]bool{}, false
	for _, mu := range group {
		value := s.at(mu).value(a.Arg)
		if value.IsZero() {
			anyError = true
		} else if !a.Distinct || !seen[value] {
			seen[value], values = true, append(values, value)
		}
	}
	if anyError && a.Func != "COUNT" && a.Func != "SAMPLE" {
		return typeError
	}
	return setFunction(a, values)
}

func setFunction(a sparql.Aggregate, values []rdf.Term) rdf.Term {
	switch {
	case a.Func == "COUNT":
		return integer(len(values))
	case a.Func == "SUM" || a.Func == "AVG":
		sum := xsd.NewInteger(0)
		for _, value := range values {
			sum = sum.Add(numberOf(value))
		}
		if a.Func == "AVG" && len(values) > 0 {
			sum = sum.Div(xsd.NewInteger(int64(len(values))))
		}
		return numberTerm(sum)
	case a.Func == "GROUP_CONCAT":
		var texts []string
		for _, value := range values {
			if value.Kind == rdf.Blank {
				return typeError
			}
			texts = append(texts, value.Value)
		}
		return rdf.NewString(strings.Join(texts, a.Separator))
	case len(values) == 0:
		return typeError
	case a.Func == "MAX":
		return slices.MaxFunc(values, compareStrictly)
	default:
		// SAMPLE may be any value, and the engine too takes the least.
		return slices.MinFunc(values, compareStrictly)
	}
}

// compareStrictly breaks the ties that Compare leaves.
func compareStrictly(a, b rdf.Term) int {
	return cmp.Or(Compare(a, b), cmp.Compare(a.Value, b.Value), cmp.Compare(a.Datatype, b.Datatype))
}
