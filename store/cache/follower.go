package cache

// One change stream serves all the collections, so that a version never shows half of a transaction across them.
// A collection is scanned while the stream stands still, and the stream then replays whatever was written meanwhile.

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/store/retry"
)

const (
	// A write to another collection moves the cluster's time but ends no wait of the stream, so a job may have to
	// sit out that wait. It is short while there are jobs.
	busyWait, idleWait, busyFor = 5 * time.Millisecond, 100 * time.Millisecond, 10 * time.Second
	// reloadPause follows a scan that failed.
	reloadPause = 5 * time.Second
)

// follower keeps the collections of a replica set or a sharded cluster.
type follower struct {
	*Cache
	*versions
	server *mongo.Source
	// collections has the schemas that a stream can serve, and names their names.
	collections map[string]*schema
	names       []string

	began time.Time
	// lastJob and confirmed count from began. Every write before confirmed is in the current version.
	lastJob, confirmed atomic.Int64
	// awaited is the oldest time that a job has asked for, and that the stream had not passed when the job gave up.
	awaited atomic.Pointer[reading]
	written chan struct{}
	stop    context.CancelFunc
	workers sync.WaitGroup

	// These belong to the goroutine that follows the stream.
	changes *mongo.Changes
	proofs  map[*schema]*proof
	// due has when to scan each collection that needs it, and refused those that must be replaced first.
	due     map[*schema]time.Time
	refused map[*schema]bool
}

func newFollower(c *Cache, server *mongo.Source) *follower {
	f := &follower{
		Cache: c, versions: newVersions(), server: server, collections: map[string]*schema{}, began: time.Now(),
		written: make(chan struct{}, 1), proofs: map[*schema]*proof{}, due: map[*schema]time.Time{}, refused: map[*schema]bool{},
	}
	for _, s := range c.schemas {
		if name := s.origin.Collection; s.origin.Derived == nil && s.origin.File == nil {
			f.collections[name], f.names = s, append(f.names, name)
		}
	}
	return f
}

// start returns once the collections are read, or that has failed.
func (f *follower) start(ctx context.Context) {
	lifetime, stop := context.WithCancel(context.Background())
	if f.stop = stop; f.names == nil {
		return
	}
	ready := make(chan struct{})
	f.workers.Go(func() { f.keep(lifetime, sync.OnceFunc(func() { close(ready) })) })
	f.workers.Go(func() { f.compact(lifetime) })
	select {
	case <-ready:
	case <-ctx.Done():
	}
}

// keep starts afresh whenever the stream is lost.
func (f *follower) keep(ctx context.Context, ready func()) {
	var backoff retry.Backoff
	for {
		since := time.Now()
		err := f.follow(ctx, ready)
		f.publish(func(next *version) {
			for s := range next.tables {
				f.drop(next, s)
			}
		})
		if ctx.Err() == nil {
			f.warnf("the cache has no change stream, and queries are read live until it has: %v", err)
		}
		if ready(); time.Since(since) > time.Minute {
			backoff.Reset()
		}
		if backoff.Wait(ctx, err) != nil {
			return
		}
	}
}

func (f *follower) follow(ctx context.Context, ready func()) (err error) {
	defer pipeline.Recover(&err)
	if err := f.watch(ctx); err != nil {
		return err
	}
	defer f.changes.Close(ctx)
	for {
		wait := idleWait
		if last := f.lastJob.Load(); last > 0 && f.now()-last < int64(busyFor) {
			wait = busyWait
		}
		batch, err := f.changes.Next(ctx, wait)
		if err != nil {
			return err
		}
		f.publish(func(next *version) { f.applyBatch(next, batch) })
		if err := f.loadDue(ctx); err != nil {
			return err
		}
		ready()
	}
}

