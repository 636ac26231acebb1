// Package column holds vectors of RDF terms, whose buffers are laid out as those of Arrow's large binary arrays.
//
// A term is a shape and a payload (see rdf.Shape). For the template "http://ex.org/taxon/{$.code}", the
// column stores "60585" and "60878", and names the shape once; only a sink spells the IRIs out. The same
// payloads serve "http://ex.org/label/{$.code}" under another shape, with no copy.
//
// One term may have several spellings (a constant is all prefix, and a general shape is all payload), so equal
// shapes and payloads prove that terms are equal, but different shapes do not prove that they differ.
//
// A column may have a selection vector, which picks and repeats values like the indices of an Arrow
// dictionary. Filters and joins build such vectors and move no text. Columns are immutable, and their memory
// belongs to the garbage collector, so anyone may keep or share them.
//
// It is not a supported API; use package jobs.
package column

import (
	"bytes"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// NoRow, in a selection vector, makes the row unbound.
const NoRow = -1

// Terms is a vector of terms, some of which may be unbound.
type Terms struct {
	table *Shapes
	rows  int
	// Payload i is data[offsets[i]:offsets[i+1]]. A constant column has no offsets.
	offsets []int64
	data    []byte
	// shapes has an entry for each payload, or is nil if all have the shape uniform.
	shapes  []ShapeID
	uniform ShapeID
	// selection has an entry for each row, or is nil if row i is payload i.
	selection []int32
	// gaps is true if selection may hold NoRow.
	gaps bool
}

// Repeat returns a column whose rows all have this shape and an empty payload.
func Repeat(table *Shapes, shape ShapeID, rows int) *Terms {
	return &Terms{table: table, rows: rows, uniform: shape}
}

// Constant returns a column that repeats one term, or is unbound throughout for the zero Term.
func Constant(table *Shapes, term rdf.Term, rows int) *Terms {
	return Repeat(table, table.Constant(term), rows)
}

// Len returns the number of rows.
func (t *Terms) Len() int { return t.rows }

// Shapes returns the table that the column's shape numbers refer to.
func (t *Terms) Shapes() *Shapes { return t.table }

// At returns the shape and the payload of a row. The payload must not be changed.
func (t *Terms) At(row int) (ShapeID, []byte) {
	if t.selection != nil {
		if row = int(t.selection[row]); row < 0 {
			return Unbound, nil
		}
	}
	if t.offsets == nil {
		return t.uniform, nil
	}
	shape := t.uniform
	if t.shapes != nil {
		shape = t.shapes[row]
	}
	return shape, t.data[t.offsets[row]:t.offsets[row+1]]
}

// PayloadBytes returns the length of all rows' payloads.
func (t *Terms) PayloadBytes() (total int) {
	switch {
	case t.offsets == nil:
	case t.selection == nil:
		total = int(t.offsets[t.rows])
	default:
		for _, row := range t.selection {
			if row != NoRow {
				total += int(t.offsets[row+1] - t.offsets[row])
			}
		}
	}
	return total
}

// Prefetch brings the payloads of a selection into the cache. In this short loop many misses overlap, where a loop
// that copies the payloads would wait for them one by one.
func (t *Terms) Prefetch() {
	if len(t.data) == 0 {
		return
	}
	var sum byte
	for _, row := range t.selection {
		sum += t.data[min(int(t.offsets[max(row, 0)]), len(t.data)-1)]
	}
	KeepLoads(uint32(sum))
}

// KeepLoads stops the compiler from dropping the loads that a sum is made of.
//
//go:noinline
func KeepLoads(uint32) {}

// Bound reports whether the row holds a term.
func (t *Terms) Bound(row int) bool {
	shape, _ := t.At(row)
	return shape != Unbound
}

// Term spells out a row. It allocates, so kernels use At.
func (t *Terms) Term(row int) rdf.Term {
	shape, payload := t.At(row)
	return t.table.Get(shape).Term(payload)
}

// Uniform returns the one shape of all rows, if the column is known to have one. It may be Unbound.
func (t *Terms) Uniform() (ShapeID, bool) { return t.uniform, t.shapes == nil && !t.gaps }

// IsConstant reports whether the column is known to repeat one term, or to be unbound throughout.
func (t *Terms) IsConstant() bool { return t.offsets == nil && !t.gaps }

// WithShape returns the same payloads under another shape. The column is uniform.
func (t *Terms) WithShape(shape ShapeID) *Terms {
	reshaped := *t
	reshaped.uniform = shape
	return &reshaped
}

// BatchWithShape is WithShape as a batch.
func (t *Terms) BatchWithShape(shape ShapeID) *Batch {
	reshaped := *t
	reshaped.uniform = shape
	return alone(reshaped)
}

// Take returns the column of the given rows, among which may be NoRow. It keeps the slice.
func (t *Terms) Take(rows []int32) *Terms { return t.take(rows, hasGaps(rows)) }

func (t *Terms) take(rows []int32, gaps bool) *Terms {
	taken := *t
	taken.rows, taken.gaps = len(rows), t.gaps || gaps
	switch {
	case taken.IsConstant():
		taken.selection = nil
	case t.selection == nil:
		taken.selection = rows
	default:
		taken.selection = make([]int32, len(rows))
		for i, row := range rows {
			if row < 0 {
				taken.selection[i] = NoRow
			} else {
				taken.selection[i] = t.selection[row]
			}
		}
	}
	return &taken
}

func hasGaps(rows []int32) bool {
	var signs int32
	for _, row := range rows {
		signs |= row
	}
	return signs < 0
}

// Equal reports whether two rows hold the same term, or are both unbound. The columns share a table.
func Equal(a *Terms, i int, b *Terms, j int) bool {
	idA, payloadA := a.At(i)
	idB, payloadB := b.At(j)
	if idA == idB {
		return bytes.Equal(payloadA, payloadB)
	}
	shapeA, shapeB := a.table.Get(idA), a.table.Get(idB)
	if shapeA.GeneralID != shapeB.GeneralID ||
		len(shapeA.Prefix)+len(payloadA)+len(shapeA.Suffix) != len(shapeB.Prefix)+len(payloadB)+len(shapeB.Suffix) {
		return false
	}
	var bufferA, bufferB [128]byte
	return bytes.Equal(shapeA.AppendValue(bufferA[:0], payloadA), shapeB.AppendValue(bufferB[:0], payloadB))
}
