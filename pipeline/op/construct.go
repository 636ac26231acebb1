package op

import (
	"slices"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// construct fills a template with each row.
type construct struct {
	consumer
	job     *job
	triples [][3]templatePlace
	// serial numbers the rows, if the template has blank nodes.
	serial    atomic.Int64
	hasBlanks bool
}

// templatePlace is a column of the input or, if that is negative, a shape: that of a constant, or of new blank nodes.
type templatePlace struct {
	column int
	shape  column.ShapeID
	blank  bool
}

func (j *job) newConstruct(node *plan.Construct, vars []plan.Var, out consumer) consumer {
	c := &construct{consumer: out, job: j, triples: make([][3]templatePlace, len(node.Template))}
	for i, triple := range node.Template {
		for k, place := range [...]sparql.Node{triple.Subject, triple.Predicate, triple.Object} {
			c.triples[i][k] = j.templatePlace(place, vars)
			c.hasBlanks = c.hasBlanks || c.triples[i][k].blank
		}
	}
	return c
}

func (j *job) templatePlace(node sparql.Node, vars []plan.Var) templatePlace {
	place := templatePlace{column: slices.Index(vars, node.Var), blank: node.Term.Kind == rdf.Blank}
	if place.blank {
		place.shape = j.shapes.ID(rdf.Shape{Kind: rdf.Blank, Prefix: rdf.QueryLabelPrefix + "c", Suffix: "-" + rdf.LabelSafe.Encode(node.Term.Value)})
	} else if place.column < 0 {
		place.shape = j.shapes.Constant(node.Term)
	}
	return place
}

func (c *construct) push(batch *column.Batch) error {
	var serials *column.Terms
	if c.hasBlanks {
		serials = c.job.serials(&c.serial, batch.Rows)
	}
	if batch.Rows*len(c.triples) < fewRows {
		return c.job.send(c.consumer, c.copied(batch, serials))
	}
	return c.job.bundled(batch.Rows, c.consumer, func(out consumer) error {
		for _, places := range c.triples {
			if err := c.job.send(out, c.shared(places, batch, serials)); err != nil {
				return err
			}
		}
		return nil
	})
}

// shared returns the rows of one triple of the template, which share the batch's payloads.
func (c *construct) shared(places [3]templatePlace, batch *column.Batch, serials *column.Terms) *column.Batch {
	made := column.NewBatch(batch.Rows, len(places))
	for i, place := range places {
		switch {
		case place.column >= 0:
			made.Columns[i] = batch.Columns[place.column]
		case place.blank:
			made.Columns[i] = serials.WithShape(place.shape)
		default:
			made.Columns[i] = column.Repeat(c.job.shapes, place.shape, batch.Rows)
		}
	}
	valid := make([]int32, 0, batch.Rows)
	for row := range batch.Rows {
		if c.isTriple(places, batch, row) {
			valid = append(valid, int32(row))
		}
	}
	return made.Keep(valid)
}

// copied returns all the triples of a few rows, which costs less than a batch for each triple of the template.
func (c *construct) copied(batch *column.Batch, serials *column.Terms) *column.Batch {
	var builders [3]column.Builder
	for i := range builders {
		builders[i].Restart(c.job.shapes, batch.Rows*len(c.triples), 0)
	}
	for _, places := range c.triples {
		for row := range batch.Rows {
			if !c.isTriple(places, batch, row) {
				continue
			}
			for i, place := range places {
				shape, payload := place.at(batch, row)
				if place.blank {
					_, payload = serials.At(row)
				}
				builders[i].Append(shape, payload)
			}
		}
	}
	made := column.NewBatch(builders[0].Len(), len(builders))
	for i := range builders {
		made.Columns[i] = builders[i].Finish()
	}
	return made
}

// at leaves out the payload of a new blank node.
func (p templatePlace) at(batch *column.Batch, row int) (column.ShapeID, []byte) {
	if p.column < 0 {
		return p.shape, nil
	}
	return batch.Columns[p.column].At(row)
}

// isTriple reports whether a row gives RDF: all places bound, no literal as subject, an IRI as predicate.
func (c *construct) isTriple(places [3]templatePlace, batch *column.Batch, row int) bool {
	kind := func(place int) rdf.Kind {
		shape, _ := places[place].at(batch, row)
		return c.job.shapes.Get(shape).Kind
	}
	subject := kind(0)
	return (subject == rdf.IRI || subject == rdf.Blank) && kind(1) == rdf.IRI && kind(2) != rdf.None
}
