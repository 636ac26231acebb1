package conformance

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/w3c"
	"github.com/quadrille-rdf/quadrille/jobs"
)

// ask has the real writer of a format write the answer, and reads that back. The formats are those of w3c.Read.
func ask(ctx context.Context, graph *jobs.Graph, query jobs.Query, format string) (w3c.Answer, error) {
	var out bytes.Buffer
	if _, err := graph.QueryTo(ctx, query, jobs.Output{Writer: &out, Format: format}); err != nil {
		return w3c.Answer{}, err
	}
	return w3c.Read(out.String(), format)
}

// rows returns a line for each solution, with the IRIs of the namespace as ":name", and "-" for an unbound variable.
func rows(t *testing.T, graph *jobs.Graph, query string) (lines []string) {
	t.Helper()
	answer, err := ask(t.Context(), graph, jobs.Query{Text: prologue + query}, "json")
	must(t, err)
	for _, row := range answer.Rows {
		cells := make([]string, len(row))
		for i, term := range row {
			if cells[i] = strings.Replace(term.Value, namespace, ":", 1); term.IsZero() {
				cells[i] = "-"
			}
		}
		lines = append(lines, strings.Join(cells, " "))
	}
	return lines
}
