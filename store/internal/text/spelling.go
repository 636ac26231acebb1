// Package text holds what the text formats share: the spelling of terms, and output from many goroutines.
//
// A format is a Style for each column. A style turns a shape into a Spelling once, with the shape's prefix and
// suffix already escaped, so that writing a term is three appends.
//
// It is not a supported API; use package jobs.
package text

import (
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Escape appends text as a format writes it.
type Escape func(dst, text []byte) []byte

// String returns the escaped text.
func (e Escape) String(text string) string { return string(e(nil, []byte(text))) }

// Spelling writes the terms of one shape.
type Spelling struct {
	Open, Close string
	// Escape is nil if payloads are written as they are.
	Escape Escape
	// Check, if not nil, refuses the payloads that the format cannot write.
	Check func(payload []byte) error
}

// Style returns the spelling of a shape, whose Kind is rdf.None for an unbound row. Each goroutine asks anew,
// so a spelling may keep a buffer.
type Style func(shape *rdf.Shape) Spelling

// Enclose spells a term's value between two marks. The escape may be nil, and works character by character.
func Enclose(open string, shape *rdf.Shape, escape Escape, closing string) Spelling {
	if escape == nil {
		return Spelling{Open: open + shape.Prefix, Close: shape.Suffix + closing}
	}
	return Spelling{Open: open + escape.String(shape.Prefix), Close: escape.String(shape.Suffix) + closing, Escape: escape}
}

// Whole spells a term with a function that must see its whole value.
func Whole(shape *rdf.Shape, spell Escape) Spelling {
	if shape.Prefix == "" && shape.Suffix == "" {
		return Spelling{Escape: spell}
	}
	var value []byte
	return Spelling{Escape: func(dst, payload []byte) []byte {
		value = shape.AppendValue(value[:0], payload)
		return spell(dst, value)
	}}
}

// Checked returns the spelling that refuses the terms whose whole value fails the check.
func (s Spelling) Checked(shape *rdf.Shape, check func(value []byte) error) Spelling {
	var value []byte
	s.Check = func(payload []byte) error {
		value = shape.AppendValue(value[:0], payload)
		return check(value)
	}
	return s
}

// Between returns the style that adds constant text around every row, bound or not.
func (s Style) Between(before, after string) Style {
	return func(shape *rdf.Shape) Spelling {
		spelling := s(shape)
		spelling.Open, spelling.Close = before+spelling.Open, spelling.Close+after
		return spelling
	}
}

// IfBound returns the style that writes nothing for an unbound row.
func (s Style) IfBound() Style {
	return func(shape *rdf.Shape) Spelling {
		if shape.Kind == rdf.None {
			return Spelling{}
		}
		return s(shape)
	}
}

// Append appends the term with this payload.
func (s *Spelling) Append(dst, payload []byte) ([]byte, error) {
	if s.Check != nil {
		if err := s.Check(payload); err != nil {
			return dst, err
		}
	}
	dst = append(dst, s.Open...)
	if s.Escape == nil {
		dst = append(dst, payload...)
	} else {
		dst = s.Escape(dst, payload)
	}
	return append(dst, s.Close...), nil
}

// Speller remembers a style's spellings for one goroutine.
type Speller struct {
	Style     Style
	table     *column.Shapes
	spellings []*Spelling
}

// Of returns the spelling of a shape in the table.
func (s *Speller) Of(table *column.Shapes, shape column.ShapeID) *Spelling {
	if table != s.table {
		s.table, s.spellings = table, nil
	}
	if missing := int(shape) + 1 - len(s.spellings); missing > 0 {
		s.spellings = append(s.spellings, make([]*Spelling, missing)...)
	}
	if s.spellings[shape] == nil {
		s.spellings[shape] = new(s.Style(&table.Get(shape).Shape))
	}
	return s.spellings[shape]
}

// Append appends the term of a row.
func (s *Speller) Append(dst []byte, terms *column.Terms, row int) ([]byte, error) {
	shape, payload := terms.At(row)
	return s.Of(terms.Shapes(), shape).Append(dst, payload)
}
