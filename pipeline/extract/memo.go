package extract

import (
	"fmt"
	"slices"
	"unique"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// kept is a vector as a segment remembers it.
type kept struct {
	rows    int
	columns []*column.Detached
	starts  []int32
	faults  []Fault
}

// faultBytes is about what a fault takes with its message.
const faultBytes = 256

// oneEach is the Starts of every vector that has one row for each record.
var oneEach = column.Sequence(0, block.MaxSegmentRows+1)

// OneEach reports whether record i is known to have row i, and no other.
func (v *Vector) OneEach() bool { return &v.Starts[0] == &oneEach[0] }

// memoKey names the step's vector for all jobs. It is zero if that only renames the payloads of another.
func (k stepKey) memoKey() block.Key {
	switch form := k.form; {
	case form == nil:
		return unique.Make(fmt.Sprint("text ", k.text))
	case k.kind == "terms" && len(form.Holes) == 1 && !form.Validate && form.Singular():
		return block.Key{}
	default:
		return unique.Make(k.kind + " " + form.Name)
	}
}

// recall returns a vector of the block from its memo, where it puts it first if need be.
func (x *Extractor) recall(id ID, key block.Key) Vector {
	k, found := block.Recall[*kept](x.block, key)
	if !found {
		x.block.Locate()
		var bytes int64
		k, bytes = keep(x.compute(id))
		block.Remember(x.block, key, k, bytes)
	}
	batch := &column.Batch{Rows: k.rows, Columns: make([]*column.Terms, len(k.columns))}
	for i, terms := range k.columns {
		batch.Columns[i] = terms.In(x.program.shapes)
	}
	return Vector{Batch: batch, Starts: k.starts, Faults: k.faults}
}

func keep(vector Vector) (k *kept, bytes int64) {
	k = &kept{rows: vector.Rows, faults: vector.Faults, starts: oneEach[:min(len(oneEach), len(vector.Starts))]}
	if !slices.Equal(k.starts, vector.Starts) {
		k.starts, bytes = slices.Clone(vector.Starts), int64(4*len(vector.Starts))
	}
	for _, terms := range vector.Columns {
		detached := terms.Detach()
		k.columns, bytes = append(k.columns, detached), bytes+detached.Bytes()
	}
	return k, bytes + int64(faultBytes*len(k.faults))
}
