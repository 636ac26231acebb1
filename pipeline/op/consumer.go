package op

import (
	"errors"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
)

// consumer takes the rows of one node.
type consumer interface {
	// push takes a batch that has rows. It may be called from several goroutines at once, and may keep the batch.
	// It returns errSatisfied if no more rows are wanted.
	push(batch *column.Batch) error
	// close ends the rows. It is called once, when no push is under way, and not after an error.
	close() error
	demand() demand
}

// demand is a consumer's interest in rows.
type demand uint8

const (
	// wanted: rows would be put to use.
	wanted demand = iota
	// early: rows would have to be held, until a join's other side is there.
	early
	// satisfied: rows would change nothing.
	satisfied
)

var errSatisfied = errors.New("no more rows are wanted")

func ignoreSatisfied(err error) error {
	if errors.Is(err, errSatisfied) {
		return nil
	}
	return err
}

// sink is the consumer at the root.
type sink func(*column.Batch) error

func (s sink) push(batch *column.Batch) error { return s(batch) }
func (sink) close() error                     { return nil }
func (sink) demand() demand                   { return wanted }

// stage is a consumer that holds nothing.
type stage struct {
	consumer
	apply func(*column.Batch) error
}

func (s stage) push(batch *column.Batch) error { return s.apply(batch) }

// mapping returns the consumer that hands each batch to out, transformed.
func (j *job) mapping(out consumer, transform func(*column.Batch) *column.Batch) consumer {
	return stage{consumer: out, apply: func(batch *column.Batch) error { return j.send(out, transform(batch)) }}
}

// send pushes any number of rows, in batches of at most the batch size.
func (j *job) send(out consumer, batch *column.Batch) error {
	return j.cut(batch, func(part *column.Batch) error {
		if err := j.ctx.Err(); err != nil {
			return err
		}
		if err := j.Pace(part.Rows); err != nil {
			return err
		}
		return out.push(part)
	})
}

// cut visits any number of rows, in batches of at most the batch size.
func (j *job) cut(batch *column.Batch, visit func(*column.Batch) error) error {
	for start := 0; start < batch.Rows; start += j.BatchSize {
		if err := visit(batch.Slice(start, min(start+j.BatchSize, batch.Rows))); err != nil {
			return err
		}
	}
	return nil
}

// finish closes out after the last rows have been sent with this outcome.
func finish(out consumer, sent error) error {
	if err := ignoreSatisfied(sent); err != nil {
		return err
	}
	return out.close()
}

// holder is the base of a consumer that passes nothing on before its input ends.
type holder struct{ out consumer }

func (h holder) demand() demand {
	if h.out.demand() == satisfied {
		return satisfied
	}
	return wanted
}

// parallel runs work for each number below count, on the job's threads, until one fails.
func (j *job) parallel(count int, work func(number int) error) error {
	if count == 1 {
		return work(0)
	}
	var group errgroup.Group
	var next atomic.Int64
	for range min(count, j.Threads) {
		group.Go(func() (err error) {
			defer pipeline.Recover(&err)
			for number := int(next.Add(1)) - 1; number < count; number = int(next.Add(1)) - 1 {
				if err := work(number); err != nil {
					next.Store(int64(count))
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// replay empties a spool into out, on this many threads. With one, the rows keep their order.
func (j *job) replay(spool *spill.Spool, threads int, out consumer) error {
	if spool == nil || spool.IsEmpty() {
		return nil
	}
	return j.parallel(threads, func(int) error {
		for {
			batch, err := spool.Next()
			if batch == nil {
				return err
			}
			if err := j.send(out, batch); err != nil {
				return err
			}
		}
	})
}

// gate holds one input of an operator back until the other has ended.
type gate struct {
	job         *job
	inner       consumer
	held        *spill.Spool
	open, ended bool
}

func (j *job) newGate(inner consumer) *gate {
	return &gate{job: j, inner: inner, held: spill.NewSpool(j.disk, j.shapes, j.budget.Open())}
}

func (g *gate) push(batch *column.Batch) error {
	if g.open {
		return g.inner.push(batch)
	}
	return g.held.Add(batch, nil)
}

func (g *gate) close() error {
	if g.ended = true; !g.open {
		return nil
	}
	return g.inner.close()
}

func (g *gate) demand() demand {
	if g.open {
		return g.inner.demand()
	}
	return max(g.inner.demand(), early)
}

// release opens the gate. It is called from a close, so no push is under way.
func (g *gate) release() error {
	g.open = true
	if err := ignoreSatisfied(g.job.replay(g.held, g.job.Threads, g.inner)); err != nil || !g.ended {
		return err
	}
	return g.inner.close()
}

// sendInParallel is send for rows whose order does not matter.
func (j *job) sendInParallel(out consumer, batch *column.Batch) error {
	return j.parallel((batch.Rows+j.BatchSize-1)/j.BatchSize, func(number int) error {
		return j.send(out, batch.Slice(number*j.BatchSize, min((number+1)*j.BatchSize, batch.Rows)))
	})
}
