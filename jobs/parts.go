package jobs

import (
	"context"
	"io"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/store/arrowipc"
)

// Part is one of Count shares of a job, which separate processes can run. Together they give the whole result, and a
// row stands in two of them only where [Graph.Explain] says that a final distinct is needed. The zero value is the
// whole job.
type Part struct {
	// Index counts from 0.
	Index, Count int
	// Plan is a file with the result of [Graph.PlanParts]. Without one, the source must not change while parts run.
	Plan string
}

// PlanOptions says how to divide a source.
type PlanOptions struct {
	Parts int
	// Snapshot has all parts read a MongoDB database at the present cluster time.
	Snapshot bool
	// Query is the one whose stages the plan describes, or nil for the dump. The ranges serve any job.
	Query *Query
}

// PlanParts returns the content of a plan file: JSON with the ranges of each collection, and with stages that a
// system such as Spark can run over the results of [Graph.LeafTo]. It holds no password.
func (g *Graph) PlanParts(ctx context.Context, options PlanOptions) ([]byte, error) {
	var text, file, base string
	if query := options.Query; query != nil {
		text, file, base = query.Text, query.File, query.Base
	}
	return g.engine.MakePlanFile(ctx, options.Parts, options.Snapshot, text, file, base)
}

// LeafTo writes a part of a leaf of the stages in part.Plan, as an Arrow IPC stream with the columns of [Graph.Dump]
// or of [Graph.Query]. The plan gives each leaf's number of parts.
func (g *Graph) LeafTo(ctx context.Context, leaf int, part Part, out io.Writer) (Summary, error) {
	start := time.Now()
	job, err := g.engine.PlanLeaf(ctx, leaf, engine.Part(part))
	if err != nil {
		return Summary{}, err
	}
	content := job.Content()
	layout := records.Terms(content.Variables)
	if content.Graph {
		layout = records.Graph()
	}
	counts, err := job.Run(ctx, func(context.Context) (pipeline.Sink, error) { return arrowipc.NewStream(out, layout), nil })
	summary := summaryOf(job, counts)
	summary.Elapsed = time.Since(start)
	return summary, err
}
