// Package retry paces the attempts to reach a server that is away.
//
// It is not a supported API; use package jobs.
package retry

import (
	"context"
	"fmt"
	"time"
)

const (
	firstPause   = 100 * time.Millisecond
	longestPause = 5 * time.Second
)

// Policy says how an outage is ridden out. The zero value tries for ever, in silence.
type Policy struct {
	// Patience, if positive, is how long one outage may last.
	Patience time.Duration
	// Notify, if not nil, is told of each failure that is followed by another attempt.
	Notify func(cause error, pause time.Duration)
}

// Backoff is the course of one outage. It is for one goroutine.
type Backoff struct {
	Policy
	since time.Time
	pause time.Duration
}

// Wait pauses after a failure, twice as long as the last time. It returns an error if no attempt should follow.
func (b *Backoff) Wait(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if b.pause == 0 {
		b.since = time.Now()
	}
	if b.Patience > 0 && time.Since(b.since) > b.Patience {
		return fmt.Errorf("giving up after %s: %w", b.Patience, cause)
	}
	b.pause = min(max(2*b.pause, firstPause), longestPause)
	if b.Notify != nil {
		b.Notify(cause, b.pause)
	}
	return Sleep(ctx, b.pause)
}

// Reset ends the outage.
func (b *Backoff) Reset() { b.pause = 0 }

// Sleep pauses, unless the context ends first.
func Sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-time.After(pause):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
