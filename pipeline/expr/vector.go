package expr

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// truth is a boolean or an error. In this order, && is the minimum, || the maximum, and ! the mirror image.
type truth uint8

const (
	no truth = iota
	failed
	yes
)

func truthOf(value bool) truth {
	if value {
		return yes
	}
	return no
}

// vector holds a value for each row of a frame, in exactly one of three forms. Computed numbers and booleans
// stay typed until something needs their text.
type vector struct {
	terms   *column.Terms
	numbers []xsd.Number
	truths  []truth
	// constant means that row 0 stands for every row.
	constant bool
}

// numberShapes is indexed by the space of a number.
var numberShapes = [...]column.ShapeID{
	xsd.None: column.Unbound, xsd.Integer: column.Integer, xsd.Decimal: column.Decimal, xsd.Float: column.Float, xsd.Double: column.Double,
}

var (
	truthShapes = [...]column.ShapeID{no: column.Boolean, failed: column.Unbound, yes: column.Boolean}
	truthTexts  = [...][]byte{no: []byte("false"), yes: []byte("true")}
)

// column returns the values as terms. A constant vector may give only one row.
func (v vector) column(env *Env) *column.Terms {
	if v.terms != nil {
		return v.terms
	}
	rows := len(v.truths) + len(v.numbers)
	builder := column.NewBuilder(env.shapes, rows, 8*rows)
	for _, value := range v.truths {
		builder.Append(truthShapes[value], truthTexts[value])
	}
	var text []byte
	for _, number := range v.numbers {
		if text = text[:0]; number.Valid() {
			text = number.Append(text)
		}
		builder.Append(numberShapes[number.Space()], text)
	}
	return builder.Finish()
}

// uniform returns the shape of all rows, if they are terms that are known to have one.
func (v vector) uniform() (*column.Shape, bool) {
	if v.terms == nil {
		return nil, false
	}
	id, isUniform := v.terms.Uniform()
	return v.terms.Shapes().Get(id), isUniform
}

// effective returns the effective boolean value of each of the rows.
func (v vector) effective(rows int) []truth {
	switch {
	case v.constant:
		v.constant = false
		return slices.Repeat(v.effective(1), rows)
	case v.truths != nil:
		return v.truths
	}
	truths := make([]truth, rows)
	if v.numbers != nil {
		for row, number := range v.numbers {
			if truths[row] = failed; number.Valid() {
				truths[row] = truthOf(number.Truth())
			}
		}
		return truths
	}
	c := cursor{terms: v.terms}
	for row := range truths {
		c.seek(row)
		truths[row] = c.effective()
	}
	return truths
}

// cursor reads a vector one row at a time. What it shows is valid until it moves.
type cursor struct {
	terms *column.Terms
	// numbers stands in for terms in a cursor that is read by value only. Then there is no text.
	numbers []xsd.Number
	// fixed means that the vector is constant, and that the cursor has been loaded once and for all.
	fixed bool

	id       column.ShapeID
	shape    *column.Shape
	datatype *xsd.Datatype
	// text is the term's whole value: the payload itself unless the shape adds to it.
	text   []byte
	buffer []byte
	value  xsd.Value
}

// textCursor returns a cursor that may be moved with seek, load or number.
func textCursor(env *Env, v vector) *cursor {
	return (&cursor{terms: v.column(env)}).fix(v.constant)
}

// valueCursor returns a cursor that may be moved with load or number.
func valueCursor(env *Env, v vector) *cursor {
	if v.numbers == nil || v.constant {
		return textCursor(env, v)
	}
	return &cursor{numbers: v.numbers, shape: env.shapes.Get(column.Decimal)}
}

func (c *cursor) fix(constant bool) *cursor {
	if constant {
		c.load(0)
		c.fixed = true
	}
	return c
}

// seek sets the shape, the datatype and the text.
func (c *cursor) seek(row int) {
	if c.fixed {
		return
	}
	id, payload := c.terms.At(row)
	if id != c.id || c.shape == nil {
		c.id, c.shape = id, c.terms.Shapes().Get(id)
		c.datatype = datatypeOf(c.shape)
	}
	if c.text = payload; id != c.shape.GeneralID {
		c.buffer = c.shape.AppendValue(c.buffer[:0], payload)
		c.text = c.buffer
	}
}

// load sets the value too.
func (c *cursor) load(row int) {
	switch {
	case c.fixed:
	case c.numbers != nil:
		c.value.Number, c.value.Space = c.numbers[row], c.numbers[row].Space()
		c.id = numberShapes[c.value.Space]
	default:
		c.seek(row)
		c.value.Parse(c.text, c.datatype)
	}
}

// number returns the row as a number, which is invalid for any other term.
func (c *cursor) number(row int) xsd.Number {
	switch {
	case c.fixed:
		return c.value.Number
	case c.numbers != nil:
		return c.numbers[row]
	default:
		c.seek(row)
		return c.datatype.ParseNumber(c.text)
	}
}

func (c *cursor) bound() bool { return c.id != column.Unbound }

func (c *cursor) isSimple() bool { return c.shape.GeneralID == column.String }

func (c *cursor) isTagged() bool { return c.shape.Language != "" }

// isString reports whether the term is what SPARQL calls a string literal.
func (c *cursor) isString() bool { return c.isSimple() || c.isTagged() }

// hasText reports whether STR applies.
func (c *cursor) hasText() bool { return c.shape.Kind == rdf.IRI || c.shape.Kind == rdf.Literal }

func (c *cursor) effective() truth {
	switch {
	case c.datatype.Space == xsd.Boolean:
		value, _ := xsd.ParseBoolean(c.text)
		return truthOf(value)
	case c.datatype.Space.IsNumeric():
		return truthOf(c.datatype.ParseNumber(c.text).Truth())
	case c.isString():
		return truthOf(len(c.text) > 0)
	default:
		return failed
	}
}

// fixedDatatypes spares the commonest shapes a look-up by name.
var fixedDatatypes = func() (datatypes [column.DateTime + 1]*xsd.Datatype) {
	shapes := column.NewShapes()
	for id := range datatypes {
		datatypes[id] = xsd.Lookup(shapes.Get(column.ShapeID(id)).Datatype)
	}
	return datatypes
}()

func datatypeOf(shape *column.Shape) *xsd.Datatype {
	if int(shape.GeneralID) < len(fixedDatatypes) {
		return fixedDatatypes[shape.GeneralID]
	}
	return xsd.Lookup(shape.Datatype)
}
