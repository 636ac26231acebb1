package text

import (
	"bufio"
	"io"
	"sync"
)

// PieceBytes is about how much a goroutine formats before it writes: little enough to stay in its cache.
const PieceBytes = 256 << 10

// Frame is the constant text of a document.
type Frame struct {
	Header, Footer string
	// Separator stands between items.
	Separator string
}

// Document joins the pieces that several goroutines format. It writes nothing before the first piece, so a job
// that fails early leaves no header behind.
type Document struct {
	frame   Frame
	mutex   sync.Mutex
	out     *bufio.Writer
	started bool
}

// NewDocument returns a document with no items.
func NewDocument(out io.Writer, frame Frame) *Document {
	return &Document{frame: frame, out: bufio.NewWriterSize(out, 32<<10)}
}

// Add writes whole items, each of which starts with the separator.
func (d *Document) Add(piece []byte) error {
	if len(piece) == 0 {
		return nil
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if !d.started {
		d.started, piece = true, piece[len(d.frame.Separator):]
		_, _ = d.out.WriteString(d.frame.Header) // A bufio.Writer repeats its error.
	}
	_, err := d.out.Write(piece)
	return err
}

// Finish writes the footer.
func (d *Document) Finish() error {
	end := d.frame.Footer
	if !d.started {
		end = d.frame.Header + end
	}
	if _, err := d.out.WriteString(end); err != nil {
		return err
	}
	return d.out.Flush()
}
