// Package suites lists the cases of the outside mapping suites, and checks what a processor makes of them.
//
// It is not a supported API; use package jobs.
package suites

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

// Case is a mapping, its data, and the graph that they must give.
type Case struct {
	// Name starts with the suite's, as in "rml-core/RMLTC0001a-JSON".
	Name string
	// Mapping is the path of a file, and Source that of the folder with the data.
	Mapping, Source string
	// Base is the base IRI to run with, if any.
	Base string
	// Strict is set if a data error must fail the run. Otherwise the value at fault is skipped.
	Strict bool
	Want   []rdf.Quad
	// WantError is set if the run must fail, when the mapping is loaded or later.
	WantError bool
}

// Cases returns those of rml-core, rml-legacy and xr2rml.
func Cases(t testing.TB) []Case {
	t.Helper()
	return slices.Concat(coreCases(t), legacyCases(t), xr2rmlCases(t))
}

// Run checks each case in a subtest. A case that is listed as contradicting its specification must fail.
func Run(t *testing.T, run func(Case) ([]rdf.Quad, error)) {
	t.Helper()
	cases := Cases(t)
	for name := range contradictions {
		if !slices.ContainsFunc(cases, func(c Case) bool { return c.Name == name }) {
			t.Errorf("%s is listed, but there is no such case", name)
		}
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			got, err := run(c)
			if c.WantError && err != nil {
				t.Log(err)
			}
			switch err, reason := c.check(got, err), contradictions[c.Name]; {
			case reason == "" && err != nil:
				t.Error(err)
			case reason != "" && err == nil:
				t.Errorf("it passes, but is listed because %s", reason)
			}
		})
	}
}

func (c Case) check(got []rdf.Quad, err error) error {
	switch {
	case c.WantError && err == nil:
		return fmt.Errorf("got %d quads, want an error", len(got))
	case c.WantError:
		return nil
	case err != nil:
		return err
	default:
		return compare.Graphs(got, c.Want)
	}
}

func readQuads(path string) ([]rdf.Quad, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	parsed, err := turtle.Parse(string(text), turtle.Options{File: path, Syntax: turtle.NQuads})
	if err != nil {
		return nil, err
	}
	return parsed.Quads, nil
}
