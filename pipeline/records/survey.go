package records

import (
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// TypeKeyPrefix and a variable's name are the metadata key that tells which terms its column holds: "iri",
// "resource" (IRIs and blank nodes), "@" and a language, a datatype's IRI, or "term" for a struct.
const TypeKeyPrefix = "quadrille.type."

// Survey watches all the rows of a result, to give each variable the narrowest type that loses nothing.
// It is not safe for concurrent use.
type Survey struct {
	variables []string
	columns   []columnSurvey
	value     []byte
}

type columnSurvey struct {
	// planned is the datatype to assume if no term is seen.
	planned string
	// class is the metadata value of the terms so far.
	class  string
	native native
}

// NewSurvey returns a survey of no rows. For each variable, datatypes has the one that the plan proves, or "".
func NewSurvey(variables, datatypes []string) *Survey {
	survey := &Survey{variables: variables, columns: make([]columnSurvey, len(variables))}
	for i, datatype := range datatypes {
		survey.columns[i].planned = datatype
	}
	return survey
}

// Add takes note of a batch.
func (s *Survey) Add(batch *column.Batch) {
	for i, terms := range batch.Columns {
		surveyed := &s.columns[i]
		var shape *column.Shape
		last := column.Unbound
		for row := 0; row < batch.Rows && surveyed.class != "term"; row++ {
			id, payload := terms.At(row)
			if id == column.Unbound {
				continue
			}
			if id != last {
				last, shape = id, terms.Shapes().Get(id)
				surveyed.addClass(classOf(&shape.Shape))
			}
			if surveyed.native != nil {
				if s.value = shape.AppendValue(s.value[:0], payload); !surveyed.native.admit(s.value) {
					surveyed.native = nil
				}
			}
		}
	}
}

func classOf(shape *rdf.Shape) string {
	switch {
	case shape.Kind == rdf.IRI:
		return "iri"
	case shape.Kind == rdf.Blank:
		return "resource"
	case shape.Language != "":
		return "@" + shape.Language
	default:
		return shape.Datatype
	}
}

func isResource(class string) bool { return class == "iri" || class == "resource" }

func (c *columnSurvey) addClass(class string) {
	switch {
	case c.class == "":
		c.class, c.native = class, newNative(class)
	case c.class == class:
	case isResource(c.class) && isResource(class):
		c.class = "resource"
	default:
		c.class, c.native = "term", nil
	}
}

// Layout returns the layout that fits every row added.
func (s *Survey) Layout() *Layout {
	layout := &Layout{}
	var keys, classes []string
	for i, surveyed := range s.columns {
		if surveyed.class == "" {
			surveyed.addClass(surveyed.planned)
		}
		if surveyed.class == "" {
			surveyed.class = rdf.XSDString
		}
		field := optional(s.variables[i], i, markedCell)
		if surveyed.class == "term" {
			field = termField(s.variables[i], i)
		} else if surveyed.native != nil {
			field.Type, field.Native = surveyed.native.settle()
		}
		layout.Fields = append(layout.Fields, field)
		keys, classes = append(keys, TypeKeyPrefix+s.variables[i]), append(classes, surveyed.class)
	}
	layout.Metadata = metadata("results", keys, classes)
	return layout
}

// Answer returns the result of an ASK as one row of one column, named "boolean".
func Answer(answer bool) (*Layout, *column.Batch) {
	batch := &column.Batch{Rows: 1, Columns: []*column.Terms{column.Constant(column.NewShapes(), rdf.NewBoolean(answer), 1)}}
	return NewSurvey([]string{"boolean"}, []string{rdf.XSDBoolean}).Layout(), batch
}
