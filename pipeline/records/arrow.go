package records

import (
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/bitutil"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// Record joins the batches of one Window into a record, whose memory belongs to the garbage collector.
func (l *Layout) Record(batches []*column.Batch) arrow.RecordBatch {
	schema, rows := l.Schema(), CountRows(batches)
	arrays := make([]arrow.Array, len(l.Fields))
	for i := range l.Fields {
		arrays[i] = array.MakeFromData(l.Fields[i].data(schema.Field(i).Type, batches, rows))
	}
	return array.NewRecordBatch(schema, arrays, int64(rows))
}

func (f *Field) data(dataType arrow.DataType, batches []*column.Batch, rows int) arrow.ArrayData {
	if f.Children == nil {
		return f.leafData(batches, rows)
	}
	children := make([]arrow.ArrayData, len(f.Children))
	for i := range f.Children {
		children[i] = f.Children[i].leafData(batches, rows)
	}
	// The first child is required, so it is null exactly where the struct is. Arrow forbids that in the child itself.
	validity, nulls := children[0].Buffers()[0], children[0].NullN()
	for i, child := range children {
		if !f.Children[i].Nullable {
			children[i] = array.NewData(child.DataType(), rows, append([]*memory.Buffer{nil}, child.Buffers()[1:]...), nil, 0, 0)
		}
	}
	return array.NewData(dataType, rows, []*memory.Buffer{validity}, children, nulls, 0)
}

func (f *Field) leafData(batches []*column.Batch, rows int) arrow.ArrayData {
	leaf := leafBuilder{field: f, valid: make([]byte, bitutil.BytesForBits(int64(rows))), offsets: make([]int32, 1, rows+1)}
	if fixed, ok := f.Type.(arrow.FixedWidthDataType); ok {
		leaf.null = make([]byte, max(1, fixed.BitWidth()/8))
	}
	for _, batch := range batches {
		leaf.add(batch.Columns[f.Column], rows)
	}
	buffers := []*memory.Buffer{memory.NewBufferBytes(leaf.valid)}
	switch f.Type.ID() {
	case arrow.STRING:
		buffers = append(buffers, memory.NewBufferBytes(arrow.Int32Traits.CastToBytes(leaf.offsets)))
	case arrow.BOOL:
		leaf.values = PackBits(nil, leaf.values)
	}
	return array.NewData(f.Type, rows, append(buffers, memory.NewBufferBytes(leaf.values)), nil, leaf.nulls, 0)
}

type leafBuilder struct {
	field         *Field
	valid, values []byte
	offsets       []int32
	nulls         int
	// null is what a null takes up among the values.
	null []byte
}

func (b *leafBuilder) add(terms *column.Terms, allRows int) {
	last, cell := column.Unbound, Cell{Null: true}
	for row := range terms.Len() {
		shape, payload := terms.At(row)
		if shape != last {
			last, cell = shape, b.field.CellOf(&terms.Shapes().Get(shape).Shape)
		}
		if cell.Null {
			b.nulls++
			b.values = append(b.values, b.null...)
		} else {
			bitutil.SetBit(b.valid, len(b.offsets)-1)
			b.values = b.field.Append(b.values, &cell, payload)
		}
		b.offsets = append(b.offsets, int32(len(b.values)))
		if done := len(b.offsets) - 1; done&1023 == 0 && cap(b.values)-len(b.values) < len(b.values)/done*1024 {
			// Growing by append's quarters would copy the values five times over.
			b.values = slices.Grow(b.values, min(len(b.values)/done*(allRows-done), windowBytes))
		}
	}
}

// PackBits appends a bit for each byte of flags, the least significant first.
func PackBits(dst, flags []byte) []byte {
	for group := range slices.Chunk(flags, 8) {
		var packed byte
		for i, flag := range group {
			packed |= flag << i
		}
		dst = append(dst, packed)
	}
	return dst
}
