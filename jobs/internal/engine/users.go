package engine

import (
	"context"
	"errors"
	"sync"
)

var errClosed = errors.New("the graph is closed")

// users are those that use an engine's source, which must not be closed under them. It is safe for concurrent use.
type users struct {
	mutex  sync.Mutex
	active map[*user]struct{}
	closed bool
	left   sync.WaitGroup
}

type user struct{ cancel context.CancelCauseFunc }

// enter reports whether the source is still open. If so, leave must follow.
func (u *users) enter(who *user) bool {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if u.closed {
		return false
	}
	if u.active == nil {
		u.active = map[*user]struct{}{}
	}
	u.active[who] = struct{}{}
	u.left.Add(1)
	return true
}

func (u *users) leave(who *user) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	delete(u.active, who)
	u.left.Done()
}

// close cancels them all, and waits until they have left.
func (u *users) close() {
	u.mutex.Lock()
	u.closed = true
	for who := range u.active {
		who.cancel(errClosed)
	}
	u.mutex.Unlock()
	u.left.Wait()
}

// use runs work on the source, with a context that Close ends.
func (e *Engine) use(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	who := &user{cancel}
	if !e.users.enter(who) {
		return Invalid(errClosed)
	}
	defer e.users.leave(who)
	return causeOf(ctx, work(ctx))
}
