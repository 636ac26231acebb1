package column

// Batch is some rows of a table of terms. Which variable a column holds is known from the plan.
// Like its columns, it is immutable. It may have rows but no columns.
type Batch struct {
	Rows    int
	Columns []*Terms
}

// Take returns the batch of the given rows, among which may be NoRow. It keeps the slice.
func (b *Batch) Take(rows []int32) *Batch {
	taken := &Batch{Rows: len(rows), Columns: make([]*Terms, len(b.Columns))}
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
	return b.Take(Sequence(start, end))
}

// Sequence returns the selection vector of the rows from start up to end.
func Sequence(start, end int) []int32 {
	rows := make([]int32, end-start)
	for i := range rows {
		rows[i] = int32(start + i)
	}
	return rows
}
