package w3c

import (
	"errors"
	"path"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

// checkVerdict wants a located error from a negative case, and none from any other.
func checkVerdict(t *testing.T, e entry, err error) {
	t.Helper()
	_, located := errors.AsType[*syntax.Error](err)
	if negative := strings.Contains(e.kind, "Negative"); negative && !located || !negative && err != nil {
		t.Errorf("%s, a %s: got the error %v", e.name, e.kind, err)
	}
}

func TestRDFSuites(t *testing.T) {
	s := openSuite(t, rdfSite)
	for _, run := range []struct {
		folder string
		syntax turtle.Syntax
		cases  int
	}{
		{"rdf-turtle", turtle.Turtle, 313},
		{"rdf-n-triples", turtle.NTriples, 70},
		{"rdf-n-quads", turtle.NQuads, 87},
	} {
		entries := s.entries(run.folder)
		if len(entries) < run.cases {
			t.Errorf("%s has %d cases, want at least %d", run.folder, len(entries), run.cases)
		}
		for _, e := range entries {
			iri := e.one(mf + "action").Value
			got, err := turtle.Parse(s.text(iri), turtle.Options{File: path.Base(iri), Base: iri, Syntax: run.syntax})
			checkVerdict(t, e, err)
			if result := e.one(mf + "result").Value; result != "" && err == nil {
				want, err := turtle.Parse(s.text(result), turtle.Options{Syntax: turtle.NTriples})
				s.check(result, err)
				if err := compare.Graphs(got.Quads, want.Quads); err != nil {
					t.Errorf("%s: %v", e.name, err)
				}
			}
		}
	}
}

func TestSPARQLSyntaxSuites(t *testing.T) {
	s := openSuite(t, sparqlSite)
	count := 0
	for _, e := range s.entries("sparql1[01]/*") {
		if strings.Contains(e.kind, "SyntaxTest") {
			count++
			iri := e.one(mf + "action").Value
			_, err := sparql.Parse(s.text(iri), sparql.Options{File: path.Base(iri), Base: iri})
			checkVerdict(t, e, err)
		}
	}
	if count < 305 {
		t.Errorf("found %d cases, want at least 305", count)
	}
}
