package jobs

import (
	"context"

	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
)

// Query is a SPARQL 1.1 query. It may use the mapping's prefixes without declaring them.
type Query struct {
	Text string
	// File is read if Text is empty, and names the query in errors.
	File string
	// Base overrides Config.Base for this query's relative IRIs.
	Base string
}

// DumpOptions is where options of a dump go. The zero value asks for the whole graph.
type DumpOptions struct{}

// ExplainOptions says which plan to explain.
type ExplainOptions struct {
	// Query is nil for the plan of a dump.
	Query *Query
	// Analyze runs the plan, and adds rows, times and the server's own account.
	Analyze bool
}

// Query starts a query and returns its result, which the caller must release. Releasing it early cancels the work.
// When Next returns false, Err tells whether the result was complete.
//
// SELECT gives a struct<kind, value, datatype, language> column for each variable, null where it is unbound; kind is
// "iri", "blank" or "literal". ASK gives one row with the column "boolean". CONSTRUCT and DESCRIBE give the
// columns of [Graph.Dump].
func (g *Graph) Query(ctx context.Context, query Query) (array.RecordReader, error) {
	return g.read(ctx, &query)
}

// Dump starts a dump and returns each quad once, in no set order, in a reader like that of [Graph.Query].
//
// Its string columns are subject, predicate, object, datatype, language, graph and object_kind. Blank nodes
// start with "_:", and graph is null for the default graph.
func (g *Graph) Dump(ctx context.Context, _ DumpOptions) (array.RecordReader, error) {
	return g.read(ctx, nil)
}

func (g *Graph) read(ctx context.Context, query *Query) (array.RecordReader, error) {
	job, err := g.plan(ctx, query)
	if err != nil {
		return nil, err
	}
	return job.Reader(ctx), nil
}

// Explain returns a plan for people to read, with the finds that it sends. Its wording may change between versions.
func (g *Graph) Explain(ctx context.Context, options ExplainOptions) (string, error) {
	job, err := g.plan(ctx, options.Query)
	if err != nil {
		return "", err
	}
	return job.Explain(ctx, options.Analyze)
}

// plan plans a dump if there is no query.
func (g *Graph) plan(ctx context.Context, query *Query) (*engine.Job, error) {
	if query == nil {
		return g.engine.PlanDump(ctx)
	}
	return g.engine.PlanQuery(ctx, query.Text, query.File, query.Base)
}
