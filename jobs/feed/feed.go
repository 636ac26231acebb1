// Package feed keeps the graph of a mapping up to date, and sends the quads that come and go to outputs.
//
// One goroutine, the keeper, turns scans and change events into steps of the state. Each step stores its patches in the
// state's outbox, from where one courier for each output delivers them.
//
// It is not a supported API; use package jobs.
package feed

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs/internal/schedule"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/store/delta"
	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/store/state"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// oncePatience is how long a run that is meant to end waits for a server.
const oncePatience = time.Minute

// ErrNoStream means that a feed was asked to follow a source that can only be scanned.
var ErrNoStream = errors.New("it has no change stream; use --once or --schedule to scan it for differences")

// Config describes a feed.
type Config struct {
	Plan   *plan.Plan
	Source pipeline.Source
	// Env gives the batch size and takes the data errors.
	Env        op.Env
	State      string
	CacheBytes int64
	Outputs    []delta.Output
	// Once ends the feed when it has caught up with the present.
	Once bool
	// Schedule, if not nil, says when to scan the inputs that have no change stream.
	Schedule *schedule.Schedule
	// Metrics, if not empty, is the address on which to serve metrics and health.
	Metrics string
	// Warn and Notice may be called from several goroutines.
	Warn, Notice func(message string)
}

// Summary is the account of one run.
type Summary struct {
	Seq, Added, Deleted, Events, Documents, DataErrors int64
}

// feed is what the keeper and the couriers share.
type feed struct {
	Config
	state   *state.State
	monitor *monitor
}

// Run runs a feed. When the context ends, it delivers what it has committed, and returns the context's cause.
func Run(ctx context.Context, config Config) (Summary, error) {
	f := &feed{Config: config, monitor: newMonitor()}
	var err error
	if f.state, err = state.Open(config.State, config.CacheBytes); err != nil {
		return Summary{}, err
	}
	err = f.run(ctx)
	if closing := f.state.Close(); closing != nil && (err == nil || errors.Is(err, context.Cause(ctx))) {
		err = closing
	}
	_, last, _ := f.state.Range()
	return f.monitor.summary(last), err
}

func (f *feed) run(ctx context.Context) (err error) {
	defer pipeline.Recover(&err)
	work, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		select {
		case <-f.state.Failed():
			stop(f.state.Err())
		case <-work.Done():
		}
	}()
	k, err := newKeeper(work, f)
	if err != nil {
		return err
	}
	if k.post, err = openPost(work, f, stop); err != nil {
		return causeOr(work, err)
	}
	defer k.post.close()
	stopServing, err := f.serveMetrics(k.post)
	if err != nil {
		return err
	}
	defer stopServing()
	if err = causeOr(work, k.run(work)); err != nil {
		stop(err)
	}
	if undelivered := k.post.finish(work); undelivered != nil && (err == nil || errors.Is(err, context.Cause(ctx))) {
		return undelivered
	}
	return err
}

// causeOr replaces an error that follows from the end of the context by the reason for that end.
func causeOr(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// policy returns how to ride out an outage of the source or an output.
func (f *feed) policy(name string) retry.Policy {
	policy := retry.Policy{Notify: func(cause error, pause time.Duration) {
		f.monitor.fail(name, cause)
		f.Warn(fmt.Sprintf("%s: %v; trying again in %s", name, cause, pause))
	}}
	if f.Once {
		policy.Patience = oncePatience
	}
	return policy
}

// recovered ends an outage, if there is one.
func (f *feed) recovered(name string) {
	if f.monitor.recover(name) {
		f.Notice(name + ": working again")
	}
}
