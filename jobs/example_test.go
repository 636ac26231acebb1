package jobs_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func people() *jobs.Graph {
	graph, err := jobs.Open(context.Background(), jobs.Config{Mappings: []string{"testdata/mapping.ttl"}, Source: "testdata"})
	if err != nil {
		log.Fatal(err)
	}
	return graph
}

func Example() {
	ctx := context.Background()
	graph, err := jobs.Open(ctx, jobs.Config{
		Mappings: []string{"testdata/mapping.ttl"},
		Source:   "testdata", // or "mongodb://localhost/people"
	})
	if err != nil {
		log.Fatal(err)
	}
	defer graph.Close()

	query := jobs.Query{Text: `SELECT ?name ?born { ?p ex:name ?name OPTIONAL { ?p ex:born ?born } } ORDER BY ?name`}
	if _, err := graph.QueryTo(ctx, query, jobs.Output{Writer: os.Stdout, Format: "table"}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// name      born
	// --------  ----
	// "Ada"     1815
	// "Edsger"
	// "Grace"   1906
}

func ExampleGraph_Query() {
	graph := people()
	defer graph.Close()

	reader, err := graph.Query(context.Background(), jobs.Query{Text: `SELECT ?p { ?p ex:born ?year } ORDER BY DESC(?year)`})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Release()
	for reader.Next() {
		terms := reader.RecordBatch().Column(0).(*array.Struct)
		kinds, values := terms.Field(0).(*array.String), terms.Field(1).(*array.String)
		for row := range terms.Len() {
			fmt.Println(kinds.Value(row), values.Value(row))
		}
	}
	if err := reader.Err(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// iri http://example.org/person/2
	// iri http://example.org/person/1
}

func ExampleGraph_DumpTo() {
	graph := people()
	defer graph.Close()

	summary, err := graph.DumpTo(context.Background(), jobs.DumpOptions{}, jobs.Output{Writer: io.Discard, Format: "parquet"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Rows, "quads from", summary.Documents, "documents")
	// Output: 5 quads from 3 documents
}

func ExampleErrInvalid() {
	graph := people()
	defer graph.Close()

	_, err := graph.Query(context.Background(), jobs.Query{Text: `SELECT * {`})
	fmt.Println(errors.Is(err, jobs.ErrInvalid))
	// Output: true
}
