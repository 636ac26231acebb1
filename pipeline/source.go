// Package pipeline declares what the columnar engine needs from the outside: sources of documents and
// sinks of batches. The engine itself is in the packages below this one.
//
// It is not a supported API; use package jobs.
package pipeline

import (
	"context"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// Request asks for the documents of an origin. But for Strict and Range, all of it is advice: a source may return
// more documents and more fields than asked for, never fewer, and no document twice.
type Request struct {
	Origin mapping.Origin
	// Filter is rechecked by the engine.
	Filter mongoql.Filter
	// Strict holds the clauses that the engine cannot evaluate. The source applies them or fails.
	Strict mongoql.Filter
	// Range, if not empty, is one that the source gave as a Divider. Exactly the documents outside it are left out.
	Range string
	// Fields are the top-level fields that are read, besides _id. Nil means all.
	Fields []string
	// Limit, if positive, is about how many documents the engine will take before it stops.
	Limit int64
	// Parallelism is how many parts the engine reads at once.
	Parallelism int
	// BatchSize is the most documents in one Documents.
	BatchSize int
}

// Documents is a batch of well-formed BSON documents. It is lent: the source may reuse its memory once the
// function that received it returns.
type Documents struct {
	Raw [][]byte
	// Locate, if not nil, names the place of Raw[i] in its file, such as "people.json:12".
	Locate func(i int) string
	// Segment, if not nil, stands in place of Raw, whatever the batch size. Only a cache hands one out.
	// Rows then lists, in order, its documents that count, or is nil for all.
	Segment *block.Segment
	Rows    []int32
}

// Len returns the number of documents.
func (d Documents) Len() int {
	switch {
	case d.Segment == nil:
		return len(d.Raw)
	case d.Rows == nil:
		return d.Segment.Len()
	default:
		return len(d.Rows)
	}
}

// Part reads a share of a request's documents, and stops at yield's first error, which it returns.
// However it ends, it leaves no cursor or file open.
type Part func(ctx context.Context, yield func(Documents) error) error

// Examined is the work that a server reports for a request.
type Examined struct {
	Documents, Keys int64
	// Indexes names the indexes that served the filter.
	Indexes []string
}

// Source is a database or a folder. Its methods may be called concurrently.
type Source interface {
	// Describe fails, and suggests a near name, if the origin does not exist.
	Describe(ctx context.Context, origin mapping.Origin) (plan.Description, error)
	// Estimate guesses, quickly, how many documents match the filter.
	Estimate(ctx context.Context, origin mapping.Origin, filter mongoql.Filter) (int64, error)
	// Split returns parts that together give the request's documents. They may run in any order.
	Split(ctx context.Context, request Request) ([]Part, error)
	// Explain tells what Split would read: for a server, the find as it could be pasted into the shell.
	Explain(ctx context.Context, request Request) (string, error)
	Close(ctx context.Context) error
}

// Divider is a Source whose origins can be shared out among processes. A range is a JSON object that only the source
// understands, and each document lies in exactly one range of a division.
type Divider interface {
	// Divide returns count ranges of about equal size, or none if the origin can only be read whole.
	Divide(ctx context.Context, origin mapping.Origin, count int) ([]string, error)
	// Range returns one range, or "", of a division that is the same for all callers while the origin is unchanged.
	Range(ctx context.Context, origin mapping.Origin, index, count int) (string, error)
}

// Server is a Source whose descriptions are Remote.
type Server interface {
	Source
	// Count returns exactly how many documents match. The origin is Countable, and the filter mongoql.Exact.
	Count(ctx context.Context, origin mapping.Origin, filter mongoql.Filter) (int64, error)
	// Analyze has the server run the request and report its work.
	Analyze(ctx context.Context, request Request) (Examined, error)
}
