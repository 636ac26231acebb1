package cache

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"sync/atomic"
	"time"

	"github.com/quadrille-rdf/quadrille/store/files"
)

// poller keeps the origins of a source without a change stream, by reading one again when a job finds it out of date.
type poller struct {
	*Cache
	// folder is nil for a server, whose changes cannot be seen, and whose tables only age.
	folder *files.Source
	slots  map[*schema]*slot
}

// slot is the last attempt to read an origin.
type slot struct {
	// turn is held by the one job that checks the slot, or fills it.
	turn chan struct{}
	// table is nil if the attempt failed.
	table atomic.Pointer[table]
	// checked is when the attempt was last known to be current, and zero before the first.
	checked time.Time
	// file is nil if it could change without showing it.
	file fs.FileInfo
	// hopeless is true for an origin that is too large, and that no file can show to have shrunk.
	hopeless bool
}

func newPoller(c *Cache, folder *files.Source) *poller {
	p := &poller{Cache: c, folder: folder, slots: map[*schema]*slot{}}
	for _, s := range c.schemas {
		p.slots[s] = &slot{turn: make(chan struct{}, 1)}
	}
	return p
}

func (p *poller) start(ctx context.Context) {
	if p.options.MaxStaleness < 0 {
		return
	}
	for _, s := range p.schemas {
		p.tableAt(ctx, s, time.Now(), true)
	}
}

func (p *poller) pin(context.Context) finder {
	arrived := time.Now()
	return func(ctx context.Context, s *schema, scanning bool) *table {
		// A batch of lookups is better off with a server's own indexes than with reading everything once.
		return p.tableAt(ctx, s, arrived, scanning || p.folder != nil || p.options.MaxStaleness >= 0)
	}
}

// tableAt returns a table that is fresh enough for a job that arrived at a time, or nil.
func (p *poller) tableAt(ctx context.Context, s *schema, arrived time.Time, mayRead bool) *table {
	slot := p.slots[s]
	select {
	case slot.turn <- struct{}{}:
		defer func() { <-slot.turn }()
	case <-ctx.Done():
		return nil
	}
	staleness := p.options.MaxStaleness
	if slot.hopeless || !slot.checked.IsZero() && (staleness < 0 || arrived.Sub(slot.checked) < staleness) {
		return slot.table.Load()
	}
	now, file := time.Now(), p.stat(s)
	switch {
	case file != nil && slot.file != nil && isUnchanged(slot.file, file):
		slot.checked = now
	case !mayRead:
		return nil
	default:
		p.fill(ctx, s, slot, now, file)
	}
	return slot.table.Load()
}

func (p *poller) fill(ctx context.Context, s *schema, slot *slot, now time.Time, file fs.FileInfo) {
	p.empty(slot)
	t, proof, err := p.load(ctx, p.live, s)
	switch {
	case err == nil:
		proof.release()
		slot.table.Store(t)
	case ctx.Err() != nil:
		return
	case errors.Is(err, errTooLarge):
		// Any other fault comes up again when the origin is read live.
		slot.hopeless = p.folder == nil
		p.warnLive(s, err)
	}
	if slot.checked = now; file != nil && isSettled(file, now) {
		slot.file = file
	}
}

func (p *poller) empty(slot *slot) {
	if t := slot.table.Swap(nil); t != nil {
		release(&p.ledger, t.pieces)
	}
	slot.checked, slot.file = time.Time{}, nil
}

func (p *poller) stat(s *schema) fs.FileInfo {
	if p.folder == nil {
		return nil
	}
	file, _ := p.folder.Stat(s.origin) // Reading it tells what is wrong.
	return file
}

func isUnchanged(then, now fs.FileInfo) bool {
	return os.SameFile(then, now) && then.Size() == now.Size() && then.ModTime().Equal(now.ModTime())
}

// isSettled reports whether a later write would change the file's time, which is only as fine as its file system's clock.
func isSettled(file fs.FileInfo, now time.Time) bool {
	tick := 20 * time.Millisecond
	if file.ModTime().Nanosecond() == 0 {
		tick = 2 * time.Second
	}
	return now.Sub(file.ModTime()).Abs() > tick
}

func (p *poller) each(visit func(*table)) {
	for _, slot := range p.slots {
		if t := slot.table.Load(); t != nil {
			visit(t)
		}
	}
}

func (p *poller) close() {
	for _, slot := range p.slots {
		p.empty(slot)
	}
}
