package dumps

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

const shopMapping = "testdata/shop.ttl"

func TestMain(m *testing.M) { testenv.Main(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectError(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

// shop returns the collections of shopMapping as JSON lines. Customers have _ids of several types, and some share a code.
func shop(orders int) map[string][]string {
	collections, customers := map[string][]string{}, orders/4
	for i := range orders {
		collections["orders"] = append(collections["orders"],
			fmt.Sprintf(`{"_id": %d, "buyer": %d, "year": %d, "note": "order \"%[1]d\"\né"}`, i, i*7%customers, 2020+i%3))
	}
	for i := range customers {
		id := fmt.Sprintf([]string{`%d`, `"c%d"`, `{"$oid": "%024d"}`}[i%3], i)
		collections["customers"] = append(collections["customers"],
			fmt.Sprintf(`{"_id": %s, "code": "%d", "name": "n%d", "city": "city%d", "vip": %s}`, id, i-i%10/9, i, i%7, []string{"true", "null"}[i%2]))
	}
	return collections
}

func insert(t testing.TB, db *mongo.Database, collections map[string][]string) {
	t.Helper()
	for name, lines := range collections {
		docs := make([]bson.Raw, len(lines))
		for i, line := range lines {
			must(t, bson.UnmarshalExtJSON([]byte(line), false, &docs[i]))
		}
		if len(docs) > 0 {
			_, err := db.Collection(name).InsertMany(t.Context(), docs)
			must(t, err)
		}
	}
}

func export(t testing.TB, collections map[string][]string) (folder string) {
	folder = t.TempDir()
	for name, lines := range collections {
		must(t, os.WriteFile(folder+"/"+name+".jsonl", []byte(strings.Join(lines, "\n")), 0o644))
	}
	return folder
}

func open(t testing.TB, config jobs.Config) *jobs.Graph {
	t.Helper()
	if config.Mappings == nil {
		config.Mappings = []string{shopMapping}
	}
	graph, err := jobs.Open(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { graph.Close() })
	return graph
}

func sortedLines(text string) []string { return slices.Sorted(strings.Lines(text)) }

func dump(t testing.TB, graph *jobs.Graph, options jobs.DumpOptions) []string {
	t.Helper()
	var text bytes.Buffer
	_, err := graph.DumpTo(t.Context(), options, jobs.Output{Writer: &text})
	must(t, err)
	return sortedLines(text.String())
}

func expectLines(t testing.TB, what string, got, want []string) {
	t.Helper()
	if slices.Sort(got); !slices.Equal(got, want) {
		at := 0
		for at < min(len(got), len(want)) && got[at] == want[at] {
			at++
		}
		t.Fatalf("%s: got %d lines, want %d; they part at\n%q\n%q", what, len(got), len(want), got[at:min(at+1, len(got))], want[at:min(at+1, len(want))])
	}
}

// interrupter is an output that calls a function before each write.
type interrupter struct {
	text   bytes.Buffer
	before func()
}

func (w *interrupter) Write(data []byte) (int, error) {
	w.before()
	return w.text.Write(data)
}
