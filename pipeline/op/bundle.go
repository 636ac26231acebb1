package op

import "github.com/quadrille-rdf/quadrille/pipeline/column"

// fewRows is the size below which what a batch costs each later operator, and the sink, outweighs its rows.
const fewRows = 128

// bundle joins the small batches that one goroutine makes of a few records, such as one for each property of a lookup.
type bundle struct {
	consumer
	job  *job
	held []*column.Batch
	// few is the first memory of held.
	few [12]*column.Batch
}

func (b *bundle) push(batch *column.Batch) error {
	if batch.Rows >= fewRows {
		return b.consumer.push(batch)
	}
	if b.held = append(b.held, batch); len(b.held) < fewRows {
		return nil
	}
	return b.flush()
}

func (b *bundle) flush() error {
	held := b.held
	if b.held = nil; len(held) == 0 {
		return nil
	}
	return b.job.cut(concatBatches(held), b.consumer.push)
}

// bundled runs work, which makes several batches of so many rows or records, and joins those if they are few.
func (j *job) bundled(rows int, out consumer, work func(consumer) error) error {
	if rows >= fewRows {
		return work(out)
	}
	b := &bundle{consumer: out, job: j}
	b.held = b.few[:0]
	if err := work(b); err != nil {
		return err
	}
	return b.flush()
}

func concatBatches(batches []*column.Batch) *column.Batch {
	if len(batches) == 1 {
		return batches[0]
	}
	all, columns := column.NewBatch(0, len(batches[0].Columns)), make([]*column.Terms, len(batches))
	for _, batch := range batches {
		all.Rows += batch.Rows
	}
	for index := range batches[0].Columns {
		for i, batch := range batches {
			columns[i] = batch.Columns[index]
		}
		all.Columns[index] = column.Concat(columns)
	}
	return all
}
