package results

import (
	"fmt"
	"io"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// answer is the sink of an ASK, which is true if there is a row.
type answer struct {
	found atomic.Bool
	write func(bool) error
}

// newTextAnswer writes a document that has one %t in it.
func newTextAnswer(out io.Writer, document string) *answer {
	return &answer{write: func(found bool) error {
		_, err := fmt.Fprintf(out, document, found)
		return err
	}}
}

func (a *answer) Write(batch *column.Batch) error {
	if batch.Rows > 0 {
		a.found.Store(true)
	}
	return nil
}

func (a *answer) Commit() error { return a.write(a.found.Load()) }

func (a *answer) Abort() {}
