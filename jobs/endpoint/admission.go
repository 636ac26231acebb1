package endpoint

// Nobody knows what a query costs before it runs, so each starts as a light one. It turns heavy once it has handled
// lightRows, has run for lightTime, or has more of an answer than can be held back. Only half of the running
// queries may be heavy. One that finds no place among them has sent nothing yet: it is stopped, which frees its
// memory and its cursors, and it starts afresh when it gets one. So half of the places turn over quickly, always.
//
// Heavy queries also take turns at the processor, since the Go scheduler would otherwise put a light query's
// goroutine behind all of theirs. A turn ends by the clock, so a query that waits for its source or its client
// holds nobody up.

import (
	"context"
	"errors"
	"net/http"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// lightRows counts a document once, and a row once for each operator. It is about ten milliseconds of work.
	lightRows = 50_000
	lightTime = time.Second
	turnTime  = 20 * time.Millisecond
	// queueFactor is how many queries may wait in each lane, for each that may run.
	queueFactor = 8
)

var (
	errDeferred  = errors.New("the query must wait for a place among the heavy ones")
	errQueueFull = refusal{http.StatusServiceUnavailable, "the server is busy: too many queries are waiting"}
	errNoPlace   = refusal{http.StatusServiceUnavailable, "the server is busy: the query's time ran out while it waited for others"}
)

// lane is a number of places, and a bounded queue for them in order of arrival.
type lane struct {
	places  chan struct{}
	waiting atomic.Int64
	queue   int64
}

func (l *lane) tryEnter() bool {
	select {
	case l.places <- struct{}{}:
		return true
	default:
		return false
	}
}

func (l *lane) enter(ctx context.Context) error {
	if l.tryEnter() {
		return nil
	}
	defer l.waiting.Add(-1)
	if l.waiting.Add(1) > l.queue {
		return errQueueFull
	}
	select {
	case l.places <- struct{}{}:
		return nil
	case <-ctx.Done():
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return errNoPlace
	}
	return context.Cause(ctx)
}

func (l *lane) leave() { <-l.places }

type admission struct {
	running, heavy lane
	turns          chan struct{}
}

func newAdmission(queries int) *admission {
	queue := int64(queueFactor * queries)
	return &admission{
		running: lane{places: make(chan struct{}, queries), queue: queue},
		heavy:   lane{places: make(chan struct{}, max(1, queries/2)), queue: queue},
		// A query has a goroutine for each core, but often cannot keep them all busy.
		turns: make(chan struct{}, max(2, runtime.GOMAXPROCS(0)/2)),
	}
}

// run calls work once, or twice if the first call was stopped before it had turned heavy.
func (a *admission) run(ctx context.Context, work func(*ticket) error) error {
	if err := a.attempt(ctx, false, work); !errors.Is(err, errDeferred) {
		return err
	}
	if err := a.heavy.enter(ctx); err != nil {
		return err
	}
	return a.attempt(ctx, true, work)
}

func (a *admission) attempt(ctx context.Context, heavy bool, work func(*ticket) error) error {
	t := &ticket{admission: a, heavy: heavy}
	t.ctx, t.cancel = context.WithCancelCause(ctx)
	defer t.end()
	if err := a.running.enter(ctx); err != nil {
		return err
	}
	defer a.running.leave()
	defer time.AfterFunc(lightTime, func() { _ = t.turnHeavy() }).Stop()
	err := work(t)
	if err != nil && t.ctx.Err() != nil {
		return context.Cause(t.ctx)
	}
	return err
}

// ticket is one attempt at a query, which must run under its ctx.
type ticket struct {
	admission *admission
	ctx       context.Context
	cancel    context.CancelCauseFunc
	rows      atomic.Int64

	mutex sync.Mutex
	heavy bool

	// queuing lets one of the query's goroutines wait for a turn, and the others for that one.
	queuing sync.Mutex
	hasTurn atomic.Bool
	turn    *time.Timer
}

// turnHeavy takes a place among the heavy queries, or else stops the attempt.
func (t *ticket) turnHeavy() error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if !t.heavy && t.ctx.Err() == nil {
		if t.heavy = t.admission.heavy.tryEnter(); !t.heavy {
			t.cancel(errDeferred)
		}
	}
	return context.Cause(t.ctx)
}

// pace is op.Env.Pace.
func (t *ticket) pace(rows int) error {
	if t.rows.Add(int64(rows)) <= lightRows || t.hasTurn.Load() {
		return nil
	}
	if err := t.turnHeavy(); err != nil {
		return err
	}
	t.queuing.Lock()
	defer t.queuing.Unlock()
	if t.hasTurn.Load() {
		return nil
	}
	select {
	case t.admission.turns <- struct{}{}:
		t.hasTurn.Store(true)
		t.turn = time.AfterFunc(turnTime, t.endTurn)
		return nil
	case <-t.ctx.Done():
		return context.Cause(t.ctx)
	}
}

func (t *ticket) endTurn() {
	t.hasTurn.Store(false)
	<-t.admission.turns
}

func (t *ticket) end() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.cancel(nil)
	if t.turn != nil && t.turn.Stop() {
		t.endTurn()
	}
	if t.heavy {
		t.admission.heavy.leave()
	}
}
