package jobs_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow-go/v18/arrow/array"
	"go.uber.org/goleak"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// openPeople opens testdata's mapping over this many documents, which all have the field.
func openPeople(t *testing.T, config jobs.Config, documents int, field string) *jobs.Graph {
	t.Helper()
	var lines strings.Builder
	for id := range documents {
		fmt.Fprintf(&lines, "{\"_id\": %d, %s}\n", id, field)
	}
	return openLines(t, config, lines.String())
}

// openLines opens testdata's mapping over people in JSON lines.
func openLines(t *testing.T, config jobs.Config, lines string) *jobs.Graph {
	t.Helper()
	config.Mappings, config.Source = []string{"testdata/mapping.ttl"}, t.TempDir()
	if err := os.WriteFile(filepath.Join(config.Source, "people.jsonl"), []byte(lines), 0o644); err != nil {
		t.Fatal(err)
	}
	graph, err := jobs.Open(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { graph.Close() })
	return graph
}

func drain(reader array.RecordReader, err error) (string, error) {
	if err != nil {
		return "", err
	}
	defer reader.Release()
	var text strings.Builder
	for reader.Next() {
		if err := array.RecordToJSON(reader.RecordBatch(), &text); err != nil {
			return "", err
		}
	}
	return strings.TrimSpace(text.String()), reader.Err()
}

func TestRecords(t *testing.T) {
	graph := openPeople(t, jobs.Config{}, 1, `"born": 7`)
	const quad = `{"datatype":"http://www.w3.org/2001/XMLSchema#integer","graph":null,"language":null,"object":"7",` +
		`"object_kind":"literal","predicate":"http://example.org/born","subject":"http://example.org/person/0"}`
	var readers sync.WaitGroup
	for query, want := range map[string]string{
		`ASK { ?s ex:born 7 }`:             `{"boolean":true}`,
		`ASK { ?s ex:born 8 }`:             `{"boolean":false}`,
		`CONSTRUCT WHERE { ?s ?p ?o }`:     quad,
		`SELECT ?s ?none { ?s ex:born 7 }`: `{"none":null,"s":{"datatype":null,"kind":"iri","language":null,"value":"http://example.org/person/0"}}`,
	} {
		readers.Go(func() {
			if got, err := drain(graph.Query(t.Context(), jobs.Query{Text: query})); got != want || err != nil {
				t.Errorf("%s: got %s, %v", query, got, err)
			}
		})
	}
	if got, err := drain(graph.Dump(t.Context(), jobs.DumpOptions{})); got != quad || err != nil {
		t.Errorf("dump: got %s, %v", got, err)
	}
	readers.Wait()
}

func TestAnUnfinishedReaderEnds(t *testing.T) {
	graph := openPeople(t, jobs.Config{Tuning: jobs.Tuning{BatchSize: 3}}, 1000, `"name": "x"`)
	start := func(ctx context.Context) array.RecordReader {
		reader, err := graph.Dump(ctx, jobs.DumpOptions{})
		if err != nil || !reader.Next() {
			t.Fatal(err)
		}
		return reader
	}
	before := goleak.IgnoreCurrent()
	start(t.Context()).Release()
	goleak.VerifyNone(t, before)

	ctx, cancel := context.WithCancel(t.Context())
	cancelled := start(ctx)
	cancel()
	if _, err := drain(cancelled, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: got %v", err)
	}

	orphan := start(t.Context())
	if err := graph.Close(); err != nil {
		t.Fatal(err)
	}
	_, during := drain(orphan, nil)
	_, after := graph.Dump(t.Context(), jobs.DumpOptions{})
	if got := fmt.Sprint(during, ", ", after); got != "the graph is closed, the graph is closed" {
		t.Errorf("after Close: got %s", got)
	}
}

func TestDataErrors(t *testing.T) {
	const field = `"name": "x", "page": "not an IRI"`
	var warnings []string
	graph := openPeople(t, jobs.Config{OnWarning: func(w jobs.Warning) { warnings = append(warnings, w.Message) }}, 50, field)
	summary, err := graph.DumpTo(t.Context(), jobs.DumpOptions{}, jobs.Output{Writer: io.Discard})
	if err != nil || summary.Rows != 50 || summary.DataErrors != 50 || len(warnings) != 11 || !strings.Contains(warnings[0], "<#Person>") {
		t.Errorf("got %+v, %v and %q", summary, err, warnings)
	}
	_, err = openPeople(t, jobs.Config{Strict: true}, 50, field).DumpTo(t.Context(), jobs.DumpOptions{}, jobs.Output{Writer: io.Discard})
	if !strings.Contains(fmt.Sprint(err), "<#Person>") || errors.Is(err, jobs.ErrInvalid) {
		t.Errorf("strict: got %v", err)
	}
}

func TestAnUnknownFunctionIsRefusedWhereNothingMatches(t *testing.T) {
	graph := openPeople(t, jobs.Config{AllowedServices: []string{"http://example.org/sparql"}}, 1, `"born": 7`)
	for _, query := range []string{
		`ASK { ?s ex:unmapped ?o FILTER(ex:f(?o)) }`,
		`ASK { ?s ex:born ?o OPTIONAL { ?s ex:unmapped ?x FILTER(ex:f(?x)) } }`,
		`ASK { ?s ex:unmapped ?o FILTER NOT EXISTS { BIND(1 + ex:f(?o) AS ?x) } }`,
		`SELECT (SUM(ex:f(?o)) AS ?n) (COUNT(*) AS ?all) { ?s ex:unmapped ?o } GROUP BY ?s`,
		`SELECT ?s { ?s ex:unmapped ?o } ORDER BY ex:f(?o)`,
	} {
		_, err := drain(graph.Query(t.Context(), jobs.Query{Text: query}))
		if !errors.Is(err, jobs.ErrInvalid) || !strings.Contains(err.Error(), "unknown function <http://example.org/f>") {
			t.Errorf("%s: got %v", query, err)
		}
	}
	remote := jobs.Query{Text: `ASK { SERVICE <http://example.org/sparql> { ?s ?p ?o FILTER(ex:f(?o)) } }`}
	if _, err := graph.Explain(t.Context(), jobs.ExplainOptions{Query: &remote}); err != nil {
		t.Errorf("another endpoint may know the function: %v", err)
	}
}

func TestInvalidConfig(t *testing.T) {
	mappings := []string{"testdata/mapping.ttl"}
	for want, config := range map[string]jobs.Config{
		"no mapping is given":         {},
		"no source is given":          {Mappings: mappings},
		"people.jsonl:1":              {Mappings: []string{"testdata/people.jsonl"}},
		"cannot be negative":          {Mappings: mappings, Threads: -1},
		`unknown optimizer rule "x"`:  {Mappings: mappings, Tuning: jobs.Tuning{DisabledRules: []string{"x"}}},
		"must be an http:// or https": {Mappings: mappings, AllowedServices: []string{"example.org"}},
	} {
		if _, err := jobs.Open(t.Context(), config); !errors.Is(err, jobs.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
