package column

import (
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Builder fills the buffers of a column.
type Builder struct {
	table   *Shapes
	offsets []int64
	data    []byte
	shapes  []ShapeID
	uniform ShapeID
}

// NewBuilder returns a builder with room for about this many rows and bytes of payload.
func NewBuilder(table *Shapes, rows, payloadBytes int) *Builder {
	return &Builder{table: table, offsets: make([]int64, 1, rows+1), data: make([]byte, 0, payloadBytes)}
}

// Restart is NewBuilder in place. It leaves the old buffers to the columns that have them.
func (b *Builder) Restart(table *Shapes, rows, payloadBytes int) *Builder {
	*b = *NewBuilder(table, rows, payloadBytes)
	return b
}

// Len returns the number of rows so far.
func (b *Builder) Len() int { return len(b.offsets) - 1 }

// PayloadBytes returns the length of the payloads so far.
func (b *Builder) PayloadBytes() int { return len(b.data) }

// Bytes returns the memory that the builder holds.
func (b *Builder) Bytes() int64 { return int64(8*cap(b.offsets) + cap(b.data) + 4*cap(b.shapes)) }

// Append adds a row, and copies the payload.
func (b *Builder) Append(shape ShapeID, payload []byte) {
	b.data = append(b.data, payload...)
	b.endRow(shape)
}

// AppendTerm adds a term under its general shape, or an unbound row for the zero Term.
func (b *Builder) AppendTerm(term rdf.Term) {
	b.data = append(b.data, term.Value...)
	b.endRow(b.table.ID(term.GeneralShape()))
}

// AppendColumn adds every row of a column.
func (b *Builder) AppendColumn(terms *Terms) {
	terms.Prefetch()
	b.offsets, b.data = Grow(b.offsets, terms.rows), Grow(b.data, terms.PayloadBytes())
	for row := range terms.rows {
		b.Append(terms.At(row))
	}
}

func (b *Builder) endRow(shape ShapeID) {
	switch {
	case b.shapes != nil:
		b.shapes = append(b.shapes, shape)
	case len(b.offsets) == 1:
		b.uniform = shape
	case shape != b.uniform:
		b.shapes = make([]ShapeID, b.Len(), cap(b.offsets))
		for i := range b.shapes {
			b.shapes[i] = b.uniform
		}
		b.shapes = append(b.shapes, shape)
	}
	b.offsets = append(b.offsets, int64(len(b.data)))
}

// Finish returns the rows so far. The builder may go on, since it only ever appends.
func (b *Builder) Finish() *Terms { return new(b.terms()) }

// FinishBatch is Finish as a batch.
func (b *Builder) FinishBatch() *Batch { return alone(b.terms()) }

func (b *Builder) terms() Terms {
	return Terms{table: b.table, rows: b.Len(), offsets: b.offsets, data: b.data, shapes: b.shapes, uniform: b.uniform}
}

// FromTerms returns the column of these terms.
func FromTerms(table *Shapes, terms []rdf.Term) *Terms {
	builder := NewBuilder(table, len(terms), 0)
	for _, term := range terms {
		builder.AppendTerm(term)
	}
	return builder.Finish()
}

// Integers returns the column of these xsd:integers.
func Integers(table *Shapes, values []int64) *Terms {
	builder := NewBuilder(table, len(values), 4*len(values))
	for _, value := range values {
		builder.data = strconv.AppendInt(builder.data, value, 10)
		builder.endRow(Integer)
	}
	return builder.Finish()
}
