package mongo

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

const (
	defaultBatchSize = 1024
	samplesPerRange  = 20
)

// Split returns parts that share one cursor, or that each have their own on a range of _id. Each part runs once.
func (s *Source) Split(ctx context.Context, request pipeline.Request) ([]pipeline.Part, error) {
	planned, err := s.planScan(ctx, request)
	if err != nil {
		return nil, err
	}
	request.BatchSize = cmp.Or(request.BatchSize, defaultBatchSize)
	commands := s.commands(ctx, planned)
	var parts []pipeline.Part
	for _, c := range commands {
		shared := newStream(s, c, request)
		for range max(1, planned.readers/len(commands)) {
			parts = append(parts, shared.part())
		}
	}
	for _, q := range planned.local {
		parts[0] = applyLocally(parts[0], q, request.BatchSize)
	}
	return parts, ctx.Err()
}

// commands cuts the _id index at sampled values. Unlike $gte and $lt, which match within one type, min and max are
// places in the index, so the ranges cover every type. If sampling fails, there is one range.
func (s *Source) commands(ctx context.Context, planned scan) []command {
	commands := []command{planned.command}
	if planned.ranges < 2 {
		return commands
	}
	// The server groups and sorts under the collection's collation, as its index does.
	sampled, _ := s.aggregate(ctx, planned.command.Collection, []bson.M{
		{"$sample": bson.M{"size": samplesPerRange * planned.ranges}}, {"$group": bson.M{"_id": "$_id"}}, {"$sort": bson.M{"_id": 1}},
	})
	sampled = slices.DeleteFunc(sampled, func(doc []byte) bool {
		id := document.Of(doc).Field("_id")
		return id.Type == bson.TypeMinKey || id.Type == bson.TypeMaxKey
	})
	ranges := min(planned.ranges, len(sampled))
	for i := 1; i < ranges; i++ {
		next := planned.command
		next.min = sampled[i*len(sampled)/ranges]
		commands[i-1].max = next.min
		commands = append(commands, next)
	}
	// A range excludes its end, even an open one, so the greatest possible _id needs a find of its own.
	greatest, top := planned.command, mongoql.NewClause("_id", bson.MaxKey{})
	commands[len(commands)-1].max, greatest.Filter = top.Raw(), mongoql.And(greatest.Filter, mongoql.Filter{top})
	return append(commands, greatest)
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
