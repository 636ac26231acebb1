package cache

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quadrille-rdf/quadrille/store/mongo"
)

// patience is how long a job waits for the stream before it reads live.
const patience = time.Second

// version is the tables of a database at one place of its change stream.
type version struct {
	tables map[*schema]*table
	// time is passed: the tables show every write up to it.
	time mongo.ClusterTime
	// floor is when the last scan ended. Before that time, replayed changes may undo what the scan saw.
	floor mongo.ClusterTime
	// loading is true while the stream stands still for a scan.
	loading bool
	// superseded is closed when there is a later version.
	superseded chan struct{}
}

func (v *version) shows(at mongo.ClusterTime) bool { return v.time >= max(at, v.floor) }

// versions hands the latest version to jobs.
type versions struct {
	current atomic.Pointer[version]
	// writing is held to make the next version.
	writing sync.Mutex
	// overdue is a time that a job has waited for in vain. No other waits until the stream has passed it.
	overdue atomic.Uint64
}

func newVersions() *versions {
	all := new(versions)
	all.current.Store(&version{tables: map[*schema]*table{}, superseded: make(chan struct{})})
	return all
}

// publish makes the next version, which starts as a copy of the current one.
func (all *versions) publish(change func(next *version)) {
	all.writing.Lock()
	defer all.writing.Unlock()
	old := all.current.Load()
	next := *old
	next.tables, next.superseded = maps.Clone(old.tables), make(chan struct{})
	change(&next)
	all.current.Store(&next)
	close(old.superseded)
}

// await returns a version that shows the writes up to a time, or nil if there will be none soon.
func (all *versions) await(ctx context.Context, at mongo.ClusterTime) *version {
	var timeout <-chan time.Time
	for {
		v := all.current.Load()
		switch {
		case v.shows(at):
			return v
		case v.loading || len(v.tables) == 0 || uint64(v.time) < all.overdue.Load():
			return nil
		case timeout == nil:
			timeout = time.After(patience)
		}
		select {
		case <-v.superseded:
		case <-ctx.Done():
			return nil
		case <-timeout:
			all.overdue.Store(uint64(at))
			return nil
		}
	}
}
