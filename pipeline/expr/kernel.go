package expr

import (
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// operands are the arguments of a function, each at the current row.
type operands []*cursor

func newOperands(env *Env, args []vector) operands {
	cursors := make(operands, len(args))
	for i, arg := range args {
		cursors[i] = textCursor(env, arg)
	}
	return cursors
}

func (o operands) seek(row int) {
	for _, c := range o {
		c.seek(row)
	}
}

// truthKernel makes a kernel of a test of terms.
func truthKernel(test func(args operands) truth) kernel {
	return func(f frame, args []vector) vector {
		cursors, truths := newOperands(f.env, args), make([]truth, f.rows)
		for row := range truths {
			cursors.seek(row)
			truths[row] = test(cursors)
		}
		return vector{truths: truths}
	}
}

// numberKernel makes a kernel of a function from terms to a number.
func numberKernel(compute func(args operands) xsd.Number) kernel {
	return func(f frame, args []vector) vector {
		cursors, numbers := newOperands(f.env, args), make([]xsd.Number, f.rows)
		for row := range numbers {
			cursors.seek(row)
			numbers[row] = compute(cursors)
		}
		return vector{numbers: numbers}
	}
}

// output is where a function writes the term of one row.
type output struct {
	frame
	row int
	// text is the term's value. It starts empty.
	text []byte

	lastShape rdf.Shape
	lastID    column.ShapeID
}

// literal returns the shape of a literal.
func (o *output) literal(datatype, language string) column.ShapeID {
	if shape := (rdf.Shape{Kind: rdf.Literal, Datatype: datatype, Language: language}); shape != o.lastShape {
		o.lastShape, o.lastID = shape, o.env.shapes.ID(shape)
	}
	return o.lastID
}

// termFunction appends a term's value to out.text and returns its shape, or Unbound for an error.
type termFunction func(out *output, args operands) column.ShapeID

func termKernel(compute termFunction) kernel {
	return func(f frame, args []vector) vector {
		cursors, out := newOperands(f.env, args), &output{frame: f}
		builder := column.NewBuilder(f.env.shapes, f.rows, 16*f.rows)
		for row := range f.rows {
			cursors.seek(row)
			out.row, out.text = row, out.text[:0]
			if shape := compute(out, cursors); shape == column.Unbound {
				builder.Append(shape, nil)
			} else {
				builder.Append(shape, out.text)
			}
		}
		return vector{terms: builder.Finish()}
	}
}

// perShape wraps a kernel that looks only at the shape of its argument, so that a column of one shape costs one row.
func perShape(compute kernel) kernel {
	return func(f frame, args []vector) vector {
		_, isUniform := args[0].uniform()
		if isUniform {
			f.rows = 1
		}
		result := compute(f, args)
		result.constant = isUniform
		return result
	}
}
