package text

import (
	"io"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/store/internal/pool"
)

// RowFormat is a format that writes each row on its own.
type RowFormat struct {
	Frame
	RowOpen, RowClose string
	// Cells has a style for each column.
	Cells []Style
	// TrimComma drops the comma that ends a row's last cell.
	TrimComma bool
}

// Rows is the pipeline.Sink of a RowFormat.
type Rows struct {
	format     *RowFormat
	document   *Document
	formatters lender
}

type lender interface {
	Get() *formatter
	Put(*formatter)
}

// NewRows returns a sink that writes the format.
func NewRows(out io.Writer, format RowFormat) *Rows {
	return &Rows{format: &format, document: NewDocument(out, format.Frame), formatters: new(pool.Pool[formatter])}
}

// Model makes sinks of one format, which hand their formatters on until the garbage collector finds those unused.
type Model struct {
	format *RowFormat
	spare  spareFormatters
}

// Model returns the model of the sink's format.
func (r *Rows) Model() *Model { return &Model{format: r.format} }

// NewRows returns a sink that writes the model's format.
func (m *Model) NewRows(out io.Writer) *Rows {
	return &Rows{format: m.format, document: NewDocument(out, m.format.Frame), formatters: &m.spare}
}

type spareFormatters struct{ pool sync.Pool }

func (s *spareFormatters) Get() *formatter {
	if f, found := s.pool.Get().(*formatter); found {
		return f
	}
	return new(formatter)
}

// Put lets go of the last batch.
func (s *spareFormatters) Put(f *formatter) {
	clear(f.steps)
	s.pool.Put(f)
}

// formatter holds one goroutine's memory. For each batch it joins the constant columns into the text around them.
type formatter struct {
	spellers []Speller
	steps    []step
	// constants is cut into each step's text, and what is left ends the row.
	constants, end []byte
	piece          []byte
}

// step writes constant text and then a column.
type step struct {
	text    []byte
	terms   *column.Terms
	speller *Speller
	// plain is true if the column's spelling is part of the constants, so that only escape is left.
	plain  bool
	escape Escape
}

// Write implements pipeline.Sink.
func (r *Rows) Write(batch *column.Batch) (err error) {
	if batch.Rows == 0 {
		return nil
	}
	f := r.formatters.Get()
	defer r.formatters.Put(f)
	if err := f.compile(r.format, batch); err != nil {
		return err
	}
	for row := 0; row < batch.Rows; {
		if row, err = f.format(r.format, row, batch.Rows); err != nil {
			return err
		}
		if err := r.document.Add(f.piece); err != nil {
			return err
		}
	}
	return nil
}

func (f *formatter) compile(format *RowFormat, batch *column.Batch) (err error) {
	for _, style := range format.Cells[len(f.spellers):] {
		f.spellers = append(f.spellers, Speller{Style: style})
	}
	f.steps, f.constants = f.steps[:0], append(append(f.constants[:0], format.Separator...), format.RowOpen...)
	start := 0
	for i, terms := range batch.Columns {
		if terms.IsConstant() {
			if f.constants, err = f.spellers[i].Append(f.constants, terms, 0); err != nil {
				return err
			}
			continue
		}
		terms.Prefetch()
		next, closing := step{terms: terms, speller: &f.spellers[i]}, ""
		if shape, uniform := terms.Uniform(); uniform {
			if spelling := next.speller.Of(terms.Shapes(), shape); spelling.Check == nil {
				next.plain, next.escape, closing = true, spelling.Escape, spelling.Close
				f.constants = append(f.constants, spelling.Open...)
			}
		}
		next.text, start = f.constants[start:], len(f.constants)
		f.steps, f.constants = append(f.steps, next), append(f.constants, closing...)
	}
	if !format.TrimComma {
		f.constants = append(f.constants, format.RowClose...)
	}
	f.end = f.constants[start:]
	return nil
}

// format fills the piece with rows from this one on, and returns the first that did not fit.
func (f *formatter) format(format *RowFormat, row, rows int) (next int, err error) {
	piece := f.piece[:0]
	for ; row < rows && len(piece) < PieceBytes; row++ {
		for i := range f.steps {
			step := &f.steps[i]
			piece = append(piece, step.text...)
			switch shape, payload := step.terms.At(row); {
			case !step.plain:
				if piece, err = step.speller.Of(step.terms.Shapes(), shape).Append(piece, payload); err != nil {
					return row, err
				}
			case step.escape == nil:
				piece = append(piece, payload...)
			default:
				piece = step.escape(piece, payload)
			}
		}
		piece = append(piece, f.end...)
		if format.TrimComma {
			if last := len(piece) - 1; piece[last] == ',' {
				piece = piece[:last]
			}
			piece = append(piece, format.RowClose...)
		}
	}
	f.piece = piece
	return row, nil
}

// Commit ends the document.
func (r *Rows) Commit() error { return r.document.Finish() }

// Abort leaves the document without its end.
func (r *Rows) Abort() {}
