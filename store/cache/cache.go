// Package cache keeps the fields that a mapping reads in memory, as columns, and keeps them current.
//
// An origin's documents are a table, which never changes: a write makes a new one that shares nearly everything
// with the old. A job pins the tables of one moment, is planned on what they prove, and reads nothing else of those
// origins. Whatever has no table that is fresh enough is read from the live source.
//
// It is not a supported API; use package jobs.
package cache

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// Options says how much the cache may hold, and how old that may be.
type Options struct {
	// Limit bounds, in bytes, the columns, their indexes and what is derived from them.
	Limit int64
	// Account, if not nil, is charged with that memory.
	Account *spill.Account
	// MaxStaleness is how long before a job a write must have been for the job to see it. Less than zero means that
	// each origin is read once, when it is first scanned.
	MaxStaleness time.Duration
	// Threads is how many parts of an origin are read at once. Zero means one for each core.
	Threads int
	// SegmentRows is for tests, whose few documents are to fill many segments.
	SegmentRows int
	// Warn, if not nil, is told why something is read live.
	Warn func(message string)
}

// keeper keeps tables current, in the way that a kind of source allows.
type keeper interface {
	// pin returns the tables for a job that arrives now.
	pin(ctx context.Context) finder
	// each visits the current tables.
	each(visit func(*table))
	// close stops all work and releases the tables.
	close()
}

// finder returns an origin's table, or nil. With scanning, the job is about to read all of the origin.
type finder func(ctx context.Context, s *schema, scanning bool) *table

// Cache is a live source, and tables of its origins. It is safe for concurrent use.
type Cache struct {
	options  Options
	live     pipeline.Source
	schemas  []*schema
	byOrigin map[mapping.Origin]*schema
	ledger   block.Ledger
	// keeper is nil if nothing can be cached.
	keeper keeper
}

// Open returns once the mapping's origins are read. It fails only if the context ends: any other trouble is a
// warning, and leaves origins to be read live. The source stays the caller's to close.
func Open(ctx context.Context, live pipeline.Source, m *mapping.Mapping, options Options) (*Cache, error) {
	options.Threads = cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	options.SegmentRows = cmp.Or(options.SegmentRows, block.MaxSegmentRows)
	c := &Cache{options: options, live: live}
	// The gap lets the tables grow for a while before all that is remembered must make room.
	c.ledger.Limit = options.Limit - options.Limit/16
	if options.Account != nil {
		c.ledger.OnChange = func(bytes int64) { options.Account.Add(bytes) }
	}
	c.schemas, c.byOrigin = schemasOf(m)
	c.start(ctx)
	if err := ctx.Err(); err != nil {
		c.Close()
		return nil, err
	}
	if c.Bytes() > largeLoad {
		debug.FreeOSMemory()
	}
	return c, nil
}

// largeLoad is a size whose reading leaves enough garbage to be worth handing back to the system at once.
const largeLoad = 16 << 20

func (c *Cache) start(ctx context.Context) {
	server, isMongo := c.live.(*mongo.Source)
	folder, _ := c.live.(*files.Source)
	if !isMongo && folder == nil {
		c.warnf("nothing is cached: the cache is for one MongoDB database or one folder")
		return
	}
	if isMongo && c.options.MaxStaleness >= 0 {
		// A server that does not answer now is taken for one with streams, which is tried again.
		if streams, _, err := server.Survey(ctx); streams || err != nil {
			f := newFollower(c, server)
			c.keeper = f
			f.start(ctx)
			return
		}
	}
	if folder == nil && c.options.MaxStaleness == 0 {
		c.warnf("nothing is cached: the source has no change stream, as a replica set has; " +
			"with --max-staleness, it would be read again at that age")
		return
	}
	p := newPoller(c, folder)
	c.keeper = p
	p.start(ctx)
}

// Pin returns the source for one job, which sees the writes that came before this call. It need not be closed.
func (c *Cache) Pin(ctx context.Context) pipeline.Source {
	if c.keeper == nil {
		return c.live
	}
	pinned := &snapshot{Source: c.live, schemas: c.byOrigin, find: c.keeper.pin(ctx), tables: map[*schema]*table{}}
	if server, ok := c.live.(pipeline.Server); ok {
		return serverSnapshot{pinned, server}
	}
	return pinned
}

// Bytes returns the memory that the cache holds. It leaves out what only running jobs still pin.
func (c *Cache) Bytes() int64 { return c.ledger.Used() }

// Close stops following the source.
func (c *Cache) Close() {
	if c.keeper != nil {
		c.keeper.close()
	}
}

// fits reports whether the cache is within its limit, after giving up what was derived if that is needed.
func (c *Cache) fits() bool {
	if c.Bytes() > c.options.Limit {
		c.keeper.each((*table).forget)
	}
	return c.Bytes() <= c.options.Limit
}

func (c *Cache) warnf(format string, arguments ...any) {
	if c.options.Warn != nil {
		c.options.Warn(fmt.Sprintf(format, arguments...))
	}
}

func (c *Cache) warnLive(s *schema, cause error) {
	c.warnf("%s is not cached, and is read live: %v", s.origin, cause)
}
