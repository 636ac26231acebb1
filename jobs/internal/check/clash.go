package check

// A clash is looked for in the graph as the mapping gives it, without reasoning, so that the triples which are shown
// stand in documents.

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/ontology"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

const maxShownOffenders = 3

// The variables of the queries.
const (
	individualVar sparql.Var = "individual"
	otherVar      sparql.Var = "other"
	graphVar      sparql.Var = "graph"
	premiseVar    sparql.Var = "premise"
)

// breach is a clash that the data has, with the triples of its first offenders.
type breach struct {
	ontology.Clash
	offenders int64
	evidence  []rdf.Quad
}

// Ontology finds the individuals that contradict the ontology. It reads all the data that can, within env's bounds.
// A source that fails is a finding, as in Source, and the only error is the end of the context.
func Ontology(ctx context.Context, m *mapping.Mapping, o *ontology.Ontology, env op.Env) (findings []Finding, _ error) {
	g := &assertedGraph{ctx: ctx, env: env, planner: planner.New(m).Entailing(o.WithoutAxioms())}
	fail := func(place mapping.Place, message string) {
		findings = append(findings, Finding{Place: place, Message: message, Contradiction: true})
	}
	var breaches []breach
	var evidence []rdf.Quad
	for _, clash := range o.Clashes() {
		b, err := g.find(clash)
		if err != nil {
			fail(clash.Place, fmt.Sprintf("%s and the axioms after it cannot be tested: %v", clash.Text, err))
			break
		}
		if b.offenders > 0 {
			breaches, evidence = append(breaches, b), append(evidence, b.evidence...)
		}
	}
	origins := trace(ctx, m, env.Source, evidence, o.Assertions)
	for _, b := range breaches {
		fail(b.Place, b.message(o, origins))
	}
	return findings, context.Cause(ctx)
}

func (b breach) message(o *ontology.Ontology, origins map[rdf.Quad]string) string {
	offenders := count(b.offenders, "individual")
	switch b.Scope {
	case ontology.Pair:
		offenders = count(b.offenders, "pair")
	case ontology.Implied:
		offenders = "a value that the ontology implies for " + offenders
	}
	lines := []string{b.Text + " is broken by " + offenders + ":"}
	for _, q := range b.evidence {
		line := o.Name(q.Subject) + " " + o.Name(q.Predicate) + " " + o.Name(q.Object)
		if !q.Graph.IsZero() {
			line += " in the graph " + o.Name(q.Graph)
		}
		lines = append(lines, line+", from "+origins[q])
	}
	return strings.Join(lines, "\n  ")
}

// assertedGraph answers queries, and is their planner's catalog.
type assertedGraph struct {
	ctx     context.Context
	env     op.Env
	planner *planner.Planner
}

func (g *assertedGraph) Describe(origin mapping.Origin) (plan.Description, error) {
	return g.env.Source.Describe(g.ctx, origin)
}

func (g *assertedGraph) Estimate(origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	return g.env.Source.Estimate(g.ctx, origin, filter)
}

// least returns the first rows of a pattern in the order of their text, and how many distinct ones there are.
func (g *assertedGraph) least(pattern sparql.Pattern, vars []sparql.Var, most int) (first [][]rdf.Term, total int64, err error) {
	query := &sparql.Query{Vars: vars, Pattern: &sparql.Distinct{Input: &sparql.Project{Input: pattern, Vars: vars}}}
	planned, err := g.planner.Query(query, planner.Options{Catalog: g})
	if err != nil {
		return nil, 0, err
	}
	compare := func(a, b rdf.Term) int { return strings.Compare(a.String(), b.String()) }
	var mutex sync.Mutex
	err = op.Run(g.ctx, planned, g.env, func(batch *column.Batch) error {
		mutex.Lock()
		defer mutex.Unlock()
		for i := range batch.Rows {
			row := make([]rdf.Term, len(vars))
			for j, terms := range batch.Columns {
				row[j] = terms.Term(i)
			}
			at, _ := slices.BinarySearchFunc(first, row, func(a, b []rdf.Term) int { return slices.CompareFunc(a, b, compare) })
			first = slices.Insert(first, at, row)
			first, total = first[:min(len(first), most)], total+1
		}
		return nil
	})
	return first, total, err
}

func (g *assertedGraph) find(clash ontology.Clash) (b breach, err error) {
	shared := []sparql.Var{individualVar}
	if clash.Scope == ontology.Pair {
		shared = append(shared, otherVar)
	}
	var all sparql.Pattern = &sparql.BGP{}
	for _, side := range clash.Sides {
		matches := &sparql.Project{Input: anyPremise(clash.Scope, side, sparql.Node{Var: individualVar}), Vars: shared}
		all = &sparql.Join{Left: all, Right: &sparql.Distinct{Input: matches}}
	}
	all = &sparql.Union{Branches: []sparql.Pattern{all, &sparql.Graph{Name: sparql.Node{Var: graphVar}, Input: all}}}
	offenders, total, err := g.least(all, []sparql.Var{individualVar, otherVar, graphVar}, maxShownOffenders)
	b = breach{Clash: clash, offenders: total}
	for _, offender := range offenders {
		for i := 0; i < len(clash.Sides) && err == nil; i++ {
			var quads []rdf.Quad
			quads, err = g.premise(clash.Scope, clash.Sides[i], offender[0], offender[1], offender[2])
			b.evidence = plan.Merge(b.evidence, quads...)
		}
	}
	return b, err
}

// premise returns one quad that puts an offender on a side, or none if the data has changed since.
func (g *assertedGraph) premise(scope ontology.Scope, side []ontology.Premise, individual, other, graph rdf.Term) ([]rdf.Quad, error) {
	pattern := anyPremise(scope, side, sparql.Node{Term: individual})
	if !other.IsZero() {
		pattern = &sparql.Filter{Input: pattern, Condition: plan.OneOf(otherVar, other)}
	}
	if !graph.IsZero() {
		pattern = &sparql.Graph{Name: sparql.Node{Term: graph}, Input: pattern}
	}
	rows, _, err := g.least(pattern, []sparql.Var{premiseVar, otherVar}, 1)
	if len(rows) == 0 {
		return nil, err
	}
	number, _ := strconv.Atoi(rows[0][0].Value)
	t := side[number].Role.Triple(sparql.Node{Term: individual}, sparql.Node{Term: rows[0][1]})
	return []rdf.Quad{{Subject: t.Subject.Term, Predicate: t.Predicate.Term, Object: t.Object.Term, Graph: graph}}, err
}

// anyPremise binds the other end of each premise's triples, and the premise's number.
func anyPremise(scope ontology.Scope, side []ontology.Premise, individual sparql.Node) sparql.Pattern {
	union := &sparql.Union{}
	for i, premise := range side {
		number := sparql.Constant{Term: rdf.NewString(strconv.Itoa(i))}
		union.Branches = append(union.Branches, &sparql.Extend{Input: premise.Pattern(individual, otherVar), Var: premiseVar, Expr: number})
	}
	switch {
	case scope != ontology.Loop:
		return union
	case individual.Var == "":
		return &sparql.Filter{Input: union, Condition: plan.OneOf(otherVar, individual.Term)}
	default:
		return &sparql.Filter{Input: union, Condition: sparql.NewCall("SAMETERM", otherVar, individual.Var)}
	}
}
