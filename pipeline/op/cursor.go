package op

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/optimize"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// cursor reads the documents of one origin once, for one or more scans.
type cursor struct {
	job *job
	// layout, sources and filters are for whole documents.
	layout     *block.Layout
	sources    []*plan.Source
	filters    *match.Set
	iterations []*iteration
	// fields are the top-level ones that the scans read, or nil for all.
	fields []string
	// idle is a worker that has ended, and serves the next read.
	idle atomic.Pointer[worker]
	reading
}

// reading is what a cursor has for one run alone.
type reading struct {
	leaf    *leaf
	scans   []*scan
	request pipeline.Request
	// cutoff is nil unless there is one scan, which has one.
	cutoff *cutoff

	// These tell an analysis what was read.
	sent      []pipeline.Request
	documents atomic.Int64
	elapsed   time.Duration
}

// scan is one consumer of a cursor.
type scan struct {
	node      *plan.Scan
	iteration *iteration
	// parts are the branches of the body, which are evaluated and sent one by one.
	parts     []part
	out       consumer
	satisfied atomic.Bool
}

func (j *job) compileScan(node *plan.Scan, out consumer) {
	compiled := j.bodyOf(node)
	c := compiled.iteration.cursor
	if c.leaf == nil {
		c.leaf, j.cursors = j.addLeaf(out, c.run), append(j.cursors, c)
		if node.Bind != nil {
			c.leaf.after = []*channel{j.channel(node.Bind.Channel)}
		}
	} else {
		c.leaf.outs = append(c.leaf.outs, out)
	}
	c.scans = append(c.scans, &scan{node: node, iteration: compiled.iteration, parts: compiled.parts, out: out})
}

// cursorFor returns the cursor that the scan shares with an earlier one, or else a new one.
func (j *job) cursorFor(node *plan.Scan) *cursor {
	for _, c := range j.cursors {
		if node.Cursor != 0 && c.scans[0].node.Cursor == node.Cursor {
			return c
		}
	}
	return &cursor{job: j, layout: new(block.Layout)}
}

// prepare completes the cursor once all its scans are known.
func (c *cursor) prepare() error {
	if c.filters == nil {
		if err := c.compileFilters(); err != nil {
			return invalidError{err}
		}
		c.fields = c.fieldsRead()
	}
	wheres := make([]mongoql.Filter, len(c.scans))
	for i, s := range c.scans {
		wheres[i] = s.node.Where
	}
	first := c.scans[0].node
	c.request = pipeline.Request{
		Origin: first.Records.Origin, Filter: optimize.AnyOf(wheres), Strict: first.Records.Strict, Range: first.Records.Range,
		Fields: c.fields, Parallelism: c.job.Threads, BatchSize: c.job.BatchSize,
	}
	if len(c.scans) == 1 {
		c.request.Limit, c.cutoff = first.Limit, c.newCutoff()
	}
	return nil
}

func (c *cursor) compileFilters() (err error) {
	filters := make([]mongoql.Filter, len(c.sources))
	for i, source := range c.sources {
		filters[i] = source.Filter
	}
	c.filters, err = match.Compile(filters, c.layout)
	return err
}

func (c *cursor) fieldsRead() []string {
	fields, allKnown := []string{}, true
	add := func(names []string, known bool) { fields, allKnown = plan.Merge(fields, names...), allKnown && known }
	for _, source := range c.sources {
		add(source.Filter.Fields())
	}
	for _, it := range c.iterations {
		it.documentFields(add)
	}
	if !allKnown {
		return nil
	}
	return fields
}

func (c *cursor) run() error {
	defer c.job.Stats.ended.Add(1)
	defer func(start time.Time) { c.elapsed = time.Since(start) }(time.Now())
	for _, s := range c.scans {
		s.satisfied.Store(s.out.demand() == satisfied)
	}
	s := c.scans[0]
	if s.node.Bind == nil {
		return c.read(c.request)
	}
	node, possible := c.job.withComparisons(s.node)
	if !possible {
		return nil
	}
	out, bound := s.out, slices.Index(c.job.Of(s.node).Vars, s.node.Bind.Var)
	return c.leaf.after[0].inBatches(s.node.Bind.Most, plan.BindBatch, func(batch *valueBatch) error {
		request, possible := c.request, true
		if request.Filter = node.Where; batch != nil {
			request.Filter, possible = optimize.Narrow(node, batch.terms)
			s.out = c.job.mapping(out, func(rows *column.Batch) *column.Batch { return batch.keep(rows, bound) })
		}
		if !possible {
			return nil
		}
		return c.read(request)
	})
}

func (c *cursor) read(request pipeline.Request) error {
	if c.job.measures != nil {
		c.sent = append(c.sent, request)
	}
	parts, err := c.job.Source.Split(c.job.ctx, request)
	if err != nil {
		return err
	}
	var next atomic.Int64
	if len(parts) == 1 {
		// For a lookup, waking another thread and growing its stack would cost as much as the work.
		ctx, cancel := context.WithCancel(c.job.ctx)
		defer cancel()
		return c.readParts(ctx, parts, &next)
	}
	group, ctx := errgroup.WithContext(c.job.ctx)
	for range min(len(parts), c.job.Threads) {
		group.Go(func() error { return c.readParts(ctx, parts, &next) })
	}
	return group.Wait()
}

// readParts takes parts until none is left.
func (c *cursor) readParts(ctx context.Context, parts []pipeline.Part, next *atomic.Int64) (err error) {
	w := c.idle.Swap(nil)
	defer func() {
		if w != nil && ignoreSatisfied(err) == nil {
			c.idle.Store(w)
		}
	}()
	defer pipeline.Recover(&err)
	for number := next.Add(1) - 1; int(number) < len(parts); number = next.Add(1) - 1 {
		err := parts[number](ctx, func(documents pipeline.Documents) error {
			if err := c.job.Pace(documents.Len()); err != nil {
				return err
			}
			if w == nil {
				w = c.newWorker()
			}
			c.documents.Add(int64(documents.Len()))
			c.job.Stats.Documents.Add(int64(documents.Len()))
			if c.cutoff != nil && documents.Segment == nil {
				return w.processWithin(c.cutoff, documents)
			}
			return w.process(documents)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
