package pipeline

import "github.com/quadrille-rdf/quadrille/pipeline/column"

// The columns of a batch of quads. Graph is unbound for the default graph.
const (
	Subject = iota
	Predicate
	Object
	Graph
)

// Sink takes the batches of one job: quads, or the rows of a query.
type Sink interface {
	// Write may be called from several goroutines at once. Batches from one goroutine keep their order.
	Write(batch *column.Batch) error
	// Commit completes the output and makes it visible.
	Commit() error
	// Abort discards what it can. It does nothing after Commit.
	Abort()
}
