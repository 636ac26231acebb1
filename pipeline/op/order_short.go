package op

import (
	"bytes"
	"cmp"
	"slices"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// shortOrder is an order that copies no row if its whole input is one small batch, as that of a lookup is.
type shortOrder struct {
	*order
	top   int
	mutex sync.Mutex
	// only holds the first batch back, until another comes.
	only    *column.Batch
	started bool
}

func (o *shortOrder) push(batch *column.Batch) error {
	o.mutex.Lock()
	held, holds := o.only, !o.started && batch.Rows < fewRows
	if o.only, o.started = nil, true; holds {
		o.only = batch
	}
	o.mutex.Unlock()
	if held != nil {
		if err := o.order.push(held); err != nil {
			return err
		}
	}
	if holds {
		return nil
	}
	return o.order.push(batch)
}

func (o *shortOrder) close() error {
	if o.only == nil {
		return o.order.close()
	}
	return finish(o.out, o.job.send(o.out, o.sorted(o.only)))
}

// sorted breaks ties just as the records of an order do.
func (o *shortOrder) sorted(batch *column.Batch) *column.Batch {
	const usualKeyBytes = 24
	keyOf, keys := o.keyOf(batch), make([]byte, 0, usualKeyBytes*batch.Rows)
	var ends [fewRows + 1]int32
	for row := range batch.Rows {
		keys = keyOf(keys, row)
		ends[row+1] = int32(len(keys))
	}
	var cellsA, cellsB []byte
	compare := func(a, b int32) int {
		if order := bytes.Compare(keys[ends[a]:ends[a+1]], keys[ends[b]:ends[b+1]]); order != 0 {
			return order
		}
		cellsA, cellsB = batch.AppendRow(cellsA[:0], int(a)), batch.AppendRow(cellsB[:0], int(b))
		return cmp.Or(cmp.Compare(batch.ShapesDigest(int(a)), batch.ShapesDigest(int(b))), bytes.Compare(cellsA, cellsB))
	}
	rows := column.Sequence(0, batch.Rows)
	if slices.IsSortedFunc(rows, compare) && (o.top <= 0 || o.top >= len(rows)) {
		return batch
	}
	if slices.SortFunc(rows, compare); o.top > 0 {
		rows = rows[:min(o.top, len(rows))]
	}
	return batch.Take(rows)
}
