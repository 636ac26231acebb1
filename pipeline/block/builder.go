package block

import (
	"bytes"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

const (
	// MaxSegmentRows is the most documents in a segment.
	MaxSegmentRows = 4096
	// columnOverhead is about what the arrays of a column take besides their buffers.
	columnOverhead = 1024
)

// Builder makes segments, one after another. It is for one goroutine.
type Builder struct {
	layout  *Layout
	columns []columnBuilder
	whole   *columnBuilder
	rows    int
	bytes   int
}

// NewBuilder returns a builder of segments that have the layout's fields and, with whole, the documents too.
func NewBuilder(layout *Layout, whole bool) *Builder {
	b := &Builder{layout: layout, columns: make([]columnBuilder, len(layout.names))}
	if whole {
		b.whole = new(columnBuilder)
	}
	return b
}

// Len returns the number of documents so far.
func (b *Builder) Len() int { return b.rows }

// Bytes returns the size of the distinct values so far.
func (b *Builder) Bytes() int { return b.bytes }

// Add copies a document. There must be fewer than MaxSegmentRows.
func (b *Builder) Add(doc []byte) {
	for fields := document.Of(doc).Elements(); fields.Next(); {
		if slot := b.layout.find(fields.Name); slot >= 0 {
			b.bytes += b.columns[slot].add(uint16(b.rows), fields.Value)
		}
	}
	if b.whole != nil {
		b.bytes += b.whole.add(uint16(b.rows), document.Of(doc))
	}
	b.rows++
}

// Finish returns the documents so far, and starts the next segment. What it remembers is charged to the ledger.
func (b *Builder) Finish(ledger *Ledger) *Segment {
	s := &Segment{Memo: Memo{ledger: ledger}, layout: b.layout, rows: b.rows, columns: make([]*Column, len(b.columns))}
	for slot := range b.columns {
		s.columns[slot] = b.columns[slot].finish(s)
	}
	if b.whole != nil {
		s.whole = b.whole.finish(s)
	}
	b.rows, b.bytes = 0, 0
	return s
}

type columnBuilder struct {
	rows, codes []uint16
	offsets     []int32
	data        []byte
	// slots is an open hash table of codes plus one, at most half full.
	slots []uint16
}

// add returns how much the dictionary grew. Of two values for one row the first counts.
func (c *columnBuilder) add(row uint16, v document.Value) int {
	if last := len(c.rows) - 1; last >= 0 && c.rows[last] == row {
		return 0
	}
	if 2*len(c.offsets) >= len(c.slots) {
		c.grow()
	}
	slot, before := c.locate(byte(v.Type), v.Data), len(c.data)
	if *slot == 0 {
		c.data = append(append(c.data, byte(v.Type)), v.Data...)
		*slot, c.offsets = uint16(len(c.offsets)), append(c.offsets, int32(len(c.data)))
	}
	c.rows, c.codes = append(c.rows, row), append(c.codes, *slot-1)
	return len(c.data) - before
}

func (c *columnBuilder) entry(code int) []byte { return c.data[c.offsets[code]:c.offsets[code+1]] }

// locate returns the slot that has the value, or the free one where it belongs.
func (c *columnBuilder) locate(valueType byte, data []byte) *uint16 {
	mask := uint64(len(c.slots) - 1)
	for at := xxh3.Hash(data); ; at++ {
		slot := &c.slots[at&mask]
		if *slot == 0 {
			return slot
		}
		if entry := c.entry(int(*slot) - 1); entry[0] == valueType && bytes.Equal(entry[1:], data) {
			return slot
		}
	}
}

func (c *columnBuilder) grow() {
	if c.offsets == nil {
		c.offsets = []int32{0}
	}
	c.slots = make([]uint16, max(4*len(c.slots), 16))
	for code := range len(c.offsets) - 1 {
		entry := c.entry(code)
		*c.locate(entry[0], entry[1:]) = uint16(code + 1)
	}
}

// finish copies the column into buffers of just its size, and adds that to the segment's.
func (c *columnBuilder) finish(s *Segment) *Column {
	if len(c.rows) == 0 {
		return nil
	}
	keep := func(content []byte) *memory.Buffer {
		kept := slices.Clone(content)
		s.bytes += int64(cap(kept))
		return memory.NewBufferBytes(kept)
	}
	numbers := func(values []uint16) *array.Uint16 {
		buffers := []*memory.Buffer{nil, keep(arrow.Uint16Traits.CastToBytes(values))}
		return array.NewUint16Data(array.NewData(arrow.PrimitiveTypes.Uint16, len(values), buffers, nil, 0, 0))
	}
	buffers := []*memory.Buffer{nil, keep(arrow.Int32Traits.CastToBytes(c.offsets)), keep(c.data)}
	column := &Column{
		dictionary: array.NewBinaryData(array.NewData(arrow.BinaryTypes.Binary, len(c.offsets)-1, buffers, nil, 0, 0)),
		codes:      numbers(c.codes),
	}
	if len(c.rows) < s.rows {
		column.rows = numbers(c.rows)
	}
	s.bytes += columnOverhead
	c.rows, c.codes, c.offsets, c.data = c.rows[:0], c.codes[:0], c.offsets[:1], c.data[:0]
	clear(c.slots)
	return column
}
