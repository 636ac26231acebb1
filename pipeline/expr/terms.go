package expr

import (
	"strconv"

	"github.com/google/uuid"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func isBound(args operands) truth { return truthOf(args[0].bound()) }

func isKind(kind rdf.Kind) kernel {
	return perShape(truthKernel(func(args operands) truth {
		if !args[0].bound() {
			return failed
		}
		return truthOf(args[0].shape.Kind == kind)
	}))
}

func isNumeric(args operands) truth {
	if !args[0].bound() {
		return failed
	}
	return truthOf(args[0].datatype.ParseNumber(args[0].text).Valid())
}

// str only renames the shape of a uniform column, and moves no text.
func str(f frame, args []vector) vector {
	if shape, isUniform := args[0].uniform(); isUniform && (shape.Kind == rdf.IRI || shape.Kind == rdf.Literal) {
		renamed := rdf.Shape{Kind: rdf.Literal, Datatype: rdf.XSDString, Prefix: shape.Prefix, Suffix: shape.Suffix}
		return vector{terms: args[0].terms.WithShape(f.env.shapes.ID(renamed))}
	}
	return termKernel(strOfRow)(f, args)
}

func strOfRow(out *output, args operands) column.ShapeID {
	if !args[0].hasText() {
		return column.Unbound
	}
	out.text = append(out.text, args[0].text...)
	return column.String
}

func lang(out *output, args operands) column.ShapeID {
	if args[0].shape.Kind != rdf.Literal {
		return column.Unbound
	}
	out.text = append(out.text, args[0].shape.Language...)
	return column.String
}

func datatype(out *output, args operands) column.ShapeID {
	if args[0].shape.Kind != rdf.Literal {
		return column.Unbound
	}
	out.text = append(out.text, args[0].shape.Datatype...)
	return column.IRI
}

func iri(out *output, args operands) column.ShapeID {
	if args[0].shape.Kind == rdf.IRI {
		out.text = append(out.text, args[0].text...)
		return column.IRI
	}
	if !args[0].isSimple() {
		return column.Unbound
	}
	resolved, err := rdf.Resolve(out.env.base, string(args[0].text))
	if err != nil || !rdf.ValidIRI(resolved) {
		return column.Unbound
	}
	out.text = append(out.text, resolved...)
	return column.IRI
}

func strDT(out *output, args operands) column.ShapeID {
	if !args[0].isSimple() || args[1].shape.Kind != rdf.IRI {
		return column.Unbound
	}
	out.text = append(out.text, args[0].text...)
	if out.lastID != column.Unbound && string(args[1].text) == out.lastShape.Datatype {
		return out.lastID
	}
	if datatype := string(args[1].text); datatype != rdf.LangString && rdf.ValidIRI(datatype) {
		return out.literal(datatype, "")
	}
	return column.Unbound
}

func strLang(out *output, args operands) column.ShapeID {
	if !args[0].isSimple() || !args[1].isSimple() {
		return column.Unbound
	}
	out.text = append(out.text, args[0].text...)
	if out.lastID != column.Unbound && string(args[1].text) == out.lastShape.Language {
		return out.lastID
	}
	if tag := string(args[1].text); rdf.ValidLanguage(tag) {
		return out.literal(rdf.LangString, rdf.NormalizeLanguage(tag))
	}
	return column.Unbound
}

// blankNode labels BNODE() with a serial number, and BNODE(name) with the solution's identity and the name.
// That identity is the second argument, or else a serial number for the row.
func blankNode(out *output, args operands) column.ShapeID {
	out.text = append(out.text, rdf.QueryLabelPrefix+"f"...)
	switch {
	case len(args) == 0:
		out.text = strconv.AppendInt(out.text, out.env.reserve(1), 10)
		return column.Blank
	case !args[0].isSimple():
		return column.Unbound
	case len(args) == 2 && args[1].bound():
		out.text = rdf.LabelSafe.Append(append(out.text, 's'), args[1].text)
	default:
		if out.firstSerial == 0 {
			out.firstSerial = out.env.reserve(out.batch.Rows)
		}
		out.text = strconv.AppendInt(out.text, out.firstSerial+int64(out.batchRow(out.row)), 10)
	}
	// No encoded text holds an x after an underscore.
	out.text = rdf.LabelSafe.Append(append(out.text, "_x"...), args[0].text)
	return column.Blank
}

func newUUID(shape column.ShapeID, prefix string) kernel {
	return termKernel(func(out *output, _ operands) column.ShapeID {
		out.text = append(append(out.text, prefix...), uuid.NewString()...)
		return shape
	})
}

var stringDatatype = xsd.Lookup(rdf.XSDString)

func cast(name string, target *xsd.Datatype) kernel {
	return termKernel(func(out *output, args operands) column.ShapeID {
		if args[0].shape.Kind != rdf.Literal && (args[0].shape.Kind != rdf.IRI || target != stringDatatype) {
			return column.Unbound
		}
		var ok bool
		if out.text, ok = xsd.Cast(out.text, args[0].text, args[0].datatype, target); !ok {
			return column.Unbound
		}
		return out.literal(name, "")
	})
}
