package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs/internal/archive"
	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/jobs/internal/schedule"
	"github.com/quadrille-rdf/quadrille/store/output"
)

// Schedule says when to dump.
type Schedule struct {
	// Cron has five fields, or six with the seconds first, or is a word such as "@daily" or "@every 10m". Its times
	// are local, unless it starts with a zone such as "CRON_TZ=UTC ".
	Cron string
	// Timeout, if positive, bounds each run.
	Timeout time.Duration
	// OnRun, which may be nil, is told how each run ended.
	OnRun func(due time.Time, summary Summary, err error)
}

// DumpTo scans the source once, and writes the graph to every output. A MongoDB cursor that dies is resumed.
func (g *Graph) DumpTo(ctx context.Context, options DumpOptions, outputs ...Output) (Summary, error) {
	d, err := g.newDump(options, outputs, options.Keep != 0)
	if err != nil {
		return Summary{}, err
	}
	return d.run(ctx, time.Now())
}

// DumpOnSchedule dumps at each of the schedule's times, and leaves out those that pass while it does. In a file's
// path, %Y, %m, %d, %H, %M and %S stand for that time in UTC, and %% for a percent sign. Each file gets a manifest.
//
// A run that fails does not end the schedule. The context does, and the result is then nil unless a run was cut short.
func (g *Graph) DumpOnSchedule(ctx context.Context, when Schedule, options DumpOptions, outputs ...Output) error {
	times, err := schedule.Parse(when.Cron)
	if err == nil && when.Timeout < 0 {
		err = errors.New("the timeout cannot be negative")
	}
	if err != nil {
		return engine.Invalid(err)
	}
	d, err := g.newDump(options, outputs, true)
	if err != nil {
		return err
	}
	if _, _, err := d.prepare(ctx, time.Now()); errors.Is(err, ErrInvalid) {
		return err
	}
	var final error
	_ = times.Run(ctx, func(ctx context.Context, due time.Time) error {
		summary, err := d.runWithin(ctx, due, when.Timeout)
		if ctx.Err() != nil && err != nil || errors.Is(err, ErrOutputClosed) || engine.IsClosed(err) {
			final = err
		} else if when.OnRun != nil {
			when.OnRun(due, summary, err)
		}
		return final
	})
	return final
}

// dump can be run many times.
type dump struct {
	DumpOptions
	graph   *Graph
	outputs []Output
	// patterns has the zero value for an output whose path is taken as it is.
	patterns []archive.Pattern
	// recurs is true if every file gets a manifest, and paths are patterns.
	recurs bool
}

func (g *Graph) newDump(options DumpOptions, outputs []Output, recurs bool) (_ *dump, err error) {
	d := &dump{DumpOptions: options, graph: g, outputs: outputs, patterns: make([]archive.Pattern, len(outputs)), recurs: recurs}
	for i, o := range outputs {
		if recurs && o.Writer == nil && !strings.Contains(o.Path, "://") {
			if d.patterns[i], err = archive.ParsePattern(o.Path); err != nil {
				return nil, engine.Invalid(err)
			}
		}
	}
	switch {
	case options.Keep < 0:
		return nil, engine.Invalid(errors.New("the number of dumps to keep cannot be negative"))
	case options.Keep > 0 && !slices.ContainsFunc(d.patterns, archive.Pattern.HasTime):
		return nil, engine.Invalid(errors.New("--keep needs an output with the time in its name, such as shop-%Y-%m-%d.nq"))
	}
	return d, nil
}

func (d *dump) prepare(ctx context.Context, at time.Time) (*engine.Job, []output.Target, error) {
	job, err := d.graph.planDump(ctx, d.DumpOptions)
	if err != nil {
		return nil, nil, err
	}
	outputs := slices.Clone(d.outputs)
	for i, pattern := range d.patterns {
		if pattern != (archive.Pattern{}) {
			outputs[i].Path = pattern.Path(at)
		}
	}
	targets, err := resolve(job, outputs)
	if err == nil && d.Manifest && !slices.ContainsFunc(targets, func(t output.Target) bool { return t.IsStored() }) {
		err = engine.Invalid(errors.New("a manifest needs an output that is a regular file"))
	}
	return job, targets, err
}

func (d *dump) runWithin(ctx context.Context, due time.Time, timeout time.Duration) (Summary, error) {
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, timeout, fmt.Errorf("timed out after %s", timeout))
		defer cancel()
	}
	return d.run(ctx, due)
}

func (d *dump) run(ctx context.Context, at time.Time) (summary Summary, err error) {
	defer func(start time.Time) { summary.Elapsed = time.Since(start) }(time.Now())
	job, targets, err := d.prepare(ctx, at)
	if err != nil {
		return summary, err
	}
	for _, pattern := range d.patterns {
		defer pattern.RemoveFolders(at)
		if err := pattern.MakeFolders(at); err != nil {
			return summary, err
		}
	}
	if !d.Manifest && !d.recurs {
		summary, _, err = write(ctx, job, targets)
		return summary, err
	}
	manifest := archive.Manifest{Time: at.UTC(), Provenance: job.Provenance(ctx)}
	summary, stored, err := write(ctx, job, targets)
	if err != nil {
		return summary, err
	}
	manifest.Finished = time.Now().UTC()
	manifest.Quads, manifest.Documents, manifest.DataErrors = summary.Rows, summary.Documents, summary.DataErrors
	return summary, d.record(ctx, job, manifest, stored)
}

// record removes no old dump before every new one has its manifest.
func (d *dump) record(ctx context.Context, job *engine.Job, manifest archive.Manifest, stored []output.Stored) error {
	for _, s := range stored {
		if err := manifest.Write(ctx, s, d.patterns[s.Output]); err != nil {
			return err
		}
	}
	for _, s := range stored {
		if pattern := d.patterns[s.Output]; d.Keep > 0 && pattern.HasTime() {
			for _, fault := range pattern.Keep(ctx, d.Keep, s.Path, manifest.Time) {
				job.Warn(fault.Error())
			}
		}
	}
	return nil
}
