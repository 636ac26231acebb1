package reference

// A path is followed from one end. What a zero-length step matches depends on how its own ends are written: a
// constant matches itself, but between variables it matches only the nodes of the graph. The points in between
// the steps of a sequence are variables.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// walk says how a path is followed.
type walk struct {
	backward bool
	// fromConstant tells whether the near end is written as a constant.
	fromConstant bool
	// to is the far end, if that is written as a constant.
	to rdf.Term
}

func (s scope) matchPath(pattern sparql.PathPattern, mu solution) []solution {
	ends := s.substitute(pattern.Subject, pattern.Object)
	backward := ends[0].Var != "" && (ends[1].Var == "" || mu[ends[0].Var].IsZero() && !mu[ends[1].Var].IsZero())
	if backward {
		slices.Reverse(ends)
	}
	starts := s.active.nodes
	if start := mu.resolve(ends[0]); !start.IsZero() {
		starts = []rdf.Term{start}
	}
	w := walk{backward: backward, fromConstant: ends[0].Var == "", to: ends[1].Term}
	return flatMap(s, starts, func(start rdf.Term) []solution {
		return flatMap(s, s.follow(pattern.Path, start, w), func(end rdf.Term) []solution { return only(mu.unify(ends, start, end)) })
	})
}

// follow returns where the path leads from a term, once for each match.
func (s scope) follow(path *sparql.Path, from rdf.Term, w walk) []rdf.Term {
	switch path.Op {
	case sparql.Link, sparql.Negated:
		return s.link(path, from, w.backward)
	case sparql.Inverse:
		w.backward = !w.backward
		return s.follow(path.Parts[0], from, w)
	case sparql.Alternative:
		return flatMap(s, path.Parts, func(part *sparql.Path) []rdf.Term { return s.follow(part, from, w) })
	case sparql.Sequence:
		return s.sequence(slices.Clone(path.Parts), from, w)
	}
	if !w.fromConstant && from != w.to && !s.active.hasNode(from) {
		return nil
	}
	return s.repeat(path, from, w.backward)
}

func (s scope) link(path *sparql.Path, from rdf.Term, backward bool) (ends []rdf.Term) {
	triples := s.active.bySubject[from]
	if backward {
		triples = s.active.byObject[from]
	}
	for _, triple := range triples {
		switch {
		case slices.Contains(path.IRIs, triple.Predicate.Value) != (path.Op == sparql.Link):
		case backward:
			ends = append(ends, triple.Subject)
		default:
			ends = append(ends, triple.Object)
		}
	}
	return ends
}

func (s scope) sequence(parts []*sparql.Path, from rdf.Term, w walk) []rdf.Term {
	if w.backward {
		slices.Reverse(parts)
	}
	reached := []rdf.Term{from}
	for i, part := range parts {
		step := walk{backward: w.backward, fromConstant: w.fromConstant && i == 0}
		if i == len(parts)-1 {
			step.to = w.to
		}
		reached = flatMap(s, reached, func(term rdf.Term) []rdf.Term { return s.follow(part, term, step) })
	}
	return reached
}

// repeat follows "?", "*" or "+", which match each end once.
func (s scope) repeat(path *sparql.Path, from rdf.Term, backward bool) (ends []rdf.Term) {
	seen := map[rdf.Term]bool{}
	reach := func(terms ...rdf.Term) {
		for _, term := range terms {
			if !seen[term] {
				seen[term], ends = true, append(ends, term)
			}
		}
	}
	step := walk{backward: backward, fromConstant: true}
	if path.Op != sparql.OneOrMore {
		reach(from)
	}
	reach(s.follow(path.Parts[0], from, step)...)
	for i := 0; path.Op != sparql.ZeroOrOne && i < len(ends); i++ {
		reach(s.follow(path.Parts[0], ends[i], step)...)
	}
	return ends
}
