package mongo

// The choices for a large collection. The figures behind them come from BenchmarkScan, and stand in docs/mongodb.md.

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

const (
	// An index costs the server about three times as much for each document as a plain scan does.
	selectiveShare = 0.25
	// On one machine, testing a document against one condition costs as much as sending this many bytes.
	conditionBytes = 40
	// Likewise for projecting a document, which cannot pay unless the document is well above that size.
	projectionBytes = 512
	// From this size on, sending a document costs more than finding it through the _id index.
	largeDocumentBytes = 2048
	// So many readers can outrun one cursor: fewer if the network slows it.
	rangeReaders, remoteRangeReaders = 8, 4
	// A lookup of more values than this is a join's, and counting it first would double its cost.
	probedEqualities = 16
	// measuredDocuments of a sample tell the size of a projection well enough.
	measuredDocuments = 16
)

func (s *Source) projectionPays(c *collection) bool {
	return !s.loopback || c.view || c.bytes <= s.SmallBytes || c.documentBytes() > projectionBytes
}

func (s *Source) rangesPay(c *collection, readers int) bool {
	if id := c.idIndex(); id == nil || id.Clustered {
		return false
	}
	return readers >= rangeReaders || !s.loopback && readers >= remoteRangeReaders || readers > 1 && c.documentBytes() >= largeDocumentBytes
}

// tune decides between an index and a full scan, and how a full scan is filtered and split.
func (s *Source) tune(ctx context.Context, c *collection, request pipeline.Request, planned *scan) {
	find := &planned.command
	if pays, found := s.indexPays(ctx, c, find.Filter); pays {
		if found < countLimit {
			planned.readers = 1
		}
		if found <= pinpointDocuments {
			find.Filter = withoutPresenceTests(find.Filter)
		}
		return
	}
	if s.rangesPay(c, request.Parallelism) && (request.Parallelism >= remoteRangeReaders || !s.sendsLittle(ctx, c, find.Filter)) {
		planned.ranges = 2 * request.Parallelism
		find.followIDs(c)
	}
	s.dropCostlyAdvice(ctx, c, find)
	if find.hint == nil && slices.ContainsFunc(find.Filter, c.mayUseIndex) {
		find.hint = oneField("$natural", 1)
	}
}

// sendsLittle reports whether the filter leaves so few documents that sending them hardly counts.
func (s *Source) sendsLittle(ctx context.Context, c *collection, filter mongoql.Filter) bool {
	return len(filter) > 0 && s.share(ctx, c, filter) < selectiveShare
}

// indexPays reports whether an index beats a full scan, and how many documents it finds if they are under countLimit.
func (s *Source) indexPays(ctx context.Context, c *collection, filter mongoql.Filter) (pays bool, found int64) {
	served, equalities := c.indexLookup(filter)
	if equalities > probedEqualities {
		// Values that many documents share may add up to most of the collection.
		isSampled := equalities <= sampledEqualities && s.samples.has(c.name)
		return !isSampled || s.share(ctx, c, served) < selectiveShare, countLimit
	}
	if count, few := s.countLookup(ctx, c, served); few {
		return true, count
	}
	indexable := slices.DeleteFunc(slices.Clone(filter), func(clause mongoql.Clause) bool { return !c.mayUseIndex(clause) })
	return len(indexable) > 0 && s.share(ctx, c, indexable) < selectiveShare, countLimit
}

// dropCostlyAdvice is for a find whose whole filter the engine rechecks.
func (s *Source) dropCostlyAdvice(ctx context.Context, c *collection, find *command) {
	if s.loopback && len(find.Filter) > 0 {
		bytes := s.sentBytes(ctx, c, find.Projection)
		paying := slices.DeleteFunc(slices.Clone(find.Filter), func(clause mongoql.Clause) bool { return !s.clausePays(ctx, c, clause, bytes) })
		// The server tests alternatives first, and so on every document, however few the other clauses leave.
		find.Filter = slices.DeleteFunc(slices.Clone(paying), func(clause mongoql.Clause) bool {
			condition, err := clause.Condition()
			return err == nil && condition.Op == mongoql.OpOr && s.share(ctx, c, mongoql.Filter{clause}) > 0.5
		})
		if len(find.Filter) < len(paying) && !s.sendsLittle(ctx, c, find.Filter) {
			find.Filter = paying
		}
	}
}

// sentBytes is what sending one document costs, with a projection of top-level fields or none.
func (s *Source) sentBytes(ctx context.Context, c *collection, projection bson.Raw) float64 {
	if projection == nil {
		return float64(c.documentBytes())
	}
	sample, bytes := s.sample(ctx, c), 0
	sample = sample[:min(len(sample), measuredDocuments)]
	for _, doc := range sample {
		for fields := document.Of(doc).Elements(); fields.Next(); {
			if document.Of(projection).Field(string(fields.Name)).Type != 0 {
				bytes += len(fields.Value.Data)
			}
		}
	}
	return min(float64(c.documentBytes()), projectionBytes+float64(bytes)/float64(max(1, len(sample))))
}

// clausePays reports whether the documents that the clause saves cost more than the server's testing of it.
func (s *Source) clausePays(ctx context.Context, c *collection, clause mongoql.Clause, sentBytes float64) bool {
	condition, err := clause.Condition()
	if err != nil {
		return true
	}
	tests := 0
	condition.Any(func(c *mongoql.Condition) bool {
		if !c.IsLogical() {
			tests++
		}
		return false
	})
	return (1-s.share(ctx, c, mongoql.Filter{clause}))*sentBytes >= float64(tests*conditionBytes)
}
