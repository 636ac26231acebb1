package suites_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/reference/graph"
	"github.com/quadrille-rdf/quadrille/bench/suites"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func TestReferenceMaterializer(t *testing.T) {
	suites.Run(t, func(c suites.Case) ([]rdf.Quad, error) {
		text, err := os.ReadFile(c.Mapping)
		if err != nil {
			return nil, err
		}
		loaded, faults := mapping.Load([]mapping.Input{{Name: c.Mapping, Text: string(text)}}, mapping.Options{Base: c.Base})
		if loaded == nil {
			return nil, fmt.Errorf("%v", faults)
		}
		source, err := files.Open(c.Source)
		if err != nil {
			return nil, err
		}
		defer source.Close(t.Context())
		quads, dataErrors, err := graph.Materialize(loaded, graph.Documents(t.Context(), source))
		if c.Strict && dataErrors > 0 {
			return nil, fmt.Errorf("%d data errors", dataErrors)
		}
		return quads, err
	})
}