// watch prepares a stream from the present, and has every collection scanned after its first reply.
func (f *follower) watch(ctx context.Context) error {
	_, listings, err := f.server.Survey(ctx)
	if err != nil {
		return err
	}
	at, err := f.server.CommittedTime(ctx, f.names...)
	if err != nil {
		return err
	}
	f.changes = f.server.Watch(mongo.WatchOptions{
		Collections: f.names, From: mongo.Position{Time: at}, DeleteGone: true,
		PostImages: !slices.ContainsFunc(f.names, func(name string) bool { return !listings[name].PostImages }),
	})
	for _, s := range f.collections {
		f.due[s] = time.Time{}
	}
	return nil
}

func (f *follower) applyBatch(next *version, batch mongo.ChangeBatch) {
	next.time = batch.Position.Time
	writes := map[*schema][]mongo.Change{}
	for _, change := range batch.Changes {
		s := f.collections[change.Collection]
		_, isDue := f.due[s]
		switch {
		case change.Kind == mongo.Reset:
			f.drop(next, s)
			delete(writes, s)
			f.due[s] = time.Time{}
		case next.tables[s] != nil:
			writes[s] = append(writes[s], change)
		case !isDue && !f.refused[s]:
			// The first write to a collection that was missing has made it.
			f.due[s] = time.Time{}
		}
	}
	for s, changes := range writes {
		if next.tables[s] = f.apply(next.tables[s], f.proofs[s], changes); !f.fits() {
			f.drop(next, s)
			f.refuse(s, f.tooLarge())
		}
	}
	if len(writes) > 0 {
		select {
		case f.written <- struct{}{}:
		default:
		}
	}
}

func (f *follower) drop(next *version, s *schema) {
	if t := next.tables[s]; t != nil {
		release(&f.ledger, t.pieces)
		f.proofs[s].release()
		delete(next.tables, s)
		delete(f.proofs, s)
	}
}

func (f *follower) refuse(s *schema, cause error) {
	f.refused[s] = true
	f.warnLive(s, cause)
}

// loadDue scans the collections that need it. They come into service together, once the stream has passed the scans.
func (f *follower) loadDue(ctx context.Context) error {
	due := slices.DeleteFunc(slices.Clone(f.schemas), func(s *schema) bool {
		at, isDue := f.due[s]
		return !isDue || at.After(time.Now())
	})
	if len(due) == 0 {
		return nil
	}
	f.publish(func(next *version) { next.loading = true })
	defer f.publish(func(next *version) { next.loading = false })
	loaded, err := f.loadAll(ctx, due, f.current.Load().time)
	floor, timeErr := f.server.CommittedTime(ctx, f.names...)
	f.publish(func(next *version) {
		for _, t := range loaded {
			next.tables[t.schema], next.floor = t, max(next.floor, floor)
		}
		if timeErr != nil {
			// Without a floor they cannot be used.
			for _, t := range loaded {
				f.drop(next, t.schema)
			}
		}
	})
	return errors.Join(err, timeErr)
}

func (f *follower) loadAll(ctx context.Context, due []*schema, at mongo.ClusterTime) (loaded []*table, err error) {
	// A collection that is made after the listing, and so after the time, comes with an event.
	if err := f.server.AwaitCommitted(ctx, f.names[0], at); err != nil {
		return nil, err
	}
	_, listings, err := f.server.Survey(ctx)
	if err != nil {
		return nil, err
	}
	for _, s := range due {
		delete(f.due, s)
		delete(f.refused, s)
		if listing, exists := listings[s.origin.Collection]; exists && listing.View {
			f.warnLive(s, errors.New("a view has no change stream"))
		} else if exists {
			if t := f.loadOne(ctx, s, at); t != nil {
				loaded = append(loaded, t)
			}
		}
	}
	return loaded, ctx.Err()
}

func (f *follower) loadOne(ctx context.Context, s *schema, at mongo.ClusterTime) (t *table) {
	err := f.server.AwaitCommitted(ctx, s.origin.Collection, at)
	if err == nil {
		t, f.proofs[s], err = f.load(ctx, f.server.Committed(), s)
	}
	switch {
	case errors.Is(err, errTooLarge):
		f.refuse(s, err)
	case err != nil && ctx.Err() == nil:
		f.due[s] = time.Now().Add(reloadPause)
		f.warnLive(s, err)
	}
	return t
}
