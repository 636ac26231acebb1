package extract

import (
	"bytes"
	"crypto/sha1"
	"encoding/hex"
	"fmt"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// fewRecords are too few for the last block to tell their size.
const fewRecords = 128

// textKey is all that decides the text of a hole.
type textKey struct {
	reference                          string
	encoding                           rdf.Encoding
	natural, day, trim, sha1, noArrays bool
}

// scratch is memory that the steps of an extractor take turns with.
type scratch struct {
	values        []document.Value
	text, encoded []byte
}

// textStep copies a reference's values into a column.
type textStep struct {
	textKey
	shapes *column.Shapes
	source *mapping.Reference
	// slot is that of the field which the path starts with, or -1 if it starts otherwise.
	slot int
	// direct is true if the path ends there too, for any value but an array.
	direct bool
}

// text adds the vector of a hole's encoded texts. Its shape is String, unless the form is natural.
func (p *Program) text(form *plan.Form, hole plan.Hole) ID {
	key := textKey{
		reference: hole.Field, encoding: form.Encoding, natural: form.Natural, sha1: hole.SHA1,
		day: form.Map.Reference != nil && form.Shape.Datatype == rdf.XSDDate, trim: form.Map.Trim, noArrays: form.Map.NoArrays,
	}
	return p.add(stepKey{text: key}, func() step {
		p.reads(hole.Reference)
		t := &textStep{textKey: key, shapes: p.shapes, source: hole.Reference, slot: -1}
		if path := hole.Reference.Path; len(hole.Reference.Embedded) == 0 && path.StartsWithNames() && len(path.Segments[0].Selectors) == 1 {
			t.slot = p.layout.Slot(path.Segments[0].Selectors[0].Name)
			t.direct = len(path.Segments) == 1 || len(path.Segments) == 2 && path.Segments[1].Selectors[0].Kind == jsonpath.Flatten
		}
		return t.run
	})
}

// textColumn is a text vector under construction.
type textColumn struct {
	*textStep
	*scratch
	builder column.Builder
	faults  []Fault
	// datatype is that of the last natural literal, and shape its number.
	datatype string
	shape    column.ShapeID
}

func (t *textStep) run(x *Extractor, id ID, starts []int32) Vector {
	c := textColumn{textStep: t, scratch: &x.scratch}
	guess := x.payloadBytes[id] * 9 / 8
	if t.slot < 0 {
		c.builder.Restart(t.shapes, x.block.Len(), guess)
		for record := range x.block.Len() {
			var err error
			if c.values, err = compound.Select(c.values[:0], t.source, x.block.Record(record)); err != nil {
				c.faults = append(c.faults, Fault{Record: int32(record), Cause: err})
			}
			starts[record+1] = c.addAll(int32(record))
		}
	} else {
		present := x.block.Present(t.slot)
		if t.direct && (guess == 0 || len(present) <= fewRecords) {
			guess = 0
			for _, record := range present {
				guess += len(x.block.Field(t.slot, int(record)).Data)
			}
		}
		c.builder.Restart(t.shapes, len(present), guess)
		for _, record := range present {
			value := x.block.Field(t.slot, int(record))
			if t.direct && value.Type != bson.TypeArray {
				starts[record+1] = c.add(record, value)
				continue
			}
			c.values = t.source.Path.SelectFrom(c.values[:0], 1, value, x.block.Record(int(record)))
			starts[record+1] = c.addAll(record)
		}
	}
	for record := 1; record < len(starts); record++ {
		starts[record] += starts[record-1]
	}
	x.payloadBytes[id] = c.builder.PayloadBytes()
	return Vector{Batch: c.builder.FinishBatch(), Starts: starts, Faults: c.faults}
}

func (c *textColumn) addAll(record int32) (added int32) {
	for _, value := range c.values {
		added += c.add(record, value)
	}
	return added
}

// add appends a value's text, and returns how many rows that made.
func (c *textColumn) add(record int32, value document.Value) int32 {
	if value.IsAbsent() {
		return 0
	}
	if value.Type == bson.TypeString && !c.trim && !c.sha1 {
		text := value.StringBytes()
		if c.encoding == rdf.Verbatim && utf8.Valid(text) || c.encoding != rdf.Verbatim && c.encoding.Keeps(text) {
			c.builder.Append(column.String, text)
			return 1
		}
	}
	shape, text, err := c.convert(value)
	if err != nil {
		c.faults = append(c.faults, Fault{Record: record, Cause: err})
		return 0
	}
	c.builder.Append(shape, text)
	return 1
}

func (c *textColumn) literalShape(datatype string) column.ShapeID {
	if datatype != c.datatype {
		c.datatype, c.shape = datatype, c.shapes.ID(rdf.Shape{Kind: rdf.Literal, Datatype: datatype})
	}
	return c.shape
}

func (c *textColumn) convert(value document.Value) (shape column.ShapeID, text []byte, err error) {
	shape = column.String
	switch {
	case c.noArrays && value.Type == bson.TypeArray:
		return 0, nil, fmt.Errorf("%s selects an array: add [*] to select its items", c.source.Text)
	case c.natural:
		var datatype string
		c.text, datatype, err = document.AppendNatural(c.text[:0], value)
		shape = c.literalShape(datatype)
	case c.day:
		c.text, err = document.AppendTyped(c.text[:0], value, rdf.XSDDate)
	default:
		c.text, err = document.AppendForm(c.text[:0], value)
	}
	if err != nil {
		return 0, nil, fmt.Errorf("%s: %w", c.source.Text, err)
	}
	if text = c.text; c.trim {
		text = bytes.TrimSpace(text)
	}
	switch {
	case c.sha1:
		sum := sha1.Sum(text)
		c.encoded = hex.AppendEncode(c.encoded[:0], sum[:])
	case c.encoding == rdf.Verbatim || c.encoding.Keeps(text):
		return shape, text, nil
	default:
		c.encoded = c.encoding.Append(c.encoded[:0], text)
	}
	return shape, c.encoded, nil
}
