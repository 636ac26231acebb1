package mongo

// A summary is a pipeline that the planner made. This file judges whether one beats a find, and runs it.

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// Costs in nanoseconds, as measured for docs/pipelines.md. Only their ratios matter.
const (
	// A find costs this much for each document, for projecting it, for each item that the engine takes from an array,
	// and for each byte: on one machine, or over a link that carries 50 MB a second.
	sendCost, projectCost, itemCost = 600, 800, 300
	localByteCost, remoteByteCost   = 2.5, 20.0
	// A pipeline costs this much for each document and each of its bytes.
	loadCost, loadByteCost = 500, 0.2
	// Its $group costs this much for each document or item, for each test on it, and for each class that it sends.
	groupCost, testCost, classCost = 500, 500, 8000
	// indexStepCost is that of a document which is reached through an index.
	indexStepCost = 5000
	// minSaving allows for a find's work being spread over more cores than a pipeline's.
	// minSummarized is the fewest documents that are worth a trial.
	minSaving, minSummarized = 0.3, 1000
)

// comparison holds the costs of a find and of a summary.
type comparison struct {
	find, summary float64
	// sent is how many of the find's documents the summary sends.
	sent, documents float64
	// ofItems is true if those two count the items of an array.
	ofItems bool
}

func (c comparison) pays() bool { return c.summary < (1-minSaving)*c.find }

func (c comparison) String() string {
	unit := "documents"
	if c.ofItems {
		unit = "items"
	}
	return fmt.Sprintf("expected to send %.0f of %.0f %s, at %.0f%% of a find's cost", c.sent, c.documents, unit, 100*c.summary/max(c.find, 1))
}

// compare returns the zero comparison for a summary that is plainly no gain.
func (s *Source) compare(ctx context.Context, c *collection, q *mongoql.Query) comparison {
	compared, _ := s.comparisons.get(ctx, q.String(), sampleLifetime, func() (comparison, error) {
		if q.Summary.Top > 0 {
			return s.compareTop(ctx, c, q), ctx.Err()
		}
		if q.Summary.Thins {
			return s.compareThinned(ctx, c, q), ctx.Err()
		}
		return s.compareClasses(ctx, c, q), ctx.Err()
	})
	return compared
}

// findCost is that of sending one document, of which so many bytes are wanted.
func (s *Source) findCost(c *collection, wanted float64) float64 {
	byteCost := remoteByteCost
	if s.loopback {
		byteCost = localByteCost
	}
	if s.projectionPays(c) {
		return sendCost + projectCost + wanted*byteCost
	}
	return sendCost + float64(c.documentBytes())*byteCost
}

func (s *Source) compareClasses(ctx context.Context, c *collection, q *mongoql.Query) comparison {
	documentCost, unitCost := loadCost+float64(c.documentBytes())*loadByteCost, float64(groupCost+q.Summary.Tests*testCost)
	if c.documents < minSummarized || q.Summary.Array == "" && documentCost+unitCost > s.findCost(c, float64(c.documentBytes())) {
		return comparison{}
	}
	documents, sample := float64(s.estimate(ctx, c, q.Filter)), s.sample(ctx, c)
	bytes, items := extent(sample, q.Summary)
	compared := comparison{documents: documents, find: documents * (s.findCost(c, bytes) + items*itemCost)}
	units := documents * max(items, 1)
	if compared.summary = documents*documentCost + units*unitCost; documents < minSummarized || !compared.pays() {
		return comparison{}
	}
	compared.sent = s.guessClasses(ctx, q, len(sample), units)
	compared.summary += compared.sent * (classCost + s.findCost(c, bytes/max(items, 1)))
	return compared
}

// extent returns the mean size of the fields that a find would send, and the mean length of the summary's array.
func extent(sample [][]byte, summary *mongoql.Summary) (bytes, items float64) {
	for _, doc := range sample {
		for fields := document.Of(doc).Elements(); fields.Next(); {
			if name := string(fields.Name); name == "_id" || slices.Contains(summary.Fields, name) {
				if bytes += float64(len(name) + len(fields.Value.Data)); name == summary.Array {
					items += float64(len(mongoql.ItemsOf(fields.Value)))
				}
			}
		}
	}
	return bytes / float64(max(1, len(sample))), items / float64(max(1, len(sample)))
}

