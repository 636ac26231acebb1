package column

import "slices"

// Batch is some rows of a table of terms. Which variable a column holds is known from the plan.
// Like its columns, it is immutable. It may have rows but no columns.
type Batch struct {
	Rows    int
	Columns []*Terms
}

// NewBatch returns a batch whose columns are yet to be set. A narrow one takes a single allocation.
func NewBatch(rows, width int) *Batch {
	const narrow = 4
	if width > narrow {
		return &Batch{Rows: rows, Columns: make([]*Terms, width)}
	}
	made := new(struct {
		Batch
		columns [narrow]*Terms
	})
	made.Rows, made.Columns = rows, made.columns[:width:width]
	return &made.Batch
}

// alone returns the batch of one column, in one allocation.
func alone(terms Terms) *Batch {
	made := &struct {
		Batch
		columns [1]*Terms
		terms   Terms
	}{terms: terms}
	made.Rows, made.Columns, made.columns[0] = terms.rows, made.columns[:], &made.terms
	return &made.Batch
}

// Take returns the batch of the given rows, among which may be NoRow. It keeps the slice.
func (b *Batch) Take(rows []int32) *Batch {
	taken := NewBatch(len(rows), len(b.Columns))
	gaps := hasGaps(rows)
	for i, terms := range b.Columns {
		taken.Columns[i] = terms.take(rows, gaps)
	}
	return taken
}

// Slice returns the rows from start up to end.
func (b *Batch) Slice(start, end int) *Batch {
	if start == 0 && end == b.Rows {
		return b
	}
	sliced := &Batch{Rows: end - start, Columns: make([]*Terms, len(b.Columns))}
	var rows []int32
	for i, terms := range b.Columns {
		if terms.selection != nil {
			part := *terms
			part.rows, part.selection = end-start, terms.selection[start:end:end]
			sliced.Columns[i] = &part
			continue
		}
		if rows == nil {
			rows = Sequence(start, end)
		}
		sliced.Columns[i] = terms.take(rows, false)
	}
	return sliced
}

// Sequence returns the selection vector of the rows from start up to end.
func Sequence(start, end int) []int32 {
	rows := make([]int32, end-start)
	for i := range rows {
		rows[i] = int32(start + i)
	}
	return rows
}

// BatchBuilder copies rows into one batch, which holds on to none of the batches that they came from.
type BatchBuilder struct {
	rows     int
	builders []*Builder
}

// NewBatchBuilder returns a builder for batches of this many columns.
func NewBatchBuilder(table *Shapes, width int) *BatchBuilder {
	b := &BatchBuilder{builders: make([]*Builder, width)}
	for i := range b.builders {
		b.builders[i] = NewBuilder(table, 0, 0)
	}
	return b
}

// Len returns the number of rows so far.
func (b *BatchBuilder) Len() int { return b.rows }

// Bytes returns the memory that the builder holds.
func (b *BatchBuilder) Bytes() (total int64) {
	for _, builder := range b.builders {
		total += builder.Bytes()
	}
	return total
}

// Append adds all rows of a batch.
func (b *BatchBuilder) Append(batch *Batch) {
	b.rows += batch.Rows
	for i, builder := range b.builders {
		builder.AppendColumn(batch.Columns[i])
	}
}

// Finish returns the rows so far.
func (b *BatchBuilder) Finish() *Batch {
	batch := &Batch{Rows: b.rows, Columns: make([]*Terms, len(b.builders))}
	for i, builder := range b.builders {
		batch.Columns[i] = builder.Finish()
	}
	return batch
}

// With returns the batch with more columns.
func (b *Batch) With(columns ...*Terms) *Batch {
	return &Batch{Rows: b.Rows, Columns: slices.Concat(b.Columns, columns)}
}

// Keep is Take for ascending rows without repeats, so that keeping all of them costs nothing.
func (b *Batch) Keep(rows []int32) *Batch {
	if len(rows) == b.Rows {
		return b
	}
	return b.Take(rows)
}

// Range returns the batch of the columns from start up to end.
func (b *Batch) Range(start, end int) *Batch {
	return &Batch{Rows: b.Rows, Columns: b.Columns[start:end:end]}
}

// Pick returns the batch of the given columns. The index -1 gives an unbound one.
func (b *Batch) Pick(table *Shapes, columns []int) *Batch {
	picked := NewBatch(b.Rows, len(columns))
	var unbound *Terms
	for i, index := range columns {
		if index >= 0 {
			picked.Columns[i] = b.Columns[index]
			continue
		}
		if unbound == nil {
			unbound = Repeat(table, Unbound, b.Rows)
		}
		picked.Columns[i] = unbound
	}
	return picked
}
