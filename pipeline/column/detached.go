package column

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Detached is a column that outlives its job. It names its own shapes, since their numbers belong to one job,
// and shares its payloads with every column that is made from it.
type Detached struct {
	terms Terms
	// shapes gives the meaning of the shape numbers in terms.
	shapes []rdf.Shape
}

// minRepeats is how often the average term must occur for a detached column to store each only once.
const minRepeats = 4

// Detach copies the column into buffers of just its size.
func (t *Terms) Detach() *Detached {
	rows, selection := t.firstOccurrences()
	size := 0
	for _, row := range rows {
		_, payload := t.At(int(row))
		size += len(payload)
	}
	builder := NewBuilder(nil, len(rows), size)
	d, ids := new(Detached), []ShapeID{}
	for _, row := range rows {
		id, payload := t.At(int(row))
		own := slices.Index(ids, id)
		if own < 0 {
			own, ids, d.shapes = len(ids), append(ids, id), append(d.shapes, t.table.Get(id).Shape)
		}
		builder.Append(ShapeID(own), payload)
	}
	d.terms = *builder.Finish()
	d.terms.rows, d.terms.selection = t.rows, selection
	return d
}

// firstOccurrences returns the rows whose payloads are stored and, unless that is all, which of them each row has.
func (t *Terms) firstOccurrences() (rows, selection []int32) {
	if _, uniform := t.Uniform(); !uniform {
		return Sequence(0, t.rows), nil
	}
	numbers := map[string]int32{}
	selection = make([]int32, t.rows)
	for row := range selection {
		_, payload := t.At(row)
		number, known := numbers[string(payload)]
		if !known {
			// A column whose first rows all differ is not worth going on with.
			if len(rows) >= t.rows/minRepeats || row == len(rows) && row > 64 {
				return Sequence(0, t.rows), nil
			}
			number, rows = int32(len(rows)), append(rows, int32(row))
			numbers[string(payload)] = number
		}
		selection[row] = number
	}
	return rows, selection
}

// Bytes returns the memory that the column holds.
func (d *Detached) Bytes() int64 {
	t := &d.terms
	return int64(8*cap(t.offsets) + cap(t.data) + 4*(cap(t.shapes)+cap(t.selection)))
}

// In returns the column under a job's table of shapes.
func (d *Detached) In(table *Shapes) *Terms {
	terms := d.terms
	terms.table = table
	switch {
	case terms.shapes != nil:
		ids := make([]ShapeID, len(d.shapes))
		for own, shape := range d.shapes {
			ids[own] = table.ID(shape)
		}
		terms.shapes = make([]ShapeID, len(terms.shapes))
		for i, own := range d.terms.shapes {
			terms.shapes[i] = ids[own]
		}
	case len(d.shapes) > 0:
		terms.uniform = table.ID(d.shapes[0])
	default:
		terms.uniform = String
	}
	return &terms
}
