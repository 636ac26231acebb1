// Package op runs plans.
//
// Batches are pushed. Each operator is a consumer that is handed its input's batches, on the goroutine of
// the scan that made them, so everything between a scan and the next operator that holds rows runs in parallel.
// Leaves run one after another, each on all threads; see schedule.go.
//
// A node's batches have one column for each variable of its plan.Facts, in that order.
//
// It is not a supported API; use package jobs.
package op

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// defaultBatchSize makes the work per batch negligible, while a batch's documents still fit a core's cache.
const defaultBatchSize = 2048

// Env is what a run needs from the outside. Only Source is required.
type Env struct {
	Source             pipeline.Source
	Threads, BatchSize int
	// Memory bounds, in bytes, the rows that operators hold. With 0 there is no bound.
	Memory int64
	// Budget, if not nil, is shared with other runs, and replaces Memory.
	Budget *spill.Budget
	// Pace, if not nil, is told of each batch before it is worked on. It may wait, and an error from it ends the run.
	Pace     func(rows int) error
	Services ServiceClient
	Stats    *Stats
	// OnDataError is called for one error at a time. An error from it ends the run.
	OnDataError func(DataError) error
	// Setups, if not nil, is shared by the runs of a query whose plans differ only in their constants.
	Setups *Setups
}

// job is one run of a plan.
type job struct {
	Env
	*plan.Analysis
	setup
	ctx    context.Context
	budget *spill.Budget
	disk   *spill.Disk

	leaves  []*leaf
	cursors []*cursor
	// scans counts those that are compiled.
	scans    int
	channels map[plan.Channel]*channel
	// tops has the sorters that scans ask for their cutoffs.
	tops map[int]*spill.Sorter
	// answers counts those of remote endpoints.
	answers int
	// measures is nil unless the run is analyzed.
	measures *measures
	// err is the first fault found while the plan was compiled.
	err       error
	reporting sync.Mutex
}

// Run runs a plan, and hands the batches of its columns to emit: from several goroutines at once, unless the
// plan is ordered.
func Run(ctx context.Context, p *plan.Plan, env Env, emit func(*column.Batch) error) error {
	j := newJob(ctx, p, env)
	err := j.prepare(p, emit)
	if err == nil {
		err = j.run()
	}
	if err == nil {
		env.Setups.keep(j)
	}
	return err
}

func newJob(ctx context.Context, p *plan.Plan, env Env) *job {
	env.Threads, env.BatchSize = cmp.Or(env.Threads, runtime.GOMAXPROCS(0)), cmp.Or(env.BatchSize, defaultBatchSize)
	if env.Stats == nil {
		env.Stats = new(Stats)
	}
	if env.Budget == nil {
		env.Budget = spill.NewBudget(env.Memory)
	}
	if env.Pace == nil {
		env.Pace = func(int) error { return nil }
	}
	j := env.Setups.take(p)
	j.Env, j.Analysis, j.ctx, j.budget, j.disk = env, p.Known.Child(), ctx, env.Budget.Share(), new(spill.Disk)
	return j
}

func (j *job) prepare(p *plan.Plan, emit func(*column.Batch) error) error {
	j.compileAs(p.Root, p.Columns, sink(func(batch *column.Batch) error {
		if err := j.exprs.Err(); err != nil {
			return err
		}
		return emit(batch)
	}))
	j.Stats.cursors.Add(int64(len(j.cursors)))
	for _, c := range j.cursors {
		j.fail(c.prepare())
	}
	return j.err
}

func (j *job) run() error {
	defer j.budget.Close()
	err := j.schedule()
	return cmp.Or(err, j.exprs.Err(), j.disk.Close())
}

func (j *job) fail(err error) {
	if j.err == nil {
		j.err = err
	}
}

// expression compiles e over the columns vars. It returns nil for no expression, or after noting a fault.
func (j *job) expression(e sparql.Expr, vars []plan.Var) *expr.Program {
	if e == nil {
		return nil
	}
	program, err := expr.Compile(e, vars, j.exprs)
	if err != nil {
		j.fail(invalidError{err})
	}
	return program
}

type invalidError struct{ error }

func (e invalidError) Unwrap() error { return e.error }

// Invalid reports whether an error is a fault of the query, such as an unknown function.
func Invalid(err error) bool { return errors.As(err, new(invalidError)) }

// indexes returns the position of each wanted variable among vars, or -1.
func indexes(vars []plan.Var, wanted ...plan.Var) []int {
	positions := make([]int, len(wanted))
	for i, v := range wanted {
		positions[i] = slices.Index(vars, v)
	}
	return positions
}
