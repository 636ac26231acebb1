package cache

import (
	"context"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/mongo"
)

// reading is the server's time, as asked for by a job that had arrived by ours.
type reading struct {
	arrived int64
	at      mongo.ClusterTime
}

func (f *follower) now() int64 { return int64(time.Since(f.began)) + 1 }

func (f *follower) pin(ctx context.Context) finder {
	v := f.fresh(ctx)
	return func(_ context.Context, s *schema, _ bool) *table {
		if v == nil {
			return nil
		}
		return v.tables[s]
	}
}

// fresh returns a version for a job that arrives now, or nil. It costs one round trip, unless one was made within
// the staleness that is allowed.
func (f *follower) fresh(ctx context.Context) *version {
	arrived := f.now()
	f.lastJob.Store(arrived)
	// Idle shards keep a stream behind for longer than a job waits, so there a time is confirmed only in hindsight.
	if late := f.awaited.Load(); late != nil && f.current.Load().shows(late.at) && f.awaited.CompareAndSwap(late, nil) {
		f.confirmed.Store(max(late.arrived, f.confirmed.Load()))
	}
	if confirmed := f.confirmed.Load(); confirmed > 0 && arrived-confirmed < int64(f.options.MaxStaleness) {
		return f.await(ctx, 0)
	}
	if len(f.current.Load().tables) == 0 {
		return nil
	}
	at, err := f.server.CommittedTime(ctx, f.names...)
	if err != nil {
		return nil
	}
	v := f.await(ctx, at)
	if f.options.MaxStaleness <= 0 {
		return v
	}
	if v != nil {
		f.confirmed.Store(arrived)
	} else {
		f.awaited.CompareAndSwap(nil, &reading{arrived, at})
	}
	return v
}

func (f *follower) each(visit func(*table)) {
	for _, t := range f.current.Load().tables {
		visit(t)
	}
}

func (f *follower) close() {
	f.stop()
	f.workers.Wait()
}

// compact rewrites pieces beside the stream, which waits only while they are put in place.
func (f *follower) compact(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-f.written:
		}
		for _, s := range f.collections {
			if err := f.compactTable(ctx, s); err != nil {
				f.warnf("compacting the cache of %s: %v", s.origin, err)
			}
		}
	}
}

func (f *follower) compactTable(ctx context.Context, s *schema) (err error) {
	defer pipeline.Recover(&err)
	// Each round leaves fewer pieces or fewer dead rows, and the bound gives the other tables their turn.
	t := f.current.Load().tables[s]
	for rounds := 0; t != nil && rounds <= len(t.pieces) && ctx.Err() == nil; rounds++ {
		old := f.toCompact(t)
		if old == nil {
			break
		}
		rewritten := f.rewrite(s, old)
		f.publish(func(next *version) {
			if t = next.tables[s]; t != nil {
				t = t.replacing(old, rewritten)
			}
			if t == nil {
				release(&f.ledger, rewritten)
				return
			}
			next.tables[s] = t
			release(&f.ledger, old)
		})
	}
	return nil
}
