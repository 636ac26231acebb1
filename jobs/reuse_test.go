package jobs_test

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs"
)

// openVaried opens testdata's mapping over people whose years have several types, and whose names recur.
func openVaried(t *testing.T, config jobs.Config) *jobs.Graph {
	t.Helper()
	var lines strings.Builder
	for id := range 40 {
		born := []string{"7", `"7"`, "7.5", "true", `{"$date": "2020-01-01T00:00:00Z"}`}[id%5]
		fmt.Fprintf(&lines, `{"_id": %d, "name": "n%d", "born": %s, "page": "http://example.org/%s"}`+"\n", id, id%4, born, strings.Repeat(" ", id%2))
	}
	return openLines(t, config, lines.String())
}

func answer(t *testing.T, graph *jobs.Graph, query, format string) string {
	var text strings.Builder
	if _, err := graph.QueryTo(t.Context(), jobs.Query{Text: query}, jobs.Output{Writer: &text, Format: format}); err != nil {
		t.Errorf("%s: %v", query, err)
	}
	return text.String()
}

func TestAGraphThatIsUsedAnswersAsANewOne(t *testing.T) {
	used, config := openVaried(t, jobs.Config{}), jobs.Config{Threads: 1}
	var clients sync.WaitGroup
	for pattern, formats := range map[string][]string{
		`SELECT ?p ?o { <http://example.org/person/%d> ?p ?o } ORDER BY ?p`:                                          {"json", "csv", "xml"},
		`SELECT DISTINCT ?born { ?s ex:name "n%d" ; ex:born ?born } ORDER BY STR(?born)`:                             {"json", "tsv"},
		`SELECT ?s ?x { ?s ex:born 7 BIND (STRDT("x", <x:type%d>) AS ?x) } ORDER BY DESC(?s) LIMIT 3`:                {"json", "tsv"},
		`CONSTRUCT { ?s ex:is [ ex:born ?born ] } { VALUES ?s { <http://example.org/person/%d> } ?s ex:born ?born }`: {"nt", "nq"},
	} {
		for _, format := range formats {
			for id := range 6 {
				query := fmt.Sprintf(pattern, id)
				want := answer(t, openVaried(t, config), query, format)
				clients.Go(func() {
					for range 5 {
						if got := answer(t, used, query, format); got != want {
							t.Errorf("%s: got\n%s\nwant\n%s", query, got, want)
						}
					}
				})
			}
		}
	}
	clients.Wait()
}

func TestTiesAreBrokenAlikeWhateverTheBatches(t *testing.T) {
	const query = `SELECT ?born ?name { ?s ex:name ?name ; ex:born ?born } ORDER BY ?name`
	want := answer(t, openVaried(t, jobs.Config{}), query, "tsv")
	if rows := strings.Count(want, "\n") - 1; rows != 40 {
		t.Fatalf("got %d rows", rows)
	}
	for _, size := range []int{1, 3, 7} {
		graph := openVaried(t, jobs.Config{Threads: 4, Tuning: jobs.Tuning{BatchSize: size}})
		if got := answer(t, graph, query, "tsv"); got != want {
			t.Errorf("in batches of %d: got\n%s\nwant\n%s", size, got, want)
		}
	}
}

func TestEachRunHasItsOwnTime(t *testing.T) {
	graph, seen := openVaried(t, jobs.Config{}), map[string]bool{}
	for range 5 {
		got := answer(t, graph, `SELECT ?t { <http://example.org/person/1> ex:name ?name BIND (CONCAT(?name, STR(NOW())) AS ?t) }`, "csv")
		if seen[got] {
			t.Fatalf("got %q again", got)
		}
		seen[got] = true
		time.Sleep(2 * time.Millisecond)
	}
}

func TestEachRunHasItsOwnDataErrors(t *testing.T) {
	for _, strict := range []bool{false, true} {
		graph := openVaried(t, jobs.Config{Strict: strict})
		for id := range 8 {
			query := jobs.Query{Text: fmt.Sprintf(`SELECT * { <http://example.org/person/%d> ex:page ?page }`, id/2)}
			summary, err := graph.QueryTo(t.Context(), query, jobs.Output{Writer: io.Discard, Format: "csv"})
			if faults := int64(id / 2 % 2); summary.DataErrors != faults || summary.Rows != 1-faults || (err != nil) != (strict && faults > 0) {
				t.Errorf("%s, strictly: %t: got %+v, %v", query.Text, strict, summary, err)
			}
		}
	}
}
