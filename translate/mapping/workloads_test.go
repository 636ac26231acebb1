package mapping_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

func workload(t testing.TB, path string) []mapping.Input {
	t.Helper()
	text, err := os.ReadFile(testenv.Shared(t, "workloads", path))
	if err != nil {
		t.Fatal(err)
	}
	return []mapping.Input{{Name: path, Text: string(text)}}
}

func TestWorkloadsLoadUnchanged(t *testing.T) {
	for path, want := range map[string]int{
		"taxref/mapping.ttl": 150, "gtfs/gtfs.xr2rml.ttl": 85,
		"gtfs/gtfs-csv.rml.ttl": 13, "gtfs/gtfs-json.rml.ttl": 13, "gtfs/gtfs-rdb.r2rml.ttl": 13,
	} {
		loaded, faults := mapping.Load(workload(t, path), mapping.Options{})
		// One of TAXREF's 151 is a stray predicate-object map.
		faults = slices.DeleteFunc(faults, func(f mapping.Fault) bool { return f.Warning && strings.Contains(f.Message, "<#TM_SBG_Polyn_BN4>") })
		if len(faults) > 0 {
			t.Errorf("%s: %v", path, faults)
		} else if got := len(loaded.TriplesMaps); got != want {
			t.Errorf("%s has %d triples maps, want %d", path, got, want)
		}
	}
}

func BenchmarkLoadTAXREF(b *testing.B) {
	files := workload(b, "taxref/mapping.ttl")
	for b.Loop() {
		if loaded, faults := mapping.Load(files, mapping.Options{}); loaded == nil {
			b.Fatal(faults)
		}
	}
}
