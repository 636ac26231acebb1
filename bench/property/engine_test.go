package property

import (
	"context"
	"fmt"
	"hash/fnv"
	"sync"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// patience turns a hang into a failure.
const patience = time.Minute

// tuning holds the settings that must not change an answer. The zero value is what users get.
type tuning struct {
	Disabled           []string
	BatchSize, Threads int
	Memory             int64
	// Distortion, unless it is 0, seeds false estimates. They lead to the plans of large collections, such as bind joins.
	Distortion int
}

// borrows picks the runs, half of the random ones, whose plan was made for other constants if that can be.
func (t tuning) borrows() bool { return t.Threads == 1 }

// catalog is the planner's view of a source.
type catalog struct {
	ctx        context.Context
	source     pipeline.Source
	distortion int
}

func (c catalog) Describe(origin mapping.Origin) (plan.Description, error) {
	description, err := c.source.Describe(c.ctx, origin)
	if c.distortion != 0 {
		description.Documents, description.Worthwhile, description.Distant = 1_000_000, true, c.distortion > 1
	}
	return description, err
}

func (c catalog) Estimate(origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	if c.distortion == 0 {
		return c.source.Estimate(c.ctx, origin, filter)
	}
	hash := fnv.New32()
	fmt.Fprint(hash, c.distortion, origin, filter)
	return []int64{0, 1, 30, 1000, 1_000_000}[hash.Sum32()%5], nil
}

// outcome is what the engine made of a job.
type outcome struct {
	plan *plan.Plan
	rows [][]rdf.Term
}

// run runs a query or, if that is nil, the dump. The outcome has a plan unless planning failed.
func (w *world) run(ctx context.Context, source pipeline.Source, query *sparql.Query, settings tuning) (got outcome, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	options := planner.Options{Catalog: catalog{ctx, source, settings.Distortion}, Disabled: settings.Disabled}
	env := op.Env{Source: source, Threads: settings.Threads, BatchSize: settings.BatchSize, Memory: settings.Memory, Services: w.remote}
	switch {
	case query == nil:
		got.plan, err = w.planner.Dump(options)
	case settings.borrows():
		got.plan, err = w.borrowPlan(ctx, query, options, &env)
	default:
		got.plan, err = w.planner.Query(query, options)
	}
	if err != nil {
		return outcome{}, err
	}
	var mutex sync.Mutex
	err = op.Run(ctx, got.plan, env, func(batch *column.Batch) error {
		mutex.Lock()
		defer mutex.Unlock()
		for row := range batch.Rows {
			terms := make([]rdf.Term, len(batch.Columns))
			for i, c := range batch.Columns {
				terms[i] = c.Term(row)
			}
			got.rows = append(got.rows, terms)
		}
		return nil
	})
	return got, err
}
