package w3c

import (
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Case is a query, its data and its expected answer.
type Case struct {
	// Name is the folder and the manifest's name for the case, such as "sparql11/bind/bind01".
	Name string
	// QueryText is to be parsed with Base.
	QueryText, Base string
	Approved        bool
	// Quads is a set. It holds the default graph and the named graphs, those that FROM and FROM NAMED name
	// among them. Blank nodes have labels of letters and digits, and no two files share one.
	Quads []rdf.Quad
	// Graphs names the named graphs, including any that is empty.
	Graphs []string
	// Services holds the default graph of each remote endpoint, by its IRI. Any other endpoint must fail.
	// The IRIs are real hosts' names, so a runner has to direct them to servers of its own.
	Services map[string][]rdf.Quad
	// Format is that of the expected answer's file: srx, srj, tsv, csv, ttl or rdf.
	Format   string
	Expected Answer

	query *sparql.Query
	// lax allows fewer duplicates than expected, for REDUCED.
	lax bool
}

// Answer is the result of a query: Vars and Rows for SELECT, Boolean for ASK, and else Graph.
type Answer struct {
	Vars    []sparql.Var
	Rows    [][]rdf.Term
	Boolean *bool
	Graph   []rdf.Quad
}

// EvaluationCases returns the query evaluation, result format and federation cases of SPARQL 1.0 and 1.1.
// It skips the test where the suites are absent.
func EvaluationCases(t testing.TB) []Case {
	t.Helper()
	s := openSuite(t, sparqlSite)
	var cases []Case
	for _, e := range s.entries("sparql1[01]/*") {
		evaluated := e.kind == "QueryEvaluationTest" || e.kind == "CSVResultFormatTest"
		if evaluated && !strings.HasPrefix(e.name, "sparql11/entailment/") {
			cases = append(cases, s.evaluationCase(e))
		}
	}
	return cases
}

func (s suite) evaluationCase(e entry) Case {
	action, result := e.one(mf+"action"), e.one(mf+"result").Value
	base := action.one(qt + "query").Value
	c := Case{
		Name:      e.name,
		QueryText: s.text(base),
		Base:      base,
		Approved:  e.one(dawgt+"approval").Value == dawgt+"Approved",
		Format:    strings.TrimPrefix(path.Ext(result), "."),
		lax:       e.one(mf+"resultCardinality").Value == mf+"LaxCardinality",
	}
	var err error
	c.query, err = sparql.Parse(c.QueryText, sparql.Options{File: path.Base(base), Base: base})
	s.check(base, err)
	c.Expected = s.expected(result, c.query.Form)
	c.loadData(&loader{suite: s}, action)
	return c
}

func (c *Case) loadData(l *loader, action resource) {
	c.Graphs = slices.Concat(c.query.From, c.query.FromNamed)
	for _, file := range action.all(qt + "graphData") {
		c.Graphs = append(c.Graphs, file.Value)
	}
	slices.Sort(c.Graphs)
	c.Graphs = slices.Compact(c.Graphs)
	c.Quads = l.defaultGraph(action)
	for _, name := range c.Graphs {
		c.Quads = append(c.Quads, l.load(name, rdf.NewIRI(name))...)
	}
	c.Quads = distinct(c.Quads)
	for _, service := range action.all(qt + "serviceData") {
		if c.Services == nil {
			c.Services = map[string][]rdf.Quad{}
		}
		c.Services[service.one(qt+"endpoint").Value] = distinct(l.defaultGraph(service))
	}
}

// loader reads the files of one case, and numbers their blank nodes throughout.
type loader struct {
	suite
	blanks int
}

func (l *loader) defaultGraph(owner resource) (quads []rdf.Quad) {
	for _, file := range owner.all(qt + "data") {
		quads = append(quads, l.load(file.Value, rdf.Term{})...)
	}
	return quads
}

func (l *loader) load(iri string, graph rdf.Term) []rdf.Quad {
	renamed := map[rdf.Term]rdf.Term{}
	rename := func(term rdf.Term) rdf.Term {
		if term.Kind != rdf.Blank {
			return term
		}
		if _, known := renamed[term]; !known {
			l.blanks++
			renamed[term] = rdf.NewBlank("n" + strconv.Itoa(l.blanks))
		}
		return renamed[term]
	}
	quads := l.quads(iri)
	for i, q := range quads {
		quads[i] = rdf.Quad{Subject: rename(q.Subject), Predicate: q.Predicate, Object: rename(q.Object), Graph: graph}
	}
	return quads
}

func distinct(quads []rdf.Quad) []rdf.Quad {
	seen := map[rdf.Quad]bool{}
	return slices.DeleteFunc(quads, func(q rdf.Quad) bool {
		repeated := seen[q]
		seen[q] = true
		return repeated
	})
}
