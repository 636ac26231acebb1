package suites

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// droppedDatatypes holds the predicates whose objects are numbers or booleans in the suite's data.
var droppedDatatypes = map[string]string{
	"http://example.com/hasId":    rdf.XSDInteger,
	"http://example.com/isActive": rdf.XSDBoolean,
}

func xr2rmlCases(t testing.TB) (cases []Case) {
	folder := testenv.Shared(t, "suites", "xr2rml")
	mappings, err := filepath.Glob(filepath.Join(folder, "*.ttl"))
	if err != nil || len(mappings) == 0 {
		t.Fatalf("xr2rml has no cases: %v", err)
	}
	for _, mapping := range mappings {
		stem := strings.TrimSuffix(mapping, ".ttl")
		morph, err := readQuads(stem + ".morph.nt")
		if err != nil {
			t.Fatal(err)
		}
		cases = append(cases, Case{
			Name: "xr2rml/" + filepath.Base(stem), Mapping: mapping, Source: filepath.Join(folder, "data"),
			Strict: true, Want: corrected(morph),
		})
	}
	return cases
}

// corrected undoes Morph-xR2RML's departures from the specifications that show in these cases: it types list cells
// as rdf:List, drops natural datatypes, and writes a quote in a literal as %22.
func corrected(morph []rdf.Quad) (quads []rdf.Quad) {
	for _, quad := range morph {
		if quad.Predicate.Value == rdf.Type && quad.Object.Value == rdf.RDF+"List" {
			continue
		}
		if quad.Object.Kind == rdf.Literal {
			quad.Object.Value = strings.ReplaceAll(quad.Object.Value, "%22", `"`)
		}
		if datatype, dropped := droppedDatatypes[quad.Predicate.Value]; dropped {
			quad.Object.Datatype = datatype
		}
		quads = append(quads, quad)
	}
	return quads
}
