package expr

import (
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// node is a compiled expression. The vector that it returns must not be changed.
type node interface{ eval(f frame) vector }

// frame is the rows for which a node is evaluated, and there is at least one.
type frame struct {
	*run
	rows int
	// selection gives the batch's row for each row of the frame, or is nil if they are the same.
	selection []int32
}

// run is one evaluation of a program on one batch.
type run struct {
	env   *Env
	batch *column.Batch
	// firstSerial identifies the batch's first row as a solution, once BNODE has asked.
	firstSerial int64
}

func newFrame(env *Env, batch *column.Batch) frame {
	return frame{run: &run{env: env, batch: batch}, rows: batch.Rows}
}

func (f frame) batchRow(row int) int32 {
	if f.selection == nil {
		return int32(row)
	}
	return f.selection[row]
}

// narrow returns the frame of some of f's rows, which ascend.
func (f frame) narrow(rows []int32) frame {
	if len(rows) == f.rows {
		return f
	}
	selection := make([]int32, len(rows))
	for i, row := range rows {
		selection[i] = f.batchRow(int(row))
	}
	return frame{run: f.run, rows: len(rows), selection: selection}
}

// variable is the index of a column.
type variable int

func (v variable) eval(f frame) vector {
	terms := f.batch.Columns[v]
	if f.selection != nil {
		terms = terms.Take(f.selection)
	}
	return vector{terms: terms, constant: terms.IsConstant()}
}

// constant makes its column when first asked, since the members of a long IN list never are.
type constant struct {
	term  rdf.Term
	once  sync.Once
	terms *column.Terms
}

func (c *constant) eval(f frame) vector {
	c.once.Do(func() { c.terms = column.FromTerms(f.env.shapes, []rdf.Term{c.term}) })
	return vector{terms: c.terms, constant: true}
}

// kernel computes a function for each row of a frame.
type kernel func(f frame, args []vector) vector

// apply computes one row only, if all arguments are constant.
func (k kernel) apply(f frame, args ...vector) vector {
	for _, arg := range args {
		if !arg.constant {
			return k(f, args)
		}
	}
	f.rows = 1
	result := k(f, args)
	result.constant = true
	return result
}

// application is a call that evaluates all its arguments.
type application struct {
	kernel   kernel
	args     []node
	volatile bool
}

func (a *application) eval(f frame) vector {
	args := make([]vector, len(a.args))
	for i, arg := range a.args {
		args[i] = arg.eval(f)
	}
	if a.volatile {
		return a.kernel(f, args)
	}
	return a.kernel.apply(f, args...)
}
