// Package block walks each raw BSON record of a batch once, and notes where the wanted top-level fields lie.
// Filters and term maps then read those fields a column at a time.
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

// cell locates a value in its record. It holds no pointer, so the garbage collector skips it.
type cell struct {
	start, end uint32
	valueType  bson.Type
}

// Block is a batch of records with their fields located. It is reused, by one goroutine, from batch to batch.
type Block struct {
	layout  *Layout
	records []document.Value
	cells   [][]cell
	present [][]int32
}

// New returns an empty block.
func New(layout *Layout) *Block {
	return &Block{layout: layout, cells: make([][]cell, len(layout.names)), present: make([][]int32, len(layout.names))}
}

// Load replaces the block's records, and keeps the slice. A record that is not a document has no fields.
// Of two fields with one name the first counts, as on the server.
func (b *Block) Load(records []document.Value) {
	b.records = records
	for slot, cells := range b.cells {
		if len(cells) < len(records) {
			b.cells[slot] = make([]cell, len(records))
		} else {
			for _, row := range b.present[slot] {
				cells[row] = cell{}
			}
		}
		b.present[slot] = b.present[slot][:0]
	}
	if len(b.cells) == 0 {
		return
	}
	for row, record := range records {
		if record.Type == bson.TypeEmbeddedDocument {
			b.locate(row, record.Data)
		}
	}
}

func (b *Block) locate(row int, doc []byte) {
	missing := len(b.cells)
	for at := 4; doc[at] != 0 && missing > 0; {
		valueType := bson.Type(doc[at])
		nameEnd := at + 1
		for doc[nameEnd] != 0 {
			nameEnd++
		}
		name, start := doc[at+1:nameEnd], nameEnd+1
		at = start + document.Size(valueType, doc[start:])
		for _, slot := range b.layout.byHash[nameHash(name)] {
			if b.layout.names[slot] == string(name) && b.cells[slot][row].valueType == 0 {
				b.cells[slot][row] = cell{start: uint32(start), end: uint32(at), valueType: valueType}
				b.present[slot] = append(b.present[slot], int32(row))
				missing--
			}
		}
	}
}

// Len returns the number of records.
func (b *Block) Len() int { return len(b.records) }

// Record returns a whole record.
func (b *Block) Record(row int) document.Value { return b.records[row] }

// Field returns a record's field, or the zero Value if it is missing.
func (b *Block) Field(slot, row int) document.Value {
	found := b.cells[slot][row]
	return document.Value{Type: found.valueType, Data: b.records[row].Data[found.start:found.end]}
}

// Present returns, in order, the rows that have the field. The slice is valid until the next Load.
func (b *Block) Present(slot int) []int32 { return b.present[slot] }
