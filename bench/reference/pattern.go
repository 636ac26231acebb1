package reference

import (
	"fmt"
	"maps"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// scope is the D(G) of the definition, and the substitution of any EXISTS around the pattern.
type scope struct {
	*evaluator
	dataset *dataset
	active  *graph
	// substituted holds the variables that count as constants. No solution in this scope binds one.
	substituted solution
}

func (s scope) evaluate(pattern sparql.Pattern) []solution {
	if s.err != nil {
		return nil
	}
	if solutions := s.apply(pattern); s.fits(len(solutions)) {
		return solutions
	}
	return nil
}

func (s scope) apply(pattern sparql.Pattern) []solution {
	switch p := pattern.(type) {
	case *sparql.BGP:
		return s.match(p)
	case *sparql.Join:
		return s.join(p.Left, p.Right, nil, false)
	case *sparql.LeftJoin:
		return s.join(p.Left, p.Right, p.Condition, true)
	case *sparql.Minus:
		left := s.evaluate(p.Left)
		compatible := partners(left, s.evaluate(p.Right))
		return keep(left, func(mu solution) bool { return !slices.ContainsFunc(compatible(mu), mu.overlaps) })
	case *sparql.Union:
		return flatMap(s, p.Branches, s.evaluate)
	case *sparql.Filter:
		return keep(s.evaluate(p.Input), func(mu solution) bool { return s.holds(p.Condition, mu) })
	case *sparql.Extend:
		return s.extend(p)
	case *sparql.Graph:
		return s.graph(p)
	case *sparql.Values:
		return s.agreeing(flatMap(s, p.Rows, func(row []rdf.Term) []solution { return []solution{newSolution(p.Vars, row)} }))
	case *sparql.Service:
		return s.service(p)
	case *sparql.Group:
		return s.group(p)
	case *sparql.OrderBy:
		return s.orderBy(p)
	default:
		// A subquery is evaluated on its own.
		inner := s
		inner.substituted = nil
		return s.agreeing(inner.modify(pattern))
	}
}

func (s scope) modify(pattern sparql.Pattern) []solution {
	switch p := pattern.(type) {
	case *sparql.Project:
		return flatMap(s, s.evaluate(p.Input), func(mu solution) []solution { return []solution{mu.project(p.Vars)} })
	case *sparql.Distinct:
		return distinct(s.evaluate(p.Input))
	case *sparql.Slice:
		solutions := s.evaluate(p.Input)
		solutions = solutions[min(p.Offset, int64(len(solutions))):]
		if p.Limit != sparql.NoLimit {
			solutions = solutions[:min(p.Limit, int64(len(solutions)))]
		}
		return solutions
	default:
		s.fail(fmt.Errorf("%T is no operator of the algebra", pattern))
		return nil
	}
}

// flatMap concatenates the results for each item, for as long as they fit.
func flatMap[Item, Result any](s scope, items []Item, results func(Item) []Result) (all []Result) {
	for _, item := range items {
		if all = append(all, results(item)...); !s.fits(len(all)) {
			return nil
		}
	}
	return all
}

// agreeing keeps the solutions that agree with the substitution, and takes its variables out of them.
func (s scope) agreeing(solutions []solution) []solution {
	kept := keep(solutions, s.substituted.compatible)
	for i, mu := range kept {
		kept[i] = mu.merge(nil)
		maps.DeleteFunc(kept[i], func(v sparql.Var, _ rdf.Term) bool { return !s.substituted[v].IsZero() })
	}
	return kept
}

func (s scope) substitute(nodes ...sparql.Node) []sparql.Node {
	for i, node := range nodes {
		if term := s.substituted.resolve(node); !term.IsZero() {
			nodes[i] = sparql.Node{Term: term}
		}
	}
	return nodes
}

// only returns a solution as a list, which is empty for nil.
func only(mu solution) []solution {
	if mu == nil {
		return nil
	}
	return []solution{mu}
}

func (s scope) match(p *sparql.BGP) []solution {
	solutions := []solution{{}}
	for _, pattern := range p.Triples {
		nodes := s.substitute(pattern.Subject, pattern.Predicate, pattern.Object)
		solutions = flatMap(s, solutions, func(mu solution) []solution {
			candidates := s.active.candidates(mu.resolve(nodes[0]), mu.resolve(nodes[1]), mu.resolve(nodes[2]))
			return flatMap(s, candidates, func(triple rdf.Quad) []solution {
				return only(mu.unify(nodes, triple.Subject, triple.Predicate, triple.Object))
			})
		})
	}
	for _, pattern := range p.Paths {
		solutions = flatMap(s, solutions, func(mu solution) []solution { return s.matchPath(pattern, mu) })
	}
	return solutions
}

func (s scope) join(leftPattern, rightPattern sparql.Pattern, condition sparql.Expr, optional bool) []solution {
	left := s.evaluate(leftPattern)
	var compatible func(solution) []solution
	if service, ok := rightPattern.(*sparql.Service); ok && service.Endpoint.Var != "" {
		compatible = func(mu solution) []solution {
			return keep(s.call(service, mu.merge(s.substituted).resolve(service.Endpoint)), mu.compatible)
		}
	} else {
		compatible = partners(left, s.evaluate(rightPattern))
	}
	return flatMap(s, left, func(mu solution) (merges []solution) {
		for _, partner := range compatible(mu) {
			if merged := mu.merge(partner); condition == nil || s.holds(condition, merged) {
				merges = append(merges, merged)
			}
		}
		if optional && merges == nil {
			return only(mu)
		}
		return merges
	})
}

// extend evaluates a run of Extends together, since BNODE("a") is one node throughout it.
func (s scope) extend(last *sparql.Extend) []solution {
	var chain []*sparql.Extend
	for p, ok := last, true; ok; p, ok = p.Input.(*sparql.Extend) {
		chain = slices.Insert(chain, 0, p)
	}
	return s.agreeing(flatMap(s, s.evaluate(chain[0].Input), func(mu solution) []solution {
		at := s.at(mu)
		for _, p := range chain {
			if term := at.value(p.Expr); !term.IsZero() {
				if at.mu = at.mu.unify([]sparql.Node{{Var: p.Var}}, term); at.mu == nil {
					return nil
				}
			}
		}
		return only(at.mu)
	}))
}

func (s scope) graph(p *sparql.Graph) []solution {
	nodes := s.substitute(p.Name)
	return flatMap(s, s.dataset.names, func(name rdf.Term) []solution {
		if nodes[0].Var == "" && nodes[0].Term != name {
			return nil
		}
		inner := s
		inner.active = s.dataset.named[name]
		return flatMap(s, inner.evaluate(p.Input), func(mu solution) []solution { return only(mu.unify(nodes, name)) })
	})
}

// service asks every endpoint if it is a variable that no pattern before it has bound.
func (s scope) service(p *sparql.Service) []solution {
	nodes := s.substitute(p.Endpoint)
	if nodes[0].Var == "" {
		return s.call(p, nodes[0].Term)
	}
	return flatMap(s, slices.Sorted(maps.Keys(s.options.Services)), func(iri string) []solution {
		endpoint := rdf.NewIRI(iri)
		return flatMap(s, s.call(p, endpoint), func(mu solution) []solution { return only(mu.unify(nodes, endpoint)) })
	})
}

// call evaluates the pattern at an endpoint. Blank nodes mean something only within one response.
func (s scope) call(p *sparql.Service, endpoint rdf.Term) []solution {
	quads, reachable := s.options.Services[endpoint.Value]
	if !reachable || endpoint.Kind != rdf.IRI {
		if !p.Silent {
			s.fail(fmt.Errorf("service %s cannot be reached", endpoint))
		}
		return []solution{{}}
	}
	remote, names := newDataset(quads), blankNames{}
	solutions := scope{evaluator: s.evaluator, dataset: remote, active: remote.unnamed}.evaluate(p.Input)
	return s.agreeing(flatMap(s, solutions, func(mu solution) []solution {
		renamed := mu.merge(nil)
		for _, v := range slices.Sorted(maps.Keys(mu)) {
			if mu[v].Kind == rdf.Blank {
				renamed[v] = s.namedBlank(names, mu[v].Value)
			}
		}
		return only(renamed)
	}))
}
