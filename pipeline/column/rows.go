package column

import "encoding/binary"

// AppendCell appends a term as its shape number, its payload's length, and the payload. The bytes have a meaning
// only beside the job's table of shapes.
func AppendCell(dst []byte, shape ShapeID, payload []byte) []byte {
	if shape < 0x80 && len(payload) < 0x80 {
		return append(append(dst, byte(shape), byte(len(payload))), payload...)
	}
	return append(binary.AppendUvarint(binary.AppendUvarint(dst, uint64(shape)), uint64(len(payload))), payload...)
}

// AppendRow appends the cells of a row.
func (b *Batch) AppendRow(dst []byte, row int) []byte {
	for _, terms := range b.Columns {
		shape, payload := terms.At(row)
		dst = AppendCell(dst, shape, payload)
	}
	return dst
}

// ShapesDigest stands for the shapes of a row. Unlike their numbers, it does not depend on what the table met first.
func (b *Batch) ShapesDigest(row int) (digest uint32) {
	for _, terms := range b.Columns {
		shape, _ := terms.At(row)
		digest = 31*digest + terms.table.Get(shape).digest
	}
	return digest
}

// IsUniform reports whether all rows are known to have the same shapes.
func (b *Batch) IsUniform() bool {
	for _, terms := range b.Columns {
		if _, uniform := terms.Uniform(); !uniform {
			return false
		}
	}
	return true
}

// ReadRow adds the row that AppendRow wrote at the start of data, and returns what follows it.
func (b *BatchBuilder) ReadRow(data []byte) []byte {
	b.rows++
	for _, builder := range b.builders {
		shape, shapeSize := binary.Uvarint(data)
		length, lengthSize := binary.Uvarint(data[shapeSize:])
		data = data[shapeSize+lengthSize:]
		builder.Append(ShapeID(shape), data[:length])
		data = data[length:]
	}
	return data
}

// Reserve makes room in an empty builder for this many rows, whose payloads add up to about payloadBytes.
func (b *BatchBuilder) Reserve(rows, payloadBytes int) *BatchBuilder {
	for i, builder := range b.builders {
		b.builders[i] = NewBuilder(builder.table, rows, payloadBytes/len(b.builders))
	}
	return b
}
