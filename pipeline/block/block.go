// Package block walks each raw BSON record of a batch once, and notes where the wanted top-level fields lie.
// Filters and term maps then read those fields a column at a time.
//
// A Segment is a batch that is kept, as columns. A block is loaded from it without a walk, and since it never
// changes, it has a Memo for whatever is derived from it.
//
// It is not a supported API; use package jobs.
package block

import (
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Layout numbers the fields that a scan reads. All are added before the first Block is made.
type Layout struct {
	names []string
	// byHash lists the slots by a cheap hash of the name, which nearly always leaves one to compare.
	byHash [256][]int32
}

func nameHash(name []byte) uint8 {
	if len(name) == 0 {
		return 0
	}
	return uint8(len(name))*29 + name[0]*7 + name[len(name)/2]*3 + name[len(name)-1]
}

// Slot returns the number of the field, and adds the field if it is new.
func (l *Layout) Slot(name string) int {
	if slot := slices.Index(l.names, name); slot >= 0 {
		return slot
	}
	hash := nameHash([]byte(name))
	l.byHash[hash] = append(l.byHash[hash], int32(len(l.names)))
	l.names = append(l.names, name)
	return len(l.names) - 1
}

// Among tells, for each slot, whether its field is one of the names.
func (l *Layout) Among(names []string) []bool {
	among := make([]bool, len(l.names))
	for slot, name := range l.names {
		among[slot] = slices.Contains(names, name)
	}
	return among
}

// find returns the number of a field, or -1.
func (l *Layout) find(name []byte) int32 {
	for _, slot := range l.byHash[nameHash(name)] {
		if l.names[slot] == string(name) {
			return slot
		}
	}
	return -1
}

// cell locates a value in its record, or in its column. It holds no pointer, so the garbage collector skips it.
type cell struct {
	start, end uint32
	valueType  bson.Type
}

// Block is a batch of records with their fields located. It is reused, by one goroutine, from batch to batch.
type Block struct {
	layout  *Layout
	rows    int
	records []document.Value
	cells   [][]cell
	present [][]int32
	located bool

	// segment is nil unless the records are those of a segment.
	segment  *Segment
	selected []int32
	// columns has the bytes that each slot's cells point into. It is empty if they point into the records.
	columns [][]byte
	// built holds the records that were put together from columns.
	built []byte
	memo  *Memo
	scope Key
}

// New returns an empty block.
func New(layout *Layout) *Block {
	return &Block{layout: layout, cells: make([][]cell, len(layout.names)), present: make([][]int32, len(layout.names))}
}

func (b *Block) reset(rows int, records []document.Value) {
	*b = Block{layout: b.layout, cells: b.cells, present: b.present, columns: b.columns[:0], rows: rows, records: records}
}

// Load replaces the block's records, and keeps the slice. A record that is not a document has no fields.
// Of two fields with one name the first counts, as on the server.
func (b *Block) Load(records []document.Value) {
	b.reset(len(records), records)
	b.Locate()
}

// LoadSegment replaces the block's records by a segment's. Only the selected rows count, or all if that is nil.
func (b *Block) LoadSegment(segment *Segment, selected []int32) {
	b.reset(segment.rows, nil)
	b.segment, b.selected, b.memo = segment, selected, &segment.Memo
}

// LoadDerived is Load for records that parent remembers under a key. The block remembers things in the same place.
func (b *Block) LoadDerived(records []document.Value, parent *Block, key Key) {
	b.reset(len(records), records)
	b.memo, b.scope = parent.memo, key
}

// Locate makes Field and Present work. Only Load does that by itself, since what is remembered needs neither.
func (b *Block) Locate() {
	if b.located || len(b.cells) == 0 {
		return
	}
	b.located = true
	b.clearCells()
	if b.segment != nil && b.segment.whole == nil {
		for slot, name := range b.layout.names {
			b.columns = append(b.columns, b.expand(slot, b.segment.Column(name)))
		}
		return
	}
	for row := range b.rows {
		if record := b.Record(row); record.Type == bson.TypeEmbeddedDocument {
			b.walk(row, record.Data)
		}
	}
}

func (b *Block) clearCells() {
	for slot, cells := range b.cells {
		if len(cells) < b.rows {
			b.cells[slot] = make([]cell, b.rows)
		} else {
			for _, row := range b.present[slot] {
				cells[row] = cell{}
			}
		}
		b.present[slot] = b.present[slot][:0]
	}
}

func (b *Block) walk(row int, doc []byte) {
	missing := len(b.cells)
	for at := 4; doc[at] != 0 && missing > 0; {
		valueType := bson.Type(doc[at])
		nameEnd := at + 1
		for doc[nameEnd] != 0 {
			nameEnd++
		}
		name, start := doc[at+1:nameEnd], nameEnd+1
		at = start + document.Size(valueType, doc[start:])
		if slot := b.layout.find(name); slot >= 0 && b.cells[slot][row].valueType == 0 {
			b.cells[slot][row] = cell{start: uint32(start), end: uint32(at), valueType: valueType}
			b.present[slot] = append(b.present[slot], int32(row))
			missing--
		}
	}
}

// expand points a slot's cells into a column's dictionary, whose bytes it returns.
func (b *Block) expand(slot int, column *Column) []byte {
	if column == nil {
		return nil
	}
	offsets, data := column.dictionary.ValueOffsets(), column.dictionary.ValueBytes()
	for row, code := range column.Codes() {
		start := offsets[code]
		b.cells[slot][row] = cell{start: uint32(start) + 1, end: uint32(offsets[code+1]), valueType: bson.Type(data[start])}
		b.present[slot] = append(b.present[slot], int32(row))
	}
	return data
}

// Len returns the number of records.
func (b *Block) Len() int { return b.rows }

// Selected returns, in order, the rows that count, or nil if all do.
func (b *Block) Selected() []int32 { return b.selected }

// Record returns a whole record. That of a segment stays valid after the next Load.
func (b *Block) Record(row int) document.Value {
	if b.segment == nil {
		return b.records[row]
	}
	return b.segmentRecord(row)
}

// builtChunk is how much memory is taken at a time for records.
const builtChunk = 32 << 10

func (b *Block) segmentRecord(row int) document.Value {
	if b.records == nil {
		b.records = make([]document.Value, b.rows)
	}
	switch {
	case b.segment.whole != nil:
		b.records[row] = b.segment.whole.At(row)
	case b.records[row].Type == 0:
		if cap(b.built) < builtChunk/16 {
			b.built = make([]byte, 0, builtChunk)
		}
		record := b.segment.AppendRecord(b.built, row)
		b.records[row], b.built = document.Of(record), record[len(record):]
	}
	return b.records[row]
}

// Field returns a record's field, or the zero Value if it is missing.
func (b *Block) Field(slot, row int) document.Value {
	found := b.cells[slot][row]
	if slot < len(b.columns) {
		return document.Value{Type: found.valueType, Data: b.columns[slot][found.start:found.end]}
	}
	return document.Value{Type: found.valueType, Data: b.records[row].Data[found.start:found.end]}
}

// Present returns, in order, the rows that have the field. The slice is valid until the next Load.
func (b *Block) Present(slot int) []int32 { return b.present[slot] }
