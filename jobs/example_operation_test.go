package jobs_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func newFolder() string {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	return folder
}

func ExampleInit() {
	mapping, err := jobs.Init(context.Background(), jobs.Config{Source: "testdata/people.jsonl", Base: "https://example.com/"})
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(mapping) {
		if strings.Contains(line, "rr:template") {
			fmt.Print(line)
		}
	}
	// Output: rr:subjectMap [ rr:template "https://example.com/people/{$._id}" ; rr:class ex:Person ] ;
}

func ExampleCheck() {
	findings, err := jobs.Check(context.Background(), jobs.Config{Mappings: []string{"testdata/mapping.ttl"}, Source: "testdata"})
	if err != nil {
		log.Fatal(err)
	}
	// Nobody has the field that line 10 reads.
	for _, finding := range findings {
		fmt.Printf("%s:%d, fatal: %t\n", finding.File, finding.Line, finding.Severity >= jobs.SeverityData)
	}
	// Output: testdata/mapping.ttl:10, fatal: false
}

func ExampleGraph_Dump() {
	graph := people()
	defer graph.Close()

	reader, err := graph.Dump(context.Background(), jobs.DumpOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Release()
	var subjects []string
	for reader.Next() {
		column := reader.RecordBatch().Column(0)
		for row := range column.Len() {
			subjects = append(subjects, strings.Clone(column.ValueStr(row)))
		}
	}
	if err := reader.Err(); err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(subjects), "quads, from", slices.Min(subjects), "to", slices.Max(subjects))
	// Output: 5 quads, from http://example.org/person/1 to http://example.org/person/3
}

func ExampleGraph_Explain() {
	graph := people()
	defer graph.Close()

	plan, err := graph.Explain(context.Background(), jobs.ExplainOptions{Query: &jobs.Query{Text: `SELECT ?p { ?p ex:name "Ada" }`}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("reads people:", strings.Contains(plan, "people"))
	// Output: reads people: true
}

func ExampleGraph_DumpOnSchedule() {
	graph, folder := people(), newFolder()
	defer graph.Close()
	defer os.RemoveAll(folder)

	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	when := jobs.Schedule{Cron: "@every 1s", OnRun: func(_ time.Time, summary jobs.Summary, err error) {
		fmt.Println(summary.Rows, "quads, error:", err)
		stop()
	}}
	output := jobs.Output{Path: filepath.Join(folder, "people-%Y%m%d-%H%M%S.nq.zst")}
	if err := graph.DumpOnSchedule(ctx, when, jobs.DumpOptions{Keep: 7}, output); err != nil {
		log.Fatal(err)
	}
	// Output: 5 quads, error: <nil>
}

func ExampleGraph_PlanParts() {
	ctx, graph, folder := context.Background(), people(), newFolder()
	defer graph.Close()
	defer os.RemoveAll(folder)

	plan, err := graph.PlanParts(ctx, jobs.PlanOptions{Parts: 2})
	if err != nil {
		log.Fatal(err)
	}
	part := jobs.Part{Count: 2, Plan: filepath.Join(folder, "plan.json")}
	if err := os.WriteFile(part.Plan, plan, 0o644); err != nil {
		log.Fatal(err)
	}
	var quads int64
	for part.Index = range part.Count { // Each part could run on a machine of its own.
		summary, err := graph.DumpTo(ctx, jobs.DumpOptions{Part: part}, jobs.Output{Writer: io.Discard})
		if err != nil {
			log.Fatal(err)
		}
		quads += summary.Rows
	}
	fmt.Println(quads, "quads")
	// Output: 5 quads
}

func ExampleGraph_Feed() {
	graph, state := people(), newFolder()
	defer graph.Close()
	defer os.RemoveAll(state)

	// The first run sends the whole graph, and the second what has changed since.
	for range 2 {
		var patches bytes.Buffer
		summary, err := graph.Feed(context.Background(), jobs.FeedOptions{State: state, Writer: &patches, Once: true})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(summary.Added, "added,", strings.Count(patches.String(), "\nA "), "lines of RDF Patch that say so")
	}
	// Output:
	// 5 added, 5 lines of RDF Patch that say so
	// 0 added, 0 lines of RDF Patch that say so
}

func ExampleServe() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	ask := func(address string) {
		defer stop()
		response, err := http.PostForm(address+"sparql", url.Values{"query": {`ASK { [] ex:name "Ada" }`}, "format": {"tsv"}})
		if err != nil {
			log.Fatal(err)
		}
		defer response.Body.Close()
		if _, err := io.Copy(os.Stdout, response.Body); err != nil {
			log.Fatal(err)
		}
	}
	config := jobs.Config{Mappings: []string{"testdata/mapping.ttl"}, Source: "testdata"}
	options := jobs.ServeOptions{Listen: "127.0.0.1:0", OnReady: func(address string) { go ask(address) }}
	if err := jobs.Serve(ctx, config, options); err != nil {
		log.Fatal(err)
	}
	// Output: true
}
