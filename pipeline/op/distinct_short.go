package op

import (
	"slices"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// pairedRows is the most rows for which comparing each pair costs less than making a table.
const pairedRows = 16

// shortDistinct is a distinct that makes no table if its whole input is one small batch, as that of a lookup is.
type shortDistinct struct {
	consumer
	job   *job
	mutex sync.Mutex
	// first has the rows that were passed on before there was a table.
	first *column.Batch
	table *distinct
}

func (d *shortDistinct) push(batch *column.Batch) error {
	table, err := d.tableFor(batch)
	switch {
	case err != nil:
		return err
	case table != nil:
		return table.push(batch)
	default:
		return d.job.send(d.consumer, d.first)
	}
}

// tableFor returns nil if it has made the batch the first.
func (d *shortDistinct) tableFor(batch *column.Batch) (_ *distinct, err error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	switch {
	case d.table != nil:
	case d.first == nil && batch.Rows <= pairedRows:
		d.first = distinctByPairs(batch)
	default:
		// A new table is not full, so it spills none of these rows.
		if d.table = d.job.newDistinct(len(batch.Columns), 0, d.consumer); d.first != nil {
			_, err = d.table.admitAll(d.first)
		}
	}
	return d.table, err
}

func (d *shortDistinct) close() error {
	if d.table == nil {
		return d.consumer.close()
	}
	return d.table.close()
}

func distinctByPairs(batch *column.Batch) *column.Batch {
	kept := make([]int32, 0, batch.Rows)
	for row := range batch.Rows {
		if !slices.ContainsFunc(kept, func(earlier int32) bool {
			return !slices.ContainsFunc(batch.Columns, func(terms *column.Terms) bool { return !column.Equal(terms, int(earlier), terms, row) })
		}) {
			kept = append(kept, int32(row))
		}
	}
	return batch.Keep(kept)
}
