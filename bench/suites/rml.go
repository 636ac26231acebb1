package suites

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

// contradictions holds the cases that contradict their own specification, with the reason.
var contradictions = map[string]string{
	"rml-core/RMLTC0027b-JSON":   "its output has IRIs with spaces, which neither RDF nor N-Quads allows",
	"rml-legacy/RMLTC0002c-JSON": missingValue,
	"rml-legacy/RMLTC0002c-XML":  missingValue,
	"rml-legacy/RMLTC0007h-CSV":  graphIsNoIRI,
	"rml-legacy/RMLTC0007h-JSON": graphIsNoIRI,
	"rml-legacy/RMLTC0007h-XML":  graphIsNoIRI,
}

const (
	missingValue = "it wants an error for a valid path that selects nothing, which in RML only gives no term"
	graphIsNoIRI = "it wants no error for a constant graph that is no IRI, which R2RML and its own title call one"
)

func coreCases(t testing.TB) []Case {
	metadata := readMetadata(t, "rml-core", "ID")
	return rmlCases(t, "rml-core", func(id string, c *Case) {
		c.Base, c.Strict, c.WantError = metadata[id]["base_iri"], true, metadata[id]["error"] == "true"
	})
}

func legacyCases(t testing.TB) []Case {
	metadata := readMetadata(t, "rml-legacy", "RML id")
	return rmlCases(t, "rml-legacy", func(id string, c *Case) {
		// The metadata leaves out RMLTC0002g, whose JSONPath is invalid; RML-Core's has it as an error.
		c.WantError = metadata[id]["error expected?"] == "true" || id == "RMLTC0002g-JSON"
	})
}

// rmlCases returns a case for each folder of the suite.
func rmlCases(t testing.TB, suite string, describe func(id string, c *Case)) (cases []Case) {
	mappings, err := filepath.Glob(filepath.Join(testenv.Shared(t, "suites", suite), "*", "mapping.ttl"))
	if err != nil || len(mappings) == 0 {
		t.Fatalf("%s has no cases: %v", suite, err)
	}
	for _, mapping := range mappings {
		folder := filepath.Dir(mapping)
		c := Case{Name: suite + "/" + filepath.Base(folder), Mapping: mapping, Source: folder}
		if describe(filepath.Base(folder), &c); !c.WantError {
			c.Want, err = readQuads(filepath.Join(folder, "output.nq"))
			// The output of a listed case need not parse.
			if err != nil && contradictions[c.Name] == "" {
				t.Fatal(err)
			}
		}
		cases = append(cases, c)
	}
	return cases
}

// readMetadata returns each case's cells, by the names of their columns.
func readMetadata(t testing.TB, suite, idColumn string) map[string]map[string]string {
	file, err := os.Open(testenv.Shared(t, "suites", suite, "metadata.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	metadata := map[string]map[string]string{}
	for _, row := range rows[1:] {
		cells := map[string]string{}
		for i, name := range rows[0] {
			cells[name] = row[i]
		}
		metadata[row[slices.Index(rows[0], idColumn)]] = cells
	}
	return metadata
}
