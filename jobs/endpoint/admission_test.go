package endpoint

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// These tests run on a fake clock.

func untilStopped(t *ticket) error {
	<-t.ctx.Done()
	return t.ctx.Err()
}

func TestAQueryThatOnlyWaitsGivesItsPlaceUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newAdmission(2)
		outcomes := make(chan error, 2)
		for _, timeout := range []time.Duration{time.Hour, time.Minute} {
			ctx, cancel := context.WithTimeout(t.Context(), timeout)
			defer cancel()
			go func() { outcomes <- a.run(ctx, untilStopped) }()
			time.Sleep(time.Millisecond)
		}
		start := time.Now()
		if err := a.run(t.Context(), func(*ticket) error { return nil }); err != nil || time.Since(start) > lightTime {
			t.Errorf("a light query waited %s, and got %v", time.Since(start), err)
		}
		if waiter, runner := <-outcomes, <-outcomes; !errors.Is(waiter, errNoPlace) || !errors.Is(runner, context.DeadlineExceeded) {
			t.Errorf("got %v and %v", waiter, runner)
		}
		if held := len(a.running.places) + len(a.heavy.places); held != 0 {
			t.Errorf("%d places are still held", held)
		}
	})
}

func TestHeavyQueriesTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const steps, step = 200, turnTime / 10
		a := newAdmission(32)
		a.turns = make(chan struct{}, 2)
		start := time.Now()
		var queries sync.WaitGroup
		var early atomic.Int64
		work := func(t *ticket) error {
			for range steps {
				if err := t.pace(lightRows + 1); err != nil {
					return err
				}
				time.Sleep(step)
			}
			return nil
		}
		for range 8 {
			queries.Go(func() {
				if err := a.run(t.Context(), work); err != nil {
					t.Error(err)
				}
				if time.Since(start) < 3*steps*step {
					early.Add(1)
				}
			})
		}
		queries.Wait()
		if total := time.Since(start); early.Load() > 0 || total > 5*steps*step || len(a.turns) > 0 {
			t.Errorf("%d of 8 ran ahead, all took %s, and %d turns are still held", early.Load(), total, len(a.turns))
		}
	})
}