// guessClasses runs the pipeline on a sample. The share of classes of one in it is about the chance that a further
// document starts a new class, so the guess errs on the high side.
func (s *Source) guessClasses(ctx context.Context, q *mongoql.Query, sampled int, units float64) float64 {
	stages := []bson.M{{"$sample": bson.M{"size": sampled}}}
	for _, stage := range q.Pipeline {
		only := stage.Index(0)
		stages = append(stages, bson.M{only.Key(): only.Value()})
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	classes, err := s.aggregate(ctx, q.Collection, append(stages, bson.M{"$project": bson.M{mongoql.WeightField: 1}}))
	if err != nil || len(classes) == 0 {
		return units
	}
	var seen, alone float64
	for _, class := range classes {
		weight := integerField(document.Of(class), mongoql.WeightField)
		if seen += float64(weight); weight == 1 {
			alone++
		}
	}
	return float64(len(classes)) + max(0, units-seen)*alone/seen
}

func (s *Source) compareTop(ctx context.Context, c *collection, q *mongoql.Query) comparison {
	path := q.Summary.SortedBy
	documents, sample := float64(max(1, s.estimate(ctx, c, q.Filter))), s.sample(ctx, c)
	bytes, _ := extent(sample, q.Summary)
	sent := min(documents, float64(q.Summary.Top)+documents*tiedShare(sample, path))
	walked := (float64(q.Summary.Top) + sent) * float64(c.documents) / documents
	return comparison{documents: documents, sent: sent, find: documents * s.findCost(c, bytes), summary: walked*indexStepCost + sent*classCost}
}

// isSorted asks for the proof that an index has the order of SPARQL: its values are of one kind, none is NaN, and
// strings are compared by their bytes. A small collection is not worth the probes.
func (s *Source) isSorted(ctx context.Context, c *collection, path string) bool {
	sorted, _ := s.sorted.get(ctx, [2]string{c.name, path}, descriptionLifetime, func() (bool, error) {
		if c.collated || c.bytes <= s.SmallBytes || !s.probeField(ctx, c, path).uniform {
			return false, ctx.Err()
		}
		bounded, cancel := context.WithTimeout(ctx, probeTimeout)
		defer cancel()
		return errors.Is(s.db.Collection(c.name).FindOne(bounded, bson.M{path: math.NaN()}).Err(), mongo.ErrNoDocuments), ctx.Err()
	})
	return sorted
}

// tiedShare returns the part of the sample that repeats the commonest value at a path.
func tiedShare(sample [][]byte, path string) float64 {
	counts, most := map[string]int{}, 1
	for _, doc := range sample {
		if value, err := bson.Raw(doc).LookupErr(strings.Split(path, ".")...); err == nil && len(value.Value) > 0 {
			counts[string(value.Value)]++
			most = max(most, counts[string(value.Value)])
		}
	}
	return float64(most-1) / float64(max(1, len(sample)))
}

// splitSummary returns one part, which turns to the fallback if the server refuses the pipeline or runs into a limit
// before the first document. So it does if too few documents are sure to be among the top ones.
func (s *Source) splitSummary(request pipeline.Request) []pipeline.Part {
	q := request.Origin.Derived
	read := func(ctx context.Context, stages []bson.Raw, yield func(pipeline.Documents) error) error {
		plain := request
		plain.Origin.Derived, plain.Parallelism = &mongoql.Query{Collection: q.Collection, Pipeline: stages}, 1
		parts, err := s.Split(ctx, plain)
		if err != nil {
			return err
		}
		return parts[0](ctx, yield)
	}
	return []pipeline.Part{func(ctx context.Context, yield func(pipeline.Documents) error) error {
		started := false
		err := read(ctx, q.Pipeline, func(documents pipeline.Documents) error {
			started = true
			return yield(documents)
		})
		_, refused := errors.AsType[mongo.ServerError](err)
		mayFallBack := refused && !mongo.IsNetworkError(err) || err == nil && q.Summary.Top > 0
		if started || ctx.Err() != nil || !mayFallBack {
			return err
		}
		return read(ctx, q.Summary.Fallback, yield)
	}}
}

// isAggregable needs _id to tell documents apart. A scan that resumes after a lost cursor could count a class twice.
func (s *Source) isAggregable(c *collection) bool {
	return !c.view && c.idIndex() != nil && c.hasUniqueIDs() && s.steady == nil
}
