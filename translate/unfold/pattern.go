package unfold

import (
	"fmt"
	"maps"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// scope is what surrounds a pattern.
//
// GRAPH ?g evaluates its pattern in all graphs at once: each triple pattern binds the graph's variable, and
// operators that look at several rows (MINUS, grouping, LIMIT) keep the graphs apart by it.
type scope struct {
	// graph is zero in the default graph.
	graph sparql.Node
	// seed is set inside a correlated EXISTS; see exists.go.
	seed *seed
	// endpoints has the channel of each variable that a SERVICE may take its endpoint from.
	endpoints map[plan.Var]plan.Channel
}

func (s scope) graphVars() []plan.Var {
	if s.graph.Var == "" {
		return nil
	}
	return []plan.Var{s.graph.Var}
}

func (s scope) unseeded() scope {
	s.seed = nil
	return s
}

func (u *unfolder) pattern(pattern sparql.Pattern, s scope) plan.Node {
	switch p := pattern.(type) {
	case *sparql.BGP:
		return u.basic(p, s)
	case *sparql.Join:
		return u.join(p, s)
	case *sparql.LeftJoin:
		return u.leftJoin(p, s)
	case *sparql.Minus:
		return u.minus(p, s)
	case *sparql.Union:
		return union(u, p.Branches, func(branch sparql.Pattern) plan.Node { return u.pattern(branch, s) })
	case *sparql.Filter:
		return u.filter(u.pattern(p.Input, s), p.Condition, s)
	case *sparql.Extend:
		return u.extend(p, s)
	case *sparql.Graph:
		return u.graph(p, s)
	case *sparql.Values:
		u.widen()
		return s.seeded(&plan.Values{Vars: p.Vars, Rows: p.Rows})
	case *sparql.Service:
		u.widen()
		return s.seeded(u.service(p, s))
	default:
		return s.seeded(u.modifier(pattern, s.unseeded()))
	}
}

// perGraph makes sure that each row names the graph that it was found in.
func (u *unfolder) perGraph(node plan.Node, s scope) plan.Node {
	if s.graph.Var == "" || u.Of(node).Always(s.graph.Var) {
		return node
	}
	return plan.NewJoin(node, u.graphs(s))
}

// evaluatedApart gives each graph rows of its own if the expression may give another result each time.
func (u *unfolder) evaluatedApart(input plan.Node, e sparql.Expr, s scope) plan.Node {
	if plan.Volatile(e) {
		return u.perGraph(input, s)
	}
	return input
}

func (u *unfolder) join(p *sparql.Join, s scope) plan.Node {
	first, second := p.Left, p.Right
	if len(plan.Common(endpointVars(first), sparql.InScope(second))) > 0 {
		first, second = second, first
	}
	left, inner := u.publishEndpoints(u.pattern(first, s), second, s)
	return plan.NewJoin(left, u.pattern(second, inner.forRight(second)))
}

func (u *unfolder) leftJoin(p *sparql.LeftJoin, s scope) plan.Node {
	left, inner := u.publishEndpoints(u.perGraph(u.pattern(p.Left, s), s), p.Right, s)
	right := u.pattern(p.Right, inner.forRight(p.Right))
	if !hasExists(p.Condition) {
		return &plan.LeftJoin{Left: left, Right: right, Condition: p.Condition}
	}
	// EXISTS is an operator, so the joined rows must be there for it: the right side is joined to a seed first.
	wanted := plan.Merge(u.Of(right).Vars, mentionedIn(p.Condition)...)
	left, rows := u.publishRows(left, wanted, s)
	return &plan.LeftJoin{Left: left, Right: u.filter(plan.NewJoin(rows, right), p.Condition, s)}
}

func (u *unfolder) minus(p *sparql.Minus, s scope) plan.Node {
	fixed := map[plan.Var]plan.Var{}
	if s.seed != nil {
		maps.Copy(fixed, s.seed.witnesses)
	}
	for _, v := range s.graphVars() {
		fixed[v] = v
	}
	return &plan.Minus{Left: u.perGraph(u.pattern(p.Left, s), s), Right: u.pattern(p.Right, s.forRight(p.Right)), Fixed: fixed}
}

func (u *unfolder) filter(input plan.Node, condition sparql.Expr, s scope) plan.Node {
	// Plain conditions come first, so that EXISTS sees fewer rows.
	conjuncts := plan.Conjuncts(condition)
	input = u.evaluatedApart(input, condition, s)
	input = plan.NewFilter(input, plan.Keep(conjuncts, func(e sparql.Expr) bool { return !hasExists(e) })...)
	for _, conjunct := range plan.Keep(conjuncts, hasExists) {
		input, conjunct = u.expression(input, conjunct, s)
		input = plan.NewFilter(input, conjunct)
	}
	return input
}

// extend unfolds a whole chain of BINDs, since BNODE("a") is one node in all those of a solution.
func (u *unfolder) extend(last *sparql.Extend, s scope) plan.Node {
	var chain []*sparql.Extend
	var below sparql.Pattern = last
	for link, ok := last, true; ok; link, ok = below.(*sparql.Extend) {
		chain, below = append(chain, link), link.Input
	}
	node, solution := u.pattern(below, s), u.fresh("solution")
	for i := len(chain) - 1; i >= 0; i-- {
		node = u.evaluatedApart(node, chain[i].Expr, s)
		value := mapCalls(chain[i].Expr, func(call *sparql.Call) sparql.Expr {
			if call.Name != "BNODE" || len(call.Args) != 1 {
				return call
			}
			if !u.Of(node).Binds(solution) {
				node = &plan.Number{Input: node, Var: solution}
			}
			return sparql.NewCall(call.Name, call.Args[0], solution)
		})
		node, value = u.expression(node, value, s)
		if v := chain[i].Var; u.Of(node).Binds(v) {
			computed := u.fresh("value")
			node = u.agree(&plan.Extend{Input: node, Var: computed, Expr: value}, v, computed)
		} else {
			node = &plan.Extend{Input: node, Var: v, Expr: value}
		}
	}
	return node
}

func (u *unfolder) graph(p *sparql.Graph, outer scope) plan.Node {
	inner := outer
	inner.graph = p.Name
	if p.Name.Var == "" {
		node := u.pattern(p.Input, inner)
		if !readsGraph(p.Input) {
			node = plan.NewJoin(node, u.graphs(inner))
		}
		return node
	}
	// The name is not in scope inside the pattern. It can serve there only if nothing would notice.
	if unaware(p.Input, p.Name.Var) {
		return u.perGraph(u.pattern(p.Input, inner), inner)
	}
	inner.graph.Var = u.fresh("graph")
	return u.agree(u.perGraph(u.pattern(p.Input, inner), inner), p.Name.Var, inner.graph.Var)
}

func (u *unfolder) service(p *sparql.Service, s scope) plan.Node {
	node := &plan.Service{Clause: p, Vars: sparql.InScope(p.Input), Certain: certain(p.Input)}
	if v := p.Endpoint.Var; v != "" {
		if node.Endpoints = s.endpoints[v]; node.Endpoints == 0 {
			u.err = fmt.Errorf("SERVICE ?%s: no pattern beside it binds ?%s", v, v)
		}
	}
	return node
}

// publishEndpoints has left publish the variables that the SERVICE clauses of right take their endpoints from.
func (u *unfolder) publishEndpoints(left plan.Node, right sparql.Pattern, s scope) (plan.Node, scope) {
	for _, v := range plan.Common(endpointVars(right), u.Of(left).Vars) {
		endpoints := map[plan.Var]plan.Channel{}
		maps.Copy(endpoints, s.endpoints)
		endpoints[v], s.endpoints = u.channel(), endpoints
		left = &plan.Publish{Input: left, Channel: endpoints[v], Vars: []plan.Var{v}}
	}
	return left, s
}
