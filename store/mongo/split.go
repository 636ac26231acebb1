package mongo

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

const (
	defaultBatchSize = 1024
	samplesPerRange  = 20
)

// Split returns parts that share one cursor, or that each have their own on a range of _id. Each part runs once.
func (s *Source) Split(ctx context.Context, request pipeline.Request) ([]pipeline.Part, error) {
	if q := request.Origin.Derived; q != nil && q.Summary != nil {
		return s.splitSummary(request), nil
	}
	var planned scan
	err := s.persist(ctx, func() (err error) {
		planned, err = s.planScan(ctx, request)
		return err
	})
	if err != nil {
		return nil, err
	}
	request.BatchSize = cmp.Or(request.BatchSize, defaultBatchSize)
	var parts []pipeline.Part
	for _, c := range s.commands(ctx, planned) {
		shared := newSharedCursor(newCursor(s, c, request.Limit, s.newResumption(ctx, planned.collection, c)), request)
		for range max(1, planned.readers/max(1, planned.ranges)) {
			part := shared.part()
			for _, q := range planned.local {
				part = applyLocally(part, q, request.BatchSize)
			}
			parts = append(parts, part)
		}
	}
	return parts, ctx.Err()
}

// commands returns a scan's finds. If sampling fails, there is one range.
func (s *Source) commands(ctx context.Context, planned scan) (commands []command) {
	switch {
	case planned.idle:
		return nil
	case planned.within != nil:
		return planned.within.commands(planned.command)
	case planned.ranges < 2:
		return []command{planned.command}
	}
	sampled, _ := s.sampleIDs(ctx, planned.collection, samplesPerRange*planned.ranges)
	for _, r := range rangesOf(sampled, max(1, min(planned.ranges, len(sampled)))) {
		commands = append(commands, r.commands(planned.command)...)
	}
	return commands
}

// applyLocally returns a part that gives the result of a find on another part's documents.
func applyLocally(read pipeline.Part, q *mongoql.Query, batchSize int) pipeline.Part {
	return func(ctx context.Context, yield func(pipeline.Documents) error) error {
		deriver, err := match.NewDeriver(q)
		if err != nil {
			return err
		}
		defer context.AfterFunc(ctx, deriver.Interrupt)()
		emit := func(docs [][]byte) error {
			for chunk := range slices.Chunk(docs, batchSize) {
				if err := yield(pipeline.Documents{Raw: chunk}); err != nil {
					return err
				}
			}
			return nil
		}
		full := errors.New("the limit is reached")
		err = read(ctx, func(docs pipeline.Documents) error {
			if err := deriver.Add(docs.Raw); err != nil {
				return cmp.Or(ctx.Err(), err)
			}
			if deriver.Full() {
				return full
			}
			return deriver.Flush(emit)
		})
		if err != nil && !errors.Is(err, full) {
			return err
		}
		return deriver.Finish(emit)
	}
}
