package unfold

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// basicPattern is a BGP under construction. Its closures come last, so that they start from the terms that the
// other patterns bind.
type basicPattern struct {
	*unfolder
	scope    scope
	parts    []plan.Node
	closures []sparql.PathPattern
	// starts are the variables whose terms a path of length zero matches: nodes of the graph, and the constants
	// that EXISTS has substituted.
	starts []plan.Var
}

func (u *unfolder) basic(p *sparql.BGP, s scope) plan.Node {
	b := &basicPattern{unfolder: u, scope: s}
	if s.seed != nil {
		b.parts, b.starts = []plan.Node{s.seed.rows}, s.seed.constants
	}
	p = b.addUnnamed(p)
	for _, triple := range p.Triples {
		b.addTriple(triple)
	}
	for _, path := range p.Paths {
		b.addPath(path.Subject, path.Path, path.Object)
	}
	node := plan.NewJoin(b.parts...)
	for len(b.closures) > 0 && b.err == nil {
		next := max(0, slices.IndexFunc(b.closures, func(c sparql.PathPattern) bool {
			return b.known(node, c.Subject) || b.known(node, c.Object)
		}))
		node = b.close(node, b.closures[next])
		b.closures = slices.Delete(b.closures, next, next+1)
	}
	return node
}

func (b *basicPattern) addTriple(triple sparql.TriplePattern) {
	if !b.widen() {
		b.parts = append(b.parts, plan.Empty())
		return
	}
	b.parts = append(b.parts, b.triple(triple, b.scope))
	b.starts = plan.Merge(b.starts, triple.Subject.Var, triple.Object.Var)
}

func (b *basicPattern) addPath(from sparql.Node, path *sparql.Path, to sparql.Node) {
	switch path.Op {
	case sparql.Link:
		b.addTriple(sparql.TriplePattern{Subject: from, Predicate: sparql.Node{Term: rdf.NewIRI(path.IRIs[0])}, Object: to})
	case sparql.Inverse:
		b.addPath(to, path.Parts[0], from)
	case sparql.Sequence:
		for _, step := range path.Parts[:len(path.Parts)-1] {
			via := variable(b.fresh("via"))
			b.addPath(from, step, via)
			from = via
		}
		b.addPath(from, path.Parts[len(path.Parts)-1], to)
	case sparql.Alternative:
		// Only a closure needs to see the substituted constants.
		inner := b.scope
		if !hasClosure(path) {
			inner = inner.unseeded()
		}
		b.parts = append(b.parts, union(b.unfolder, path.Parts, func(part *sparql.Path) plan.Node { return b.path(from, part, to, inner) }))
	case sparql.Negated:
		link := b.fresh("predicate")
		excluded := make([]rdf.Term, len(path.IRIs))
		for i, iri := range path.IRIs {
			excluded[i] = rdf.NewIRI(iri)
		}
		b.addTriple(sparql.TriplePattern{Subject: from, Predicate: variable(link), Object: to})
		last := &b.parts[len(b.parts)-1]
		*last = plan.NewFilter(*last, not(plan.OneOf(link, excluded...)))
	default:
		b.closures = append(b.closures, sparql.PathPattern{Subject: from, Path: path, Object: to})
	}
}

func (u *unfolder) path(from sparql.Node, path *sparql.Path, to sparql.Node, s scope) plan.Node {
	return u.basic(&sparql.BGP{Paths: []sparql.PathPattern{{Subject: from, Path: path, Object: to}}}, s)
}

func (b *basicPattern) known(node plan.Node, end sparql.Node) bool {
	return end.Var == "" || b.Of(node).Always(end.Var)
}

// rank orders the ends of a closure by how good a start they make.
func (b *basicPattern) rank(node plan.Node, end sparql.Node) int {
	switch {
	case end.Var == "":
		return 4
	case b.scope.seed != nil && slices.Contains(b.scope.seed.constants, end.Var):
		return 3
	case !b.known(node, end):
		return 0
	case slices.Contains(b.starts, end.Var):
		return 2
	default:
		return 1
	}
}

