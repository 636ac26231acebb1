// Package extract builds the terms of a block of records, a column at a time.
//
// The text of a reference is copied out of the BSON once per block. Every form that reads it shares that column
// under its own shape, so seventeen templates over "$.code" cost as much as one.
//
// It is not a supported API; use package jobs.
package extract

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// Vector holds, for each record of a block, zero or more rows.
type Vector struct {
	*column.Batch
	// Starts has the first row of each record, and then the number of rows. It is valid until the next Load.
	Starts []int32
	// Faults are the values that gave no term, in the order of their records.
	Faults []Fault
}

// Fault is a data error.
type Fault struct {
	Record int32
	Cause  error
}

// ID names a vector of a program.
type ID int

// step computes the vector of an ID. starts is its own, zeroed, with room for the block, unless it only renames
// the payloads of another.
type step func(x *Extractor, id ID, starts []int32) Vector

type stepKey struct {
	kind string
	form *plan.Form
	text textKey
}

// Program is the vectors that a scan may ask for. All are added before the first Extractor is made.
type Program struct {
	shapes *column.Shapes
	layout *block.Layout
	steps  []step
	keys   []stepKey
	ids    map[stepKey]ID
	// fields are the top-level fields that are read, unless allFields is true.
	fields    []string
	allFields bool
}

// NewProgram returns an empty program for blocks of this layout.
func NewProgram(shapes *column.Shapes, layout *block.Layout) *Program {
	return &Program{shapes: shapes, layout: layout, ids: map[stepKey]ID{}}
}

func (p *Program) add(key stepKey, build func() step) ID {
	id, known := p.ids[key]
	if !known {
		built := build()
		id = ID(len(p.steps))
		p.steps, p.keys, p.ids[key] = append(p.steps, built), append(p.keys, key), id
	}
	return id
}

// Terms adds the vector of a form's distinct terms.
func (p *Program) Terms(form *plan.Form) ID {
	return p.add(stepKey{kind: "terms", form: form}, func() step {
		if form.Compound() {
			return p.compoundStep(form, false)
		}
		return p.formStep(form)
	})
}

// Structure adds the vector of the triples that make up a form's collections.
func (p *Program) Structure(form *plan.Form) ID {
	return p.add(stepKey{kind: "structure", form: form}, func() step { return p.compoundStep(form, true) })
}

// Positions adds the vector of a form's distinct terms, each with its position among those of its record.
func (p *Program) Positions(form *plan.Form) ID {
	return p.add(stepKey{kind: "positions", form: form}, func() step {
		terms := p.Terms(form)
		return func(x *Extractor, _ ID, _ []int32) Vector {
			vector := *x.Vector(terms)
			positions := make([]int64, vector.Rows)
			for record, start := range vector.Starts[:x.block.Len()] {
				for row := start; row < vector.Starts[record+1]; row++ {
					positions[row] = int64(row - start)
				}
			}
			vector.Batch = vector.With(column.Integers(p.shapes, positions))
			return vector
		}
	})
}

// Fields returns the top-level fields that the program reads, if they are known.
func (p *Program) Fields() (names []string, known bool) { return p.fields, !p.allFields }

func (p *Program) reads(references ...*mapping.Reference) {
	for _, reference := range references {
		names, known := reference.RootFields()
		p.fields, p.allFields = plan.Merge(p.fields, names...), p.allFields || !known
	}
}

// Extractor runs a program on one block after another. It is for one goroutine.
type Extractor struct {
	program *Program
	block   *block.Block
	vectors []Vector
	starts  [][]int32
	// memoKeys is nil until a block has a memo.
	memoKeys []block.Key
	// payloadBytes has the size of each vector in the last block, which is the best guess for the next.
	payloadBytes []int
	scratch      scratch
}

// NewExtractor returns an extractor with no block.
func (p *Program) NewExtractor() *Extractor {
	return &Extractor{
		program: p, vectors: make([]Vector, len(p.steps)), starts: make([][]int32, len(p.steps)), payloadBytes: make([]int, len(p.steps)),
	}
}

// Load moves on to the block's current records.
func (x *Extractor) Load(b *block.Block) {
	x.block = b
	clear(x.vectors)
	if x.memoKeys == nil && b.Remembers() {
		for _, key := range x.program.keys {
			x.memoKeys = append(x.memoKeys, key.memoKey())
		}
	}
}

// Vector returns a vector of the block, and computes it the first time.
func (x *Extractor) Vector(id ID) *Vector {
	switch {
	case x.vectors[id].Batch != nil:
	case !x.block.Remembers():
		x.vectors[id] = x.compute(id)
	case x.memoKeys[id] == block.Key{}:
		x.vectors[id] = x.program.steps[id](x, id, nil)
	default:
		x.vectors[id] = x.recall(id, x.memoKeys[id])
	}
	return &x.vectors[id]
}

func (x *Extractor) compute(id ID) Vector {
	x.starts[id] = slices.Grow(x.starts[id][:0], x.block.Len()+1)[:x.block.Len()+1]
	clear(x.starts[id])
	vector := x.program.steps[id](x, id, x.starts[id])
	if rows := vector.Rows; rows == x.block.Len() && rows < len(oneEach) && !vector.OneEach() && slices.Equal(vector.Starts, oneEach[:rows+1]) {
		vector.Starts = oneEach[:rows+1]
	}
	return vector
}
