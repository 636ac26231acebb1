package engine

import (
	"cmp"
	"context"
	"errors"

	"github.com/quadrille-rdf/quadrille/jobs/feed"
)

// Feed runs a feed of the engine's graph. It fills in what the engine knows; config.Notice may be nil.
func (e *Engine) Feed(ctx context.Context, config feed.Config) (summary feed.Summary, err error) {
	if len(e.config.Mappings) == 0 {
		return summary, Invalid(errors.New("a feed needs a mapping that stays the same; write one with quadrille init, and name it with --mapping"))
	}
	notice := config.Notice
	config.Plan, config.Source, config.Warn = e.planner.Feed(), e.Source, e.warn
	config.Env = (&run{Job: &Job{engine: e}}).env()
	config.Notice = func(message string) {
		if notice != nil {
			e.reporting.Lock()
			defer e.reporting.Unlock()
			notice(message)
		}
	}
	// A failure while the feed stops must not pass for the end of the context, so use is not told of it.
	refused := e.use(ctx, func(ctx context.Context) error {
		summary, err = feed.Run(ctx, config)
		return nil
	})
	if errors.Is(err, feed.ErrNoStream) {
		return summary, Invalid(err)
	}
	return summary, cmp.Or(refused, classified(err))
}
