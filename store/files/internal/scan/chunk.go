package scan

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// Chunk is a run of whole records, first as the file has them and then as documents.
type Chunk struct {
	// Text is the file's content from where the last chunk ended. The bytes from Used on are the next chunk's.
	Text []byte
	Used int
	// Spans are the places in Text that hold records.
	Spans []Span
	// Data is room for the documents. It may move as it grows, since those already added keep their memory.
	Data []byte

	docs   [][]byte
	places []int
	// fault is what ended the reading after these records.
	fault error
	// linesBefore and docsBefore count what the earlier chunks held.
	linesBefore, docsBefore int64
}

// Span is Text[Start:End].
type Span struct{ Start, End int }

// Add adds a document, whose place is as the format's Numbering says.
func (c *Chunk) Add(doc []byte, place int) {
	c.docs, c.places = append(c.docs, doc), append(c.places, place)
}

// Begin starts a document in Data, and returns its offset for End.
func (c *Chunk) Begin() int {
	c.Data = append(c.Data, 0, 0, 0, 0)
	return len(c.Data) - 4
}

// End completes and adds the document that starts at Data[start]. A numbered one gets room for its number,
// which is known only when the earlier chunks are parsed.
func (c *Chunk) End(start, place int, numbered bool) {
	if numbered {
		c.Data = append(append(append(c.Data, byte(bson.TypeInt64)), mapping.NumberField...), 0, 0, 0, 0, 0, 0, 0, 0, 0)
	}
	c.Data = append(c.Data, 0)
	binary.LittleEndian.PutUint32(c.Data[start:], uint32(len(c.Data)-start))
	c.Add(c.Data[start:len(c.Data):len(c.Data)], place)
}

func (c *Chunk) fillNumbers() {
	for i, doc := range c.docs {
		binary.LittleEndian.PutUint64(doc[len(doc)-9:], uint64(c.docsBefore)+uint64(i)+1)
	}
}

func (c *Chunk) reset() {
	*c = Chunk{Text: c.Text[:0], Spans: c.Spans[:0], Data: c.Data[:0], docs: c.docs[:0], places: c.places[:0]}
}

// Fault is an error at a place in a chunk.
type Fault struct {
	Place int
	Cause error
}

func (f *Fault) Error() string { return f.Cause.Error() }

func (f *Fault) Unwrap() error { return f.Cause }

// Faultf returns a Fault with a formatted cause.
func Faultf(place int, format string, args ...any) error {
	return &Fault{Place: place, Cause: fmt.Errorf(format, args...)}
}

// Numbering says what the places in a chunk are.
type Numbering uint8

// The numberings.
const (
	// Offsets are positions in Text, from which a line is computed when a message needs it.
	Offsets Numbering = iota
	// Lines are the file's line numbers.
	Lines
	// Ordinals leaves places unused: documents are named by their number in the file.
	Ordinals
)

// locate names the place of the chunk's document i, or of a fault before it.
func (f *File) locate(c *Chunk, i, place int) string {
	switch f.Numbering {
	case Offsets:
		// The end of a text lies on its last line, not after it.
		before := c.Text[:max(min(place, len(c.Text)-1), 0)]
		return fmt.Sprintf("%s:%d", f.Name, c.linesBefore+countLines(before)+1)
	case Lines:
		return fmt.Sprintf("%s:%d", f.Name, place)
	default:
		return fmt.Sprintf("%s, document %d", f.Name, c.docsBefore+int64(i)+1)
	}
}

func (f *File) placed(c *Chunk, err error) error {
	if fault, ok := errors.AsType[*Fault](err); ok {
		return fmt.Errorf("%s: %w", f.locate(c, len(c.docs), fault.Place), fault.Cause)
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

func countLines(text []byte) int64 { return int64(bytes.Count(text, []byte("\n"))) }
