package expr

import (
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func now(out *output, _ operands) column.ShapeID {
	out.env.dated.Store(true)
	out.text = out.env.now.UTC().AppendFormat(out.text, "2006-01-02T15:04:05.999Z")
	return column.DateTime
}

// moment returns the current term as a dateTime, date or time, or else nil.
func (c *cursor) moment() *xsd.Moment {
	if c.value.Parse(c.text, c.datatype); !c.value.Space.IsMoment() {
		return nil
	}
	return &c.value.Moment
}

func dateField(field func(*xsd.Moment) xsd.Number) kernel { return momentField(xsd.Time, field) }

func timeField(field func(*xsd.Moment) xsd.Number) kernel { return momentField(xsd.Date, field) }

// momentField reads a field that all moments have but those of one space.
func momentField(lacking xsd.Space, field func(*xsd.Moment) xsd.Number) kernel {
	return numberKernel(func(args operands) xsd.Number {
		moment := args[0].moment()
		if moment == nil || args[0].value.Space == lacking {
			return xsd.Number{}
		}
		return field(moment)
	})
}

func timezone(out *output, args operands) column.ShapeID {
	moment := args[0].moment()
	if moment == nil || !moment.HasZone {
		return column.Unbound
	}
	out.text = moment.AppendOffset(out.text)
	return out.literal(rdf.XSD+"dayTimeDuration", "")
}

func tz(out *output, args operands) column.ShapeID {
	moment := args[0].moment()
	if moment == nil {
		return column.Unbound
	}
	out.text = moment.AppendZone(out.text)
	return column.String
}
