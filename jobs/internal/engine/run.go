package engine

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
)

const (
	// reportedDataErrors is how many of a job's data errors become warnings. The rest are only counted.
	reportedDataErrors = 10
	progressInterval   = 200 * time.Millisecond
)

// Counts is the work that a job has done.
type Counts struct {
	Rows, Documents, DataErrors int64
	// ExpectedDocuments is an estimate for a dump until all are read, and zero for a query.
	ExpectedDocuments int64
}

// run is one execution of a job.
type run struct {
	*Job
	stats            op.Stats
	rows, dataErrors atomic.Int64
}

func (r *run) counts() Counts {
	exact := r.documents > 0 && r.stats.AllRead()
	counts := Counts{Rows: r.rows.Load(), Documents: r.stats.Documents.Load(), DataErrors: r.dataErrors.Load(), ExpectedDocuments: r.documents}
	if exact {
		counts.ExpectedDocuments = counts.Documents
	}
	return counts
}

func (r *run) env() op.Env {
	config := &r.engine.config
	return op.Env{
		Source: r.source(), Threads: config.Threads, BatchSize: config.BatchSize, Memory: r.engine.jobMemory(),
		Budget: r.Budget, Pace: r.Pace, Services: r.engine.services, Stats: &r.stats, OnDataError: r.onDataError, Setups: r.setups,
	}
}

func (r *run) onDataError(fault op.DataError) error {
	switch count := r.dataErrors.Add(1); {
	case r.engine.config.Strict:
		return fault
	case count <= reportedDataErrors:
		r.engine.warn("skipped: " + fault.Error())
	case count == reportedDataErrors+1:
		r.engine.warn("further data errors are counted but not shown")
	}
	return nil
}

// Run opens a sink, writes the job's batches to it, and commits it if all goes well. The sink's context is the job's.
func (j *Job) Run(ctx context.Context, open func(context.Context) (pipeline.Sink, error)) (Counts, error) {
	r := &run{Job: j}
	err := j.engine.use(ctx, func(ctx context.Context) error {
		sink, err := open(ctx)
		if err != nil {
			return err
		}
		defer sink.Abort()
		defer r.reportProgress()()
		return r.into(ctx, sink)
	})
	return r.counts(), err
}

func (r *run) into(ctx context.Context, sink pipeline.Sink) error {
	err := op.Run(ctx, r.Plan, r.env(), func(batch *column.Batch) error {
		r.rows.Add(int64(batch.Rows))
		return sink.Write(batch)
	})
	if err != nil {
		return classified(err)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if r.isDump && !r.isPart() {
		for _, barren := range r.stats.Barren() {
			r.engine.warn(fmt.Sprintf("%s:%d: triples map %s gave no triples", barren.Place.File, barren.Place.Line, barren.Name))
		}
	}
	return sink.Commit()
}

func classified(err error) error {
	if err != nil && op.Invalid(err) {
		return Invalid(err)
	}
	return err
}

// reportProgress reports until the function that it returns is called.
func (r *run) reportProgress() (stop func()) {
	report := r.engine.config.Progress
	if report == nil {
		return func() {}
	}
	var reporter sync.WaitGroup
	done := make(chan struct{})
	reporter.Go(func() {
		for ticks := time.Tick(progressInterval); ; {
			select {
			case <-done:
				return
			case <-ticks:
				r.engine.reporting.Lock()
				report(r.counts())
				r.engine.reporting.Unlock()
			}
		}
	})
	return func() {
		close(done)
		reporter.Wait()
	}
}

// Explain returns the plan as text. With analyze it runs the plan, and adds what it measured.
func (j *Job) Explain(ctx context.Context, analyze bool) (text string, err error) {
	r := &run{Job: j}
	err = j.engine.use(ctx, func(ctx context.Context) (err error) {
		text, err = op.Explain(ctx, j.Plan, r.env(), analyze)
		return classified(err)
	})
	return text, err
}
