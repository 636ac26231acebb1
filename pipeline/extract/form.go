package extract

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// formStep builds the terms of a reference or a template from the texts of its holes.
func (p *Program) formStep(form *plan.Form) step {
	texts := make([]ID, len(form.Holes))
	for i, hole := range form.Holes {
		texts[i] = p.text(form, hole)
	}
	shape, singular := p.shapes.ID(form.Shape), form.Singular()
	return func(x *Extractor, id ID, starts []int32) Vector {
		var vector Vector
		if len(texts) == 1 && !form.Validate {
			if vector = *x.Vector(texts[0]); !form.Natural && shape != column.String {
				vector.Batch = vector.Columns[0].BatchWithShape(shape)
			}
		} else {
			vector = x.fillTemplate(id, form, shape, texts, starts)
		}
		if singular {
			return vector
		}
		return distinctPerRecord(vector, starts)
	}
}

// templateColumn is the vector of a template with several holes, or of one whose IRIs need checking.
type templateColumn struct {
	form    *plan.Form
	shape   column.ShapeID
	holes   []*Vector
	builder *column.Builder
	faults  []Fault
	payload []byte
}

func (x *Extractor) fillTemplate(id ID, form *plan.Form, shape column.ShapeID, texts []ID, starts []int32) Vector {
	c := templateColumn{form: form, shape: shape, payload: []byte(form.Lead)}
	c.builder = column.NewBuilder(x.program.shapes, x.block.Len(), x.payloadBytes[id])
	for _, text := range texts {
		hole := x.Vector(text)
		c.holes, c.faults = append(c.holes, hole), append(c.faults, hole.Faults...)
	}
	for record := range x.block.Len() {
		c.fill(int32(record), 0)
		starts[record+1] = int32(c.builder.Len())
	}
	x.payloadBytes[id] = c.builder.PayloadBytes() * 9 / 8
	slices.SortStableFunc(c.faults, func(a, b Fault) int { return cmp.Compare(a.Record, b.Record) })
	return Vector{Batch: c.builder.FinishBatch(), Starts: starts, Faults: c.faults}
}

// fill adds a term for each combination of the record's texts in this hole and the later ones.
func (c *templateColumn) fill(record int32, hole int) {
	if hole == len(c.holes) {
		if c.form.Validate {
			c.addChecked(record)
		} else {
			c.builder.Append(c.shape, c.payload)
		}
		return
	}
	texts, filled := c.holes[hole], len(c.payload)
	for row := texts.Starts[record]; row < texts.Starts[record+1]; row++ {
		_, text := texts.Columns[0].At(int(row))
		c.payload = append(append(c.payload[:filled], text...), c.form.Holes[hole].After...)
		c.fill(record, hole+1)
	}
	c.payload = c.payload[:filled]
}

func (c *templateColumn) addChecked(record int32) {
	iri, payload := c.form.Shape.Term(c.payload).Value, c.payload
	if c.form.Resolve && !rdf.HasScheme(iri) {
		iri = c.form.Map.Base + iri
		payload = []byte(iri)
	}
	if !rdf.ValidIRI(iri) {
		c.faults = append(c.faults, Fault{Record: record, Cause: fmt.Errorf("%.200q is not a valid absolute IRI", iri)})
		return
	}
	c.builder.Append(c.shape, payload)
}
