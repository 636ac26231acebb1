package bsbm_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/quadrille-rdf/quadrille/bench/bsbm"
	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

// BenchmarkLookups is for profiling the fixed cost of a query: parsing, planning and setting the operators up.
func BenchmarkLookups(b *testing.B) {
	uri, db := testenv.Mongo(b)
	data, err := bsbm.Generate(0.05, 1)
	if err == nil {
		err = dataset.Load(b.Context(), db, data.Collections()...)
	}
	mapping := filepath.Join(b.TempDir(), "bsbm.ttl")
	if err == nil {
		err = os.WriteFile(mapping, []byte(bsbm.XR2RML()), 0o644)
	}
	if err != nil {
		b.Fatal(err)
	}
	graph, err := jobs.Open(b.Context(), jobs.Config{Mappings: []string{mapping}, Source: uri})
	if err != nil {
		b.Fatal(err)
	}
	defer graph.Close()
	queries := data.Queries(0)
	b.ReportAllocs()
	for b.Loop() {
		for _, query := range append(queries[6:len(queries):len(queries)], queries[1]) {
			if err := query.Ask(b.Context(), graph, func(arrow.RecordBatch) {}); err != nil {
				b.Fatal(err)
			}
		}
	}
}