// close joins node to a path with ?, * or +.
func (b *basicPattern) close(node plan.Node, closure sparql.PathPattern) plan.Node {
	start, end, step := closure.Subject, closure.Object, closure.Path.Parts[0]
	if b.rank(node, end) > b.rank(node, start) {
		start, end, step = end, start, &sparql.Path{Op: sparql.Inverse, Parts: []*sparql.Path{step}}
	}
	inner := b.scope.unseeded()
	reach := &plan.Reach{
		Start: start.Var, End: end.Var, From: b.fresh("from"), To: b.fresh("to"), Graph: inner.graph.Var,
		Reflexive: matchesEmpty(closure.Path), Transitive: closure.Path.Op != sparql.ZeroOrOne,
	}
	reach.Edges = b.perGraph(b.path(variable(reach.From), step, variable(reach.To), inner), inner)

	// A constant starts on its own, and the result is joined; a variable starts from the rows so far.
	rest := plan.Unit()
	switch {
	case start.Var == "":
		reach.Start = b.fresh("start")
		rest, node = node, single(reach.Start, start.Term)
	case !b.known(node, start):
		rest, node = node, b.origins(start.Var, step, end, reach.Reflexive)
	case reach.Reflexive && !slices.Contains(b.starts, start.Var):
		node = plan.NewJoin(node, b.selfMatching(start.Var, end))
	}
	if end.Var == "" || b.Of(node).Binds(end.Var) {
		reach.End = b.fresh("end")
	}
	reach.Input, node = b.perGraph(node, inner), reach
	switch {
	case end.Var == "":
		node = plan.NewFilter(node, plan.OneOf(reach.End, end.Term))
	case reach.End != end.Var:
		node = b.agree(node, end.Var, reach.End)
	}
	if !reach.Reflexive {
		b.starts = plan.Merge(b.starts, start.Var, end.Var)
	}
	return plan.NewJoin(rest, node)
}

// origins returns the terms from which a closure with two open ends can start.
func (b *basicPattern) origins(v plan.Var, step *sparql.Path, end sparql.Node, reflexive bool) plan.Node {
	inner := b.scope.unseeded()
	switch {
	case reflexive:
		return b.selfMatching(v, end)
	case hasClosure(step):
		// Unfolding the step a second time would double the plan with each level of nesting.
		return b.nodes(v, inner)
	default:
		return distinctOn(b.perGraph(b.path(variable(v), step, variable(b.fresh("next")), inner), inner), plan.Merge(inner.graphVars(), v)...)
	}
}

// selfMatching returns the terms that a path of length zero from start to end matches: the nodes of the graph and,
// for the outer rows of an EXISTS that bind one of the two, that term.
func (b *basicPattern) selfMatching(start plan.Var, end sparql.Node) plan.Node {
	inner, seed := b.scope.unseeded(), b.scope.seed
	nodes := b.nodes(start, inner)
	if seed == nil {
		return nodes
	}
	var substituted []plan.Node
	for _, v := range plan.Common(seed.vars, []plan.Var{start, end.Var}) {
		bound := plan.NewFilter(seed.rows, sparql.NewCall("BOUND", seed.witnesses[v]))
		substituted = append(substituted, b.perGraph(b.agree(bound, start, seed.witnesses[v]), inner))
	}
	if substituted == nil {
		return nodes
	}
	return distinctOn(plan.NewUnion(append(substituted, plan.NewJoin(seed.rows, nodes))...), plan.Merge(inner.graphVars(), seed.number, start)...)
}

// matchesEmpty reports whether the path leads from a term to itself even if the graph does not hold the term.
// A sequence does not: the node between its steps is a variable, which ranges over the graph.
func matchesEmpty(path *sparql.Path) bool {
	switch path.Op {
	case sparql.ZeroOrOne, sparql.ZeroOrMore:
		return true
	case sparql.Sequence:
		return false
	default:
		return slices.ContainsFunc(path.Parts, matchesEmpty)
	}
}

func hasClosure(path *sparql.Path) bool {
	return path.Op == sparql.ZeroOrOne || path.Op == sparql.ZeroOrMore || path.Op == sparql.OneOrMore ||
		slices.ContainsFunc(path.Parts, hasClosure)
}
