package engine

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline/spill"
)

// A cached plan that rests on a proof must not outlive it, while a job that has pinned the old version keeps both.
func TestAWriteThatBreaksAKeyGivesANewPlan(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	write("mapping.ttl", `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://www.i3s.unice.fr/ns/xr2rml#> .
		@prefix : <http://example.org/> .
		:Items xrr:logicalSource [ xrr:query "db.items.find({})" ] ; rr:subjectMap [ rr:template "http://example.org/{$.code}" ] ;
		  rr:predicateObjectMap [ rr:predicate :price ; rr:objectMap [ xrr:reference "$.price" ] ] .`)
	write("items.jsonl", `{"code": 1, "price": 1} {"code": 2, "price": 2}`)
	e, err := Open(t.Context(), Config{Mappings: []string{filepath.Join(dir, "mapping.ttl")}, Source: dir, Cache: true})
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	plans := e.NewPlanCache()
	plan := func(wantHit bool) *Job {
		prepared, err := plans.Plan(t.Context(), Statement{Text: "SELECT * { ?item :price ?a, ?b }"}, spill.NewBudget(0), func(int) error { return nil })
		if err != nil || prepared.Cached != wantHit {
			t.Fatalf("a cached plan served: %t; error: %v", prepared.Cached, err)
		}
		return prepared.Job
	}
	plan(false)
	before := plan(true)
	write("items.jsonl", `{"code": 1, "price": 1} {"code": "1", "price": 2}`)
	for job, want := range map[*Job]int64{before: 2, plan(false): 4} {
		var rows int64
		reader := job.Reader(t.Context())
		for reader.Next() {
			rows += reader.RecordBatch().NumRows()
		}
		text, err := job.Explain(t.Context(), false)
		if reader.Release(); rows != want || err != nil || !strings.Contains(text, "scan the cache of items") {
			t.Errorf("%d rows, want %d; error: %v\n%s", rows, want, err, text)
		}
	}
}
