package cache

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
)

// snapshot is the source of one job. Once it has given a table of an origin, it gives no other.
type snapshot struct {
	pipeline.Source
	schemas map[mapping.Origin]*schema
	find    finder

	mutex  sync.Mutex
	tables map[*schema]*table
}

func (s *snapshot) table(ctx context.Context, origin mapping.Origin, scanning bool) *table {
	schema := s.schemas[origin]
	if schema == nil {
		return nil
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	t, asked := s.tables[schema]
	if !asked || t == nil && scanning {
		t = s.find(ctx, schema, scanning)
		s.tables[schema] = t
	}
	return t
}

// serving returns the table that serves a request, or nil.
func (s *snapshot) serving(ctx context.Context, request pipeline.Request, scanning bool) *table {
	if schema := s.schemas[request.Origin]; schema == nil || len(request.Strict) > 0 || request.Range != "" || !schema.has(request.Fields) {
		return nil
	}
	return s.table(ctx, request.Origin, scanning)
}

func (s *snapshot) Describe(ctx context.Context, origin mapping.Origin) (plan.Description, error) {
	if t := s.table(ctx, origin, false); t != nil {
		return plan.Description{Documents: int64(t.count), Cached: true, UniqueForms: t.unique, Indexed: t.indexed}, nil
	}
	return s.Source.Describe(ctx, origin)
}

func (s *snapshot) Estimate(ctx context.Context, origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	if t := s.table(ctx, origin, false); t != nil {
		return t.estimate(filter), nil
	}
	return s.Source.Estimate(ctx, origin, filter)
}

func (s *snapshot) Split(ctx context.Context, request pipeline.Request) ([]pipeline.Part, error) {
	t := s.serving(ctx, request, false)
	if t == nil && s.readsAll(ctx, request) {
		t = s.serving(ctx, request, true)
	}
	if t == nil {
		return s.Source.Split(ctx, request)
	}
	batches := t.batches(request)
	var taken atomic.Int64
	part := func(ctx context.Context, yield func(pipeline.Documents) error) error {
		for next := taken.Add(1); next <= int64(len(batches)) && ctx.Err() == nil; next = taken.Add(1) {
			if err := yield(batches[next-1]); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	parts := make([]pipeline.Part, min(max(request.Parallelism, 1), len(batches)))
	for i := range parts {
		parts[i] = part
	}
	return parts, nil
}

// readsAll reports whether the live source would go through the whole origin for a request.
func (s *snapshot) readsAll(ctx context.Context, request pipeline.Request) bool {
	description, err := s.Source.Describe(ctx, request.Origin)
	return err == nil && request.Limit <= 0 && !pushdown.Selective(request.Filter, description.Indexed)
}

func (s *snapshot) Explain(ctx context.Context, request pipeline.Request) (string, error) {
	t := s.serving(ctx, request, false)
	if t == nil {
		return s.Source.Explain(ctx, request)
	}
	if served := t.access(request.Filter); served != nil {
		return fmt.Sprintf("look up %s in the cache of %s", request.Filter, t.origin) + by(t.paths(served)), nil
	}
	return fmt.Sprintf("scan the cache of %s, %d documents", t.origin, t.count), nil
}

func by(paths []string) string {
	if paths == nil {
		return ""
	}
	return ", by " + strings.Join(paths, ", ")
}

// Close leaves the live source open.
func (s *snapshot) Close(context.Context) error { return nil }

// serverSnapshot is the snapshot of a server. Only an origin that has no table is described as countable.
type serverSnapshot struct {
	*snapshot
	server pipeline.Server
}

func (s serverSnapshot) Count(ctx context.Context, origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	return s.server.Count(ctx, origin, filter)
}

func (s serverSnapshot) Analyze(ctx context.Context, request pipeline.Request) (pipeline.Examined, error) {
	t := s.serving(ctx, request, false)
	if t == nil {
		return s.server.Analyze(ctx, request)
	}
	if served := t.access(request.Filter); served != nil {
		return pipeline.Examined{Documents: int64(served.found), Keys: int64(served.found), Indexes: t.paths(served)}, nil
	}
	return pipeline.Examined{Documents: int64(t.count)}, nil
}
