package w3c

import (
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

func TestEveryCaseTakesItsOwnAnswerAndNoOther(t *testing.T) {
	cases := EvaluationCases(t)
	if len(cases) < 500 {
		t.Errorf("found %d cases, want at least 500", len(cases))
	}
	stray := rdf.NewIRI("urn:stray")
	for _, c := range cases {
		if err := c.Check(c.Expected); err != nil {
			t.Errorf("%s: %v", c.Name, err)
		}
		wrong := c.Expected
		wrong.Rows = append(slices.Clip(wrong.Rows), slices.Repeat([]rdf.Term{stray}, len(wrong.Vars)))
		wrong.Graph = append(slices.Clip(wrong.Graph), rdf.Quad{Subject: stray, Predicate: stray, Object: stray})
		if wrong.Boolean != nil {
			wrong.Boolean = new(!*wrong.Boolean)
		}
		if c.Check(wrong) == nil {
			t.Errorf("%s takes a wrong answer", c.Name)
		}
		if !slices.Equal(slices.Sorted(slices.Values(c.query.Vars)), slices.Sorted(slices.Values(c.Expected.Vars))) {
			t.Errorf("%s selects %v, but its answer has %v", c.Name, c.query.Vars, c.Expected.Vars)
		}
	}
}

// table reads rows that ";" separates, of terms that spaces separate.
func table(t *testing.T, text string) Answer {
	records := [][]string{{"a", "b"}}
	for row := range strings.SplitSeq(text, ";") {
		records = append(records, strings.Fields(row))
	}
	parsed, err := fromRecords(records, turtleTerm)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func TestCheck(t *testing.T) {
	for _, test := range []struct {
		query, format, want, got string
		right                    bool
	}{
		{"SELECT ?a ?b {}", "srx", "1 2; 3 4", "3 4; 1 2", true},
		{"SELECT ?a ?b {}", "srx", "1 2; 1 2", "1 2", false},
		{"SELECT ?a ?b {}", "srx", "1 2", "01 2", false},
		{"SELECT ?a ?b { { SELECT * {} ORDER BY ?a } }", "srx", "1 2; 3 4", "3 4; 1 2", true},
		{"SELECT ?a ?b {} ORDER BY ?a", "srx", "1 2; 3 4", "3 4; 1 2", false},
		{"SELECT ?a ?b {} ORDER BY ?a LIMIT 3", "srx", "1 2; 1 3; 2 0", "1 3; 1 2; 2 0", true},
		{"SELECT ?a ?b {} ORDER BY ?a ?b", "srx", "1 2; 1 3", "1 3; 1 2", false},
		{"SELECT ?a ?b {} ORDER BY ?c", "srx", "1 2; 1 3", "1 3; 1 2", false},
		{"SELECT ?a ?b {} ORDER BY ?a", "srx", "_:x 2; _:y 3", "_:p 3; _:q 2", true},
		{"SELECT REDUCED ?a ?b {}", "srx", "1 2; 1 2; 3 4", "1 2; 3 4", true},
		{"SELECT REDUCED ?a ?b {}", "srx", "1 2; 1 2; 3 4", "1 2; 1 2", false},
		{"SELECT REDUCED ?a ?b {}", "srx", "1 2; 1 2; 3 4", "1 2; 3 4; 3 4", false},
		{"SELECT (1 AS ?a) (2 AS ?b) {}", "srx", "2.50 100e0", "2.5 1.0E2", true},
		{"SELECT (1 AS ?a) (2 AS ?b) {}", "srx", "2.0 1", "2 1", false},
		{"SELECT (1 AS ?a) (2 AS ?b) {}", "srx", "2.5 1", "2.51 1", false},
		{"SELECT ?a ?b {}", "csv", "'urn:x' '4'", "<urn:x> 4", true},
		{"SELECT ?a ?b {}", "csv", "'urn:x' '4'", "<urn:x> 04", false},
	} {
		query, err := sparql.Parse(test.query, sparql.Options{})
		if err != nil {
			t.Fatal(err)
		}
		c := Case{query: query, Format: test.format, Expected: table(t, test.want), lax: strings.Contains(test.query, "REDUCED")}
		if err := c.Check(table(t, test.got)); (err == nil) != test.right {
			t.Errorf("%s, expecting %q, given %q: %v", test.query, test.want, test.got, err)
		}
	}
}

func TestCasesHoldTheirData(t *testing.T) {
	cases := map[string]Case{}
	for _, c := range EvaluationCases(t) {
		if _, repeated := cases[c.Name]; repeated {
			t.Errorf("two cases are named %s", c.Name)
		}
		cases[c.Name] = c
		graphOf := map[rdf.Term]rdf.Term{}
		for _, q := range c.Quads {
			if graph, seen := graphOf[q.Subject]; seen && q.Subject.Kind == rdf.Blank && graph != q.Graph {
				t.Errorf("%s: two graphs share %s", c.Name, q.Subject)
			}
			graphOf[q.Subject] = q.Graph
		}
	}
	if c := cases["sparql10/dataset/dawg-dataset-01"]; len(c.Quads) != 2 || c.Quads[0].Graph.Value != c.query.From[0] {
		t.Errorf("FROM loaded %v", c.Quads)
	}
	if c := cases["sparql11/service/service2"]; !c.Approved || len(c.Services["http://example2.org/sparql"]) == 0 {
		t.Errorf("approved is %t, and the services are %v", c.Approved, c.Services)
	}
}
