// Package csvfile reads delimited text as spreadsheets and databases write it: one document for each row,
// with a string for each cell that is not empty.
//
// It is not a supported API; use package jobs.
package csvfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
	"github.com/quadrille-rdf/quadrille/store/files/internal/hint"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Options says what is known of a table, and what is wanted of it.
type Options struct {
	// Delimiter is zero unless it is declared. Usual is the one that the format's name suggests.
	Delimiter, Usual rune
	// Required are columns that the header must have.
	Required []string
	// Wanted are the columns to give, besides _id. Nil means all.
	Wanted   []string
	Nulls    []string
	Numbered bool
}

// Table returns the way to read a file.
func Table(options Options) func(*content.Stream) scan.Reader {
	return func(stream *content.Stream) scan.Reader {
		t := &table{options: options}
		return scan.Reader{
			Next:      scan.Cut(stream, t.split),
			NewParser: func() scan.Parser { return (&parser{table: t}).parse },
		}
	}
}

// table does not change once its header is read.
type table struct {
	options Options
	dialect *dialect
	columns []column
	// width is the number of cells in the header, and extent the number up to its last name.
	width, extent int
}

type column struct {
	index int
	// prefix is the start of the column's BSON element, with room for the string's length.
	prefix []byte
}

func (t *table) split(chunk *scan.Chunk, atEnd bool) error {
	if t.dialect == nil {
		r, err := detect(chunk.Text, atEnd, &t.options)
		if errors.Is(err, errNeedMore) || err == nil && len(r.rows) == 0 {
			return nil
		} else if err != nil {
			return err
		}
		header := &r.rows[r.header]
		if err := t.useHeader(header); err != nil {
			return &scan.Fault{Place: header.start, Cause: err}
		}
		t.dialect, chunk.Used = newDialect(r.delimiter, r.padded()), header.end
	}
	rows := scan.Span{Start: chunk.Used, End: len(chunk.Text)}
	if !atEnd {
		rows.End = rows.Start + t.dialect.wholeRows(chunk.Text[rows.Start:])
	}
	if rows.End > rows.Start {
		chunk.Spans, chunk.Used = append(chunk.Spans, rows), rows.End
	}
	return nil
}

func (t *table) useHeader(header *sampleRow) error {
	if strings.Contains(strings.Join(header.cells, ""), "\x00") {
		return errors.New("this is not delimited text: the header holds a zero byte")
	}
	if name := header.missing(t.options.Required); name != "" {
		return fmt.Errorf("the header has no column %q%s", name, hint.Among(name, header.cells))
	}
	t.width, t.extent = len(header.cells), header.extent
	read := slices.Concat(t.options.Required, t.options.Wanted)
	seen := make(map[string]bool, t.width)
	for index, name := range header.cells {
		// A mapping may spell a name with the padding that it has in the file.
		var spellings []string
		for _, spelling := range read {
			if strings.TrimSpace(spelling) == name && !slices.Contains(spellings, spelling) {
				spellings = append(spellings, spelling)
			}
		}
		switch {
		case seen[name] && name != "" && len(spellings) > 0:
			return fmt.Errorf("the header has two columns %q", name)
		case seen[name] || name == "":
			continue
		case len(spellings) == 0:
			spellings = []string{name}
		}
		seen[name] = true
		t.addColumns(index, spellings)
	}
	return nil
}

func (t *table) addColumns(index int, names []string) {
	for _, name := range names {
		if t.options.Wanted == nil || name == "_id" || slices.Contains(t.options.Wanted, name) {
			prefix := append(append([]byte{byte(bson.TypeString)}, name...), 0, 0, 0, 0, 0)
			t.columns = append(t.columns, column{index: index, prefix: prefix})
		}
	}
}

type parser struct {
	*table
	cells []cell
}

func (p *parser) parse(chunk *scan.Chunk) (err error) {
	text := chunk.Text[:chunk.Spans[0].End]
	for at := chunk.Spans[0].Start; at < len(text); {
		start := at
		if p.cells, at, err = p.dialect.row(p.cells[:0], text, at); err != nil {
			return err
		}
		if isEmpty(p.cells, text) || p.isFence(text) {
			continue
		}
		if len(p.cells) != p.width {
			if err := p.checkRagged(text, text[at-1] == '\n'); err != nil {
				return &scan.Fault{Place: start, Cause: err}
			}
		}
		if err := p.add(chunk, start); err != nil {
			return err
		}
	}
	return nil
}

// isEmpty reports whether the cells hold nothing but spaces, or the mark with which DOS ended a file.
func isEmpty(cells []cell, text []byte) bool {
	for _, c := range cells {
		for _, b := range text[c.start:c.end] {
			if c.quoted || b != ' ' && b != '\t' && b != '\x1A' {
				return false
			}
		}
	}
	return true
}

// isFence reports whether the row is the line that ends a table which was copied out of Markdown.
func (p *parser) isFence(text []byte) bool {
	return len(p.cells) == 1 && p.extent > 1 && string(text[p.cells[0].start:p.cells[0].end]) == "```"
}

// checkRagged lets a row leave out its last cells, unless the file stops in it.
func (p *parser) checkRagged(text []byte, endsLine bool) error {
	switch count := len(p.cells); {
	case count > p.width && !isEmpty(p.cells[p.width:], text):
		return fmt.Errorf("the row has %d cells, but the header has %d: put quotes around a cell that holds %q",
			count, p.width, p.dialect.delimiter)
	case count < p.extent && !endsLine:
		return fmt.Errorf("the file is cut off: its last row has %d of %d cells, and no line break", count, p.extent)
	default:
		return nil
	}
}

func (p *parser) add(chunk *scan.Chunk, place int) error {
	start := chunk.Begin()
	data, text, cells := chunk.Data, chunk.Text, p.cells
	for i := range p.columns {
		column := &p.columns[i]
		if column.index >= len(cells) || cells[column.index].start == cells[column.index].end {
			continue
		}
		element := len(data)
		data = append(data, column.prefix...)
		value := len(data)
		data = cells[column.index].appendTo(data, text)
		if len(p.options.Nulls) > 0 && slices.Contains(p.options.Nulls, string(data[value:])) {
			data = data[:element]
			continue
		}
		data = append(data, 0)
		binary.LittleEndian.PutUint32(data[value-4:], uint32(len(data)-value))
	}
	if len(data)-start > document.MaxSize {
		return &scan.Fault{Place: place, Cause: document.ErrTooLarge}
	}
	chunk.Data = data
	chunk.End(start, place, p.options.Numbered)
	return nil
}
