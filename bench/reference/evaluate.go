// Package reference evaluates SPARQL over a list of quads, one solution at a time, as
// https://www.w3.org/TR/sparql11-query/#sparqlDefinition defines it. It is slow and plain on purpose: tests compare
// the engine with it, and the two share only the parser and package xsd.
//
// It is not a supported API; use package jobs.
package reference

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// Answer holds Vars and Rows for SELECT, Boolean for ASK, and Graph for CONSTRUCT and DESCRIBE.
type Answer struct {
	Vars []sparql.Var
	// Rows have the zero Term where a variable is unbound.
	Rows    [][]rdf.Term
	Boolean *bool
	Graph   []rdf.Quad
}

// Options are the surroundings of a query.
type Options struct {
	// Services holds the dataset of each endpoint that SERVICE can reach.
	Services map[string][]rdf.Quad
	// MaxRows, unless it is 0, bounds every intermediate result.
	MaxRows int
}

// TooManyRowsError says that an intermediate result grew past Options.MaxRows.
type TooManyRowsError struct{ Limit int }

func (e *TooManyRowsError) Error() string {
	return fmt.Sprintf("an intermediate result has more than %d rows", e.Limit)
}

type evaluator struct {
	options Options
	base    string
	now     rdf.Term
	blanks  int
	regexes map[[2]string]*xsd.Regex
	// err is the first failure. After it, patterns have no solutions.
	err error
}

// Evaluate answers the query over the dataset of these quads.
func Evaluate(q *sparql.Query, quads []rdf.Quad, options Options) (Answer, error) {
	e := &evaluator{
		options: options, base: q.Base, regexes: map[[2]string]*xsd.Regex{},
		now: rdf.NewLiteral(time.Now().UTC().Format(time.RFC3339Nano), rdf.XSDDateTime),
	}
	data := newDataset(quads).restrict(q.From, q.FromNamed)
	solutions := scope{evaluator: e, dataset: data, active: data.unnamed}.evaluate(q.Pattern)
	if e.err != nil {
		return Answer{}, e.err
	}
	switch q.Form {
	case sparql.Ask:
		return Answer{Boolean: new(len(solutions) > 0)}, nil
	case sparql.Construct:
		return Answer{Graph: e.construct(q.Template, solutions)}, nil
	case sparql.Describe:
		return Answer{Graph: describe(data.unnamed, q.Described, solutions)}, nil
	}
	answer := Answer{Vars: q.Vars}
	for _, mu := range solutions {
		answer.Rows = append(answer.Rows, mu.row(q.Vars))
	}
	return answer, nil
}

func (e *evaluator) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

// fits reports whether evaluation may go on with an intermediate result of this size.
func (e *evaluator) fits(rows int) bool {
	if e.options.MaxRows > 0 && rows > e.options.MaxRows {
		e.fail(&TooManyRowsError{Limit: e.options.MaxRows})
	}
	return e.err == nil
}

// blankNames gives each name its own fresh blank node.
type blankNames map[string]rdf.Term

func (e *evaluator) freshBlank() rdf.Term {
	e.blanks++
	return rdf.NewBlank(rdf.QueryLabelPrefix + "r" + strconv.Itoa(e.blanks))
}

func (e *evaluator) namedBlank(names blankNames, name string) rdf.Term {
	if names[name].IsZero() {
		names[name] = e.freshBlank()
	}
	return names[name]
}

func (e *evaluator) construct(template []sparql.TriplePattern, solutions []solution) []rdf.Quad {
	result := newGraph()
	for _, mu := range solutions {
		names := blankNames{}
		instantiate := func(node sparql.Node) rdf.Term {
			if node.Term.Kind == rdf.Blank {
				return e.namedBlank(names, node.Term.Value)
			}
			return mu.resolve(node)
		}
		for _, pattern := range template {
			s, p, o := instantiate(pattern.Subject), instantiate(pattern.Predicate), instantiate(pattern.Object)
			if (s.Kind == rdf.IRI || s.Kind == rdf.Blank) && p.Kind == rdf.IRI && !o.IsZero() {
				result.add(rdf.Quad{Subject: s, Predicate: p, Object: o})
			}
		}
	}
	return result.triples
}

// describe gives the triples of each resource, and those of every blank node that they lead to.
func describe(g *graph, described []sparql.Node, solutions []solution) []rdf.Quad {
	result := newGraph()
	var visit func(resource rdf.Term)
	visit = func(resource rdf.Term) {
		for _, triple := range g.bySubject[resource] {
			if result.add(triple) && triple.Object.Kind == rdf.Blank {
				visit(triple.Object)
			}
		}
	}
	// The empty solution lets an IRI be described even if the pattern has no match.
	for _, mu := range slices.Concat([]solution{{}}, solutions) {
		for _, node := range described {
			visit(mu.resolve(node))
		}
	}
	return result.triples
}
