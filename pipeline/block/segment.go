package block

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/array"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Segment is some documents as columns. It never changes, and may be shared between goroutines.
type Segment struct {
	Memo
	layout *Layout
	rows   int
	// columns has, by slot, nil for a field that no document has.
	columns []*Column
	// whole, if not nil, has the documents as they were. Otherwise only the layout's fields are kept.
	whole *Column
	bytes int64
}

// Column is the values of one top-level field, dictionary-encoded in Arrow arrays.
type Column struct {
	// An entry of the dictionary is a BSON type, and then the value's bytes.
	dictionary *array.Binary
	// codes has an entry for each of rows, which is nil if every document has the field.
	codes, rows *array.Uint16
}

// Len returns the number of documents.
func (s *Segment) Len() int { return s.rows }

// Bytes returns the memory that the columns hold.
func (s *Segment) Bytes() int64 { return s.bytes }

// Column returns the column of one of the layout's fields, or nil if no document has it.
func (s *Segment) Column(name string) *Column {
	if slot := slices.Index(s.layout.names, name); slot >= 0 {
		return s.columns[slot]
	}
	return nil
}

// AppendRecord appends a document as BSON, with the fields that are kept.
func (s *Segment) AppendRecord(dst []byte, row int) []byte { return s.AppendFields(dst, row, nil) }

// AppendFields is AppendRecord for a reader that needs only the slots that are true, or all for nil. Each column
// that is left out saves a cache miss.
func (s *Segment) AppendFields(dst []byte, row int, wanted []bool) []byte {
	if s.whole != nil {
		return append(dst, s.whole.At(row).Data...)
	}
	start := len(dst)
	dst = append(dst, 0, 0, 0, 0)
	for slot, column := range s.columns {
		if wanted != nil && !wanted[slot] {
			continue
		}
		if v := column.At(row); v.Type != 0 {
			dst = append(append(append(append(dst, byte(v.Type)), s.layout.names[slot]...), 0), v.Data...)
		}
	}
	dst = append(dst, 0)
	binary.LittleEndian.PutUint32(dst[start:], uint32(len(dst)-start))
	return dst
}

// Distinct returns the number of codes.
func (c *Column) Distinct() int { return c.dictionary.Len() }

// Value returns what a code stands for.
func (c *Column) Value(code int) document.Value {
	entry := c.dictionary.Value(code)
	return document.Value{Type: bson.Type(entry[0]), Data: entry[1:]}
}

// Codes yields, in order, each row that has the field, and its code.
func (c *Column) Codes() iter.Seq2[int, int] {
	return func(yield func(row, code int) bool) {
		for i, code := range c.codes.Values() {
			if c.rows != nil {
				i = int(c.rows.Value(i))
			}
			if !yield(i, int(code)) {
				return
			}
		}
	}
}

// At returns a row's value, or the zero Value if it has none. The column may be nil.
func (c *Column) At(row int) document.Value {
	found := c != nil
	if found && c.rows != nil {
		row, found = slices.BinarySearch(c.rows.Values(), uint16(row))
	}
	if !found {
		return document.Value{}
	}
	return c.Value(int(c.codes.Value(row)))
}
