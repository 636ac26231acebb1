package conformance

import (
	"context"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/bench/suites"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func TestR2RMLSuite(t *testing.T) {
	testenv.EachSQL(t, func(t *testing.T, create func(testing.TB) *sqld.Database) {
		for name, read := range map[string]func(context.Context, *jobs.Graph) ([]rdf.Quad, error){"dump": dumpQuads, "select": selectQuads} {
			t.Run(name, func(t *testing.T) {
				suites.RunR2RML(t, create(t), func(c suites.Case) ([]rdf.Quad, error) {
					graph, err := jobs.Open(t.Context(), jobs.Config{Mappings: []string{c.Mapping}, Source: c.Source, Base: c.Base, Strict: c.Strict})
					if err != nil {
						return nil, err
					}
					defer graph.Close()
					quads, err := read(t.Context(), graph)
					if err != nil {
						return nil, err
					}
					return quads, eachOnce(quads)
				})
			})
		}
	})
}
