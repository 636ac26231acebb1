package planner_test

import (
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

const shapeMapping = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> . @prefix : <x:/> .
<#Person> xrr:logicalSource [ xrr:query "db.people.find({})" ] ; rr:subjectMap [ rr:template "x:/person/{$._id}" ; rr:class :Person ] ;
  rr:predicateObjectMap [ rr:predicate :age ; rr:objectMap [ xrr:reference "$.age" ] ], [ rr:predicate :is ; rr:object "mortal" ],
    [ rr:predicateMap [ rr:template "x:/person/{$.role}" ] ; rr:objectMap [ rr:template "x:/pair/{$.a}-{$.b}" ] ] .`

func newPlanner(t *testing.T) (_ *planner.Planner, prefixes map[string]string) {
	t.Helper()
	m, faults := mapping.Load([]mapping.Input{{Name: "mapping.ttl", Text: shapeMapping}}, mapping.Options{})
	if m == nil {
		t.Fatal(faults)
	}
	return planner.New(m), m.Prefixes
}

func TestWhichQueriesHaveOneShape(t *testing.T) {
	p, prefixes := newPlanner(t)
	keyOf := func(pattern string) string {
		query, err := sparql.Parse("ASK { "+pattern+" }", sparql.Options{Prefixes: prefixes})
		if err != nil {
			t.Fatal(err)
		}
		return p.ShapeOf(query).Key
	}
	for _, c := range []struct {
		why, a, b string
		same      bool
	}{
		{"another subject", "<x:/person/1> :age ?a", "<x:/person/ada> :age ?a", true},
		{"other operands", `?p :age ?a FILTER (?a > 5 && ?a != "x")`, `?p :age ?a FILTER (?a > -70 && ?a != 'y z')`, true},
		{"other rows", "VALUES ?p { <x:/person/1> <x:/person/2> }", "VALUES ?p { <x:/person/2> <x:/person/1> }", true},
		{"another template", "<x:/person/1> ?p ?o", "<x:/city/1> ?p ?o", false},
		{"another number of splits", "?s ?p <x:/pair/a-b>", "?s ?p <x:/pair/a-b-c>", false},
		{"no split", "<x:/person/a%20b> ?p ?o", "<x:/person/%61> ?p ?o", false},
		{"another datatype", "?p :age 5", "?p :age 5.5", false},
		{"another language", `?p :age "a"@en`, `?p :age "a"@fr`, false},
		{"equal constants", "?p :age 5, 5", "?p :age 5, 6", false},
		{"a class of the mapping", "?p a :Person", "?p a :Planet", false},
		{"a literal of the mapping", `?p :is "mortal"`, `?p :is "divine"`, false},
		{"a constant of the planner", "?p :age 1", "?p :age 2", false},
		{"a sign that is an operator", "FILTER (?a -5 > 9)", "FILTER (?a +5 > 9)", false},
		{"a function", "FILTER (<x:/f>(?a))", "FILTER (<x:/g>(?a))", false},
		{"also a predicate", "<x:/person/1> <x:/person/1> ?o", "<x:/person/2> <x:/person/1> ?o", false},
		{"also a graph", "GRAPH <x:/person/1> { <x:/person/1> ?p ?o }", "GRAPH <x:/person/1> { <x:/person/2> ?p ?o }", false},
		{"sent as text", "SERVICE <x:/far> { ?p :age 5 }", "SERVICE <x:/far> { ?p :age 6 }", false},
	} {
		if same := keyOf(c.a) == keyOf(c.b); same != c.same {
			t.Errorf("%s: the shapes of %s and %s are the same: %t", c.why, c.a, c.b, same)
		}
	}
}
