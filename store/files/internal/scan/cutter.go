package scan

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// MaxRecord bounds the text of one record. It is above document.MaxSize, as indented JSON is longer than its BSON.
const MaxRecord = 2 * document.MaxSize

var errLongRecord = fmt.Errorf("the record that starts here is longer than %d MiB, or is not closed", MaxRecord>>20)

// Splitter finds the whole records at the start of chunk.Text, and sets Spans and Used. If it uses nothing,
// it is called again with more text. atEnd says that there is no more, so that it must use all or fail.
// It may return io.EOF if the rest of the file is of no interest.
type Splitter func(chunk *Chunk, atEnd bool) error

// Cut returns the Next function of a format whose records a Splitter finds.
func Cut(r io.Reader, split Splitter) func(chunk *Chunk, size int) error {
	c := &cutter{reader: r, split: split}
	return c.next
}

type cutter struct {
	reader io.Reader
	split  Splitter
	// carried is the text that the last chunk did not use.
	carried []byte
	// ended is the error, perhaps io.EOF, that stopped the reader.
	ended error
}

func (c *cutter) next(chunk *Chunk, size int) error {
	chunk.Text = append(chunk.Text, c.carried...)
	for size = max(size, len(c.carried)); ; size = min(4*size, MaxRecord) {
		c.fill(chunk, size)
		atEnd := errors.Is(c.ended, io.EOF)
		switch err := c.split(chunk, atEnd); {
		case err != nil:
			return err
		case atEnd:
			return io.EOF
		case c.ended != nil:
			return &Fault{Place: len(chunk.Text), Cause: c.ended}
		case chunk.Used > 0:
			c.carried = append(c.carried[:0], chunk.Text[chunk.Used:]...)
			return nil
		case size >= MaxRecord:
			return &Fault{Place: len(chunk.Text) - len(bytes.TrimLeft(chunk.Text, " \t\r\n")), Cause: errLongRecord}
		}
	}
}

func (c *cutter) fill(chunk *Chunk, size int) {
	text := slices.Grow(chunk.Text, size-len(chunk.Text))
	for len(text) < size && c.ended == nil {
		var n int
		n, c.ended = c.reader.Read(text[len(text):size])
		text = text[:len(text)+n]
	}
	chunk.Text = text
}
