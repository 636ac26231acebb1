package results

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
)

const (
	// measuredRows are held back to choose the widths of the columns; later rows stream.
	measuredRows = 1000
	// widestColumn bounds padding. A longer cell is shown whole, and pushes its row out of line.
	widestColumn = 80
)

type table struct {
	mutex    sync.Mutex
	document *text.Document
	speller  text.Speller
	// pending starts with the header until widths are chosen.
	pending [][]string
	widths  []int
}

// NewTable returns a sink of aligned columns for people to read, with terms as Turtle writes them.
func NewTable(out io.Writer, head Head) pipeline.Sink {
	if head.Ask {
		return newTextAnswer(out, "%t\n")
	}
	return &table{
		document: text.NewDocument(out, text.Frame{}),
		speller:  text.Speller{Style: text.NewPrefixes(head.Prefixes).Turtle},
		pending:  [][]string{head.Variables},
	}
}

func (t *table) Write(batch *column.Batch) (err error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	var spelled []byte
	for row := range batch.Rows {
		cells := make([]string, len(batch.Columns))
		for i, terms := range batch.Columns {
			if spelled, err = t.speller.Append(spelled[:0], terms, row); err != nil {
				return err
			}
			cells[i] = harmless(string(spelled))
		}
		if t.pending = append(t.pending, cells); len(t.pending) > measuredRows {
			if err := t.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// harmless escapes the characters with which data could move a terminal's cursor or reorder its text.
func harmless(cell string) string {
	dangerous := func(r rune) bool {
		return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
	}
	if !strings.ContainsFunc(cell, dangerous) {
		return cell
	}
	var escaped strings.Builder
	for _, r := range cell {
		if dangerous(r) {
			fmt.Fprintf(&escaped, `\u%04X`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

func (t *table) measure() {
	t.widths = make([]int, len(t.pending[0]))
	for _, cells := range t.pending {
		for i, cell := range cells {
			t.widths[i] = max(t.widths[i], min(uniseg.StringWidth(cell), widestColumn))
		}
	}
	var rule []string
	for _, width := range t.widths {
		rule = append(rule, strings.Repeat("-", width))
	}
	t.pending = slices.Insert(t.pending, 1, rule)
}

func (t *table) flush() error {
	if t.widths == nil {
		t.measure()
	}
	var lines []byte
	for _, cells := range t.pending {
		padding := 0
		for i, cell := range cells {
			if cell != "" {
				lines, padding = append(append(lines, strings.Repeat(" ", padding)...), cell...), 0
			}
			padding += max(0, t.widths[i]-uniseg.StringWidth(cell)) + 2
		}
		lines = append(lines, '\n')
	}
	t.pending = t.pending[:0]
	return t.document.Add(lines)
}

func (t *table) Commit() error {
	if err := t.flush(); err != nil {
		return err
	}
	return t.document.Finish()
}

func (t *table) Abort() {}
