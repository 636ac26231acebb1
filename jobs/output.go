package jobs

import (
	"context"
	"io"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/output"
)

// Output is a place to write to. Files appear only once all of a job's outputs are complete.
type Output struct {
	// Path is a file, compressed if it ends in ".gz" or ".zst". A path that ends in a separator is a folder, in
	// which the file is named after Query.File.
	Path string
	// Writer is used instead of Path, and is not closed.
	Writer io.Writer
	// Format is nq, nt, ttl, trig, jsonld or rdfxml for a graph; table, tsv, csv, json or xml for the result of
	// SELECT or ASK; or parquet or arrow for either. If it is empty, Path's extension decides.
	Format string
	// Fallbacks are for when neither names a format: the first that suits the job is used. Without any, that is
	// nq or tsv.
	Fallbacks []string
	// Split, if positive, cuts a graph into numbered files of this many triples: graph.00000.nt and so on.
	Split int64
}

// Summary is the account of a job. After an error it tells how far the job came.
type Summary struct {
	// Rows counts solutions, or quads if Quads is true.
	Rows  int64
	Quads bool
	// Documents counts those that were read from the source.
	Documents int64
	// DataErrors counts the values that were skipped because they give no valid term.
	DataErrors int64
	// Files are those that were written.
	Files   []string
	Elapsed time.Duration
}

// QueryTo runs a query once, and writes its result to every output.
func (g *Graph) QueryTo(ctx context.Context, query Query, outputs ...Output) (Summary, error) {
	return g.write(ctx, &query, outputs)
}

// DumpTo scans the source once, and writes the graph to every output.
func (g *Graph) DumpTo(ctx context.Context, _ DumpOptions, outputs ...Output) (Summary, error) {
	return g.write(ctx, nil, outputs)
}

func (g *Graph) write(ctx context.Context, query *Query, outputs []Output) (Summary, error) {
	start := time.Now()
	job, err := g.plan(ctx, query)
	if err != nil {
		return Summary{}, err
	}
	specs, content := make([]output.Spec, len(outputs)), job.Content()
	for i, o := range outputs {
		specs[i] = output.Spec(o)
	}
	targets, err := output.Resolve(specs, content)
	if err != nil {
		return Summary{}, engine.Invalid(err)
	}
	var sink *output.Sink
	counts, err := job.Run(ctx, func(ctx context.Context) (_ pipeline.Sink, err error) {
		sink, err = output.Open(ctx, targets)
		return sink, err
	})
	summary := Summary{
		Rows: counts.Rows, Quads: content.Graph, Documents: counts.Documents, DataErrors: counts.DataErrors, Elapsed: time.Since(start),
	}
	if err == nil {
		summary.Files = sink.Paths()
	}
	return summary, err
}
