package engine

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// keyed is a folder that claims keys, as a server with unique indexes does.
type keyed struct {
	pipeline.Source
	keys []plan.Key
}

func (k *keyed) Describe(context.Context, mapping.Origin) (plan.Description, error) {
	return plan.Description{Documents: 2, Keys: k.keys}, nil
}

func openKeyed(t *testing.T, documents string) (*PlanCache, *keyed) {
	t.Helper()
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "people.jsonl"), []byte(documents), 0o644); err != nil {
		t.Fatal(err)
	}
	e, err := Open(t.Context(), Config{Mappings: []string{"../../testdata/mapping.ttl"}, Source: folder})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close() })
	source := &keyed{Source: e.Source}
	e.Source = source
	return e.NewPlanCache(), source
}

func TestAPlanGoesWithItsKey(t *testing.T) {
	// The plan that trusts the key misses the join of these two, which shows which plan has run.
	cache, source := openKeyed(t, `{"_id": 1, "name": "Ada"} {"_id": "1", "born": 1815}`)
	key := []plan.Key{{Fields: []string{"_id"}, Total: true}}
	for i, step := range []struct {
		keys []plan.Key
		hit  bool
		rows int64
	}{{key, false, 0}, {key, true, 0}, {nil, false, 1}, {nil, true, 1}, {key, false, 0}} {
		source.keys = step.keys
		job, hit, err := cache.Plan(t.Context(), Statement{Text: "SELECT * { ?p ex:name ?name ; ex:born ?born }"})
		if err != nil {
			t.Fatal(err)
		}
		var rows int64
		reader := job.Reader(t.Context())
		for reader.Next() {
			rows += reader.RecordBatch().NumRows()
		}
		if reader.Release(); reader.Err() != nil || hit != step.hit || rows != step.rows {
			t.Errorf("step %d: got a hit: %t, %d rows and %v", i, hit, rows, reader.Err())
		}
	}
}

func TestThePlanCacheKeepsWhatIsUsed(t *testing.T) {
	cache, _ := openKeyed(t, "")
	hits := func(number int) bool {
		_, hit, err := cache.Plan(t.Context(), Statement{Text: fmt.Sprint("ASK {} # ", number, strings.Repeat(" ", 50_000))})
		if err != nil {
			t.Fatal(err)
		}
		return hit
	}
	hits(0)
	for number := 1; number < 100; number++ {
		if hits(number) || !hits(0) || cache.bytes > planCacheBytes {
			t.Fatalf("after %d queries, the cache has %d plans in %d bytes", number, len(cache.entries), cache.bytes)
		}
	}
	if hits(1) || !hits(99) {
		t.Error("the cache has not dropped the oldest plan first")
	}
}
