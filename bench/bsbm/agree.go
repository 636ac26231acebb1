package bsbm

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Ask runs the query on a graph, and hands each batch of its result to visit.
func (q Query) Ask(ctx context.Context, graph *jobs.Graph, visit func(arrow.RecordBatch)) error {
	result, err := graph.Query(ctx, jobs.Query{Text: q.Text})
	if err != nil {
		return err
	}
	defer result.Release()
	for result.Next() {
		visit(result.RecordBatch())
	}
	return result.Err()
}

// Agree fails unless the graph and Find give the same rows, and returns how many those are.
func (q Query) Agree(ctx context.Context, graph *jobs.Graph, db *mongo.Database) (int, error) {
	found, err := q.Find(ctx, db)
	if err != nil {
		return 0, err
	}
	var got, want []string
	for _, row := range found {
		want = append(want, line(len(row), func(i int) string {
			if row[i].IsAbsent() {
				return ""
			}
			text, _ := document.AppendForm(nil, row[i])
			return string(text)
		}))
	}
	if err := q.Ask(ctx, graph, func(batch arrow.RecordBatch) { got = append(got, q.lines(batch)...) }); err != nil {
		return 0, err
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		return 0, fmt.Errorf("wrong answer to\n%s\ngot %q,\nbut the finds give %q", q.Text, got, want)
	}
	return len(got), nil
}

func (q Query) lines(batch arrow.RecordBatch) (lines []string) {
	columns := batch.Columns()
	if q.Graph {
		columns = columns[2:3]
	}
	for row := range int(batch.NumRows()) {
		lines = append(lines, line(len(columns), func(i int) string {
			if columns[i].IsNull(row) {
				return ""
			}
			if term, ok := columns[i].(*array.Struct); ok {
				return term.Field(1).ValueStr(row)
			}
			return columns[i].ValueStr(row)
		}))
	}
	return lines
}

// line keeps what both sides know of each value: the end of an IRI, and of a midnight its day.
func line(width int, value func(int) string) string {
	cells := make([]string, width)
	for i := range cells {
		text := strings.TrimSuffix(value(i), "T00:00:00Z")
		cells[i] = text
		if strings.HasPrefix(text, "http://") && !strings.Contains(text, ".example/") {
			cells[i] = text[strings.LastIndexAny(text, "/#")+1:]
		}
	}
	return strings.Join(cells, "\t")
}
