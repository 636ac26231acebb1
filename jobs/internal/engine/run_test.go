package engine

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

type discard struct{}

func (discard) Write(*column.Batch) error { return nil }
func (discard) Commit() error             { return nil }
func (discard) Abort()                    {}

func TestAnEstimateGivesWayToTheCount(t *testing.T) {
	const documents = 8000
	var lines strings.Builder
	for id := range documents {
		// The later lines are longer, so the first ones promise too many.
		fmt.Fprintf(&lines, "{\"_id\": %d, \"born\": 7, \"note\": \"%*s\"}\n", id, id/100, "")
	}
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "people.jsonl"), []byte(lines.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	e, err := Open(t.Context(), Config{Mappings: []string{"../../testdata/mapping.ttl"}, Source: folder})
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	job, err := e.PlanSteadyDump(t.Context(), Part{}, false)
	if err != nil {
		t.Fatal(err)
	}
	if before := (&run{Job: job}).counts(); before.ExpectedDocuments <= documents {
		t.Fatalf("the estimate of %d is not too high", before.ExpectedDocuments)
	}
	after, err := job.Run(t.Context(), func(context.Context) (pipeline.Sink, error) { return discard{}, nil })
	if err != nil || after.Documents != documents || after.ExpectedDocuments != documents {
		t.Errorf("got %+v, %v", after, err)
	}
}
