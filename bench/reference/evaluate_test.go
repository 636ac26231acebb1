package reference_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

const namespace = "http://example.org/"

// quadsOf reads lines of three or four names, of which those that start with "_" are blank nodes.
func quadsOf(lines ...string) (quads []rdf.Quad) {
	for _, line := range lines {
		var terms [4]rdf.Term
		for i, name := range strings.Fields(line) {
			if terms[i] = rdf.NewIRI(namespace + name); name[0] == '_' {
				terms[i] = rdf.NewBlank(name)
			}
		}
		quads = append(quads, rdf.Quad{Subject: terms[0], Predicate: terms[1], Object: terms[2], Graph: terms[3]})
	}
	return quads
}

func evaluate(t *testing.T, text string, quads []rdf.Quad, options reference.Options) (reference.Answer, error) {
	t.Helper()
	query, err := sparql.Parse(text, sparql.Options{Prefixes: map[string]string{"": namespace}})
	if err != nil {
		t.Fatal(err)
	}
	return reference.Evaluate(query, quads, options)
}

// summary lists the rows or triples in order of their text, with "-" for an unbound variable.
func summary(answer reference.Answer) string {
	for _, triple := range answer.Graph {
		answer.Rows = append(answer.Rows, []rdf.Term{triple.Subject, triple.Predicate, triple.Object})
	}
	var lines []string
	for _, row := range answer.Rows {
		names := slices.Repeat([]string{"-"}, len(row))
		for i, term := range row {
			if !term.IsZero() {
				names[i] = strings.TrimPrefix(term.Value, namespace)
			}
		}
		lines = append(lines, strings.Join(names, " "))
	}
	slices.Sort(lines)
	return strings.Join(lines, ", ")
}

// TestCornersOfTheDefinition covers what the W3C's cases leave open.
func TestCornersOfTheDefinition(t *testing.T) {
	quads := quadsOf("a p b", "a p b", "b p c", "d q _1", "_1 q _2", "_2 q _1", "_2 q a", "a r b g", "a r b h", "g r c g")
	options := reference.Options{Services: map[string][]rdf.Quad{namespace + "b": quadsOf("x q _1")}}
	for text, want := range map[string]string{
		`SELECT ?s { ?s :r ?o }`:                                         "",
		`SELECT ?s FROM :g FROM :h { ?s :r ?o }`:                         "a, g",
		`SELECT ?g FROM :g { GRAPH ?g {} }`:                              "",
		`SELECT ?g FROM NAMED :h FROM NAMED :none { GRAPH ?g {} }`:       "h",
		`SELECT (1 AS ?x) { GRAPH :none {} }`:                            "",
		`SELECT ?g ?o { GRAPH ?g { ?g :r ?o } }`:                         "g c",
		`SELECT ?g ?x { GRAPH ?g { BIND(?g AS ?x) } }`:                   "g -, h -",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { FILTER(?o = :c) } }`:       "b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { BIND(:b AS ?o) } }`:        "a",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { VALUES ?o { :c } } }`:      "b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { SELECT ?o { ?o :p ?s } }}`: "a",

		`SELECT ?s { ?s :p ?o FILTER EXISTS { SELECT ?s { ?s :p ?x } ORDER BY ?s LIMIT 1 } }`: "a",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { ?s :p ?x MINUS { ?s :p ?y } } }`:                "a, b",
		`SELECT ?s { ?s :p ?o FILTER EXISTS { ?s :p ?x MINUS { ?x :p ?y } } }`:                "b",

		`SELECT ?x { :none :p* ?x }`:                       "none",
		`SELECT ?x { ?x :p?|:q* :none }`:                   "none, none",
		`SELECT ?x { :none :p?/:q? ?x }`:                   "",
		`SELECT ?x { :a ?x :b . ?x :p* ?y }`:               "",
		`SELECT ?x { ?x ^(:p/:p) :a }`:                     "c",
		`SELECT ?x { ?x :q+ ?x }`:                          "_1, _2",
		`SELECT (COUNT(DISTINCT *) AS ?n) { ?s :q [] }`:    "3",
		`DESCRIBE :d`:                                      "_1 q _2, _2 q _1, _2 q a, d q _1",
		`DESCRIBE :a ?x { ?x :none ?y }`:                   "a p b",
		`CONSTRUCT { ?s :p 1 . ?u :p 2 } { ?s :p [], [] }`: "a p 1, b p 1",

		`SELECT ?s ?x { ?s :p ?e SERVICE SILENT ?e { ?x :q ?y } }`: "a x, b -",
		`SELECT ?x { :d :q ?y SERVICE :b { ?x :q ?y } }`:           "",
	} {
		answer, err := evaluate(t, text, quads, options)
		if got := summary(answer); got != want || err != nil {
			t.Errorf("%s gives %q, %v, want %q", text, got, err, want)
		}
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		`ASK { SERVICE :none {} }`: "service <" + namespace + "none>",
		`ASK { FILTER(:f(1)) }`:    "unknown function " + namespace + "f",
	} {
		if _, err := evaluate(t, text, nil, reference.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v", text, err)
		}
	}
}

func TestMaxRowsBoundsIntermediateResults(t *testing.T) {
	const links = 5000
	var quads []rdf.Quad
	for i := range links {
		quads = append(quads, quadsOf(fmt.Sprintf("n%d p n%d", i, i+1))...)
	}
	options := reference.Options{MaxRows: links}
	answer, err := evaluate(t, `SELECT * { ?a :p ?b OPTIONAL { ?b :p ?c . ?c :p ?d } }`, quads, options)
	if err != nil || len(answer.Rows) != links {
		t.Errorf("a result at the limit gives %d rows, %v", len(answer.Rows), err)
	}
	for _, text := range []string{`ASK { ?a :p ?b . ?c :p ?d . ?e :p ?f }`, `ASK { ?a :p+ ?b }`, `ASK { FILTER EXISTS { { ?a :p ?b } { ?c :p ?d } } }`} {
		var tooMany *reference.TooManyRowsError
		if _, err := evaluate(t, text, quads, options); !errors.As(err, &tooMany) {
			t.Errorf("%s: the error is %v", text, err)
		}
	}
}
