package pushdown

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// identity is sameTerm.
func identity(a, b family, truth bool) demand {
	if !b.constant {
		a, b = b, a
	}
	switch {
	case !truth:
		return when(!a.constant || a.term() != b.term())
	case b.constant:
		return a.same(b.term())
	default:
		return when(a.Kind == b.Kind || a.Kind == rdf.None || b.Kind == rdf.None)
	}
}

// equality is "=", which compares by value the literals that have one, and other terms as sameTerm does.
func equality(a, b family, truth bool) demand {
	if !b.constant {
		a, b = b, a
	}
	if !b.constant {
		return identity(a, b, truth)
	}
	switch value := parse(b.term()); {
	case value.Space == xsd.None || value.Space == xsd.String || a.isResource():
		return identity(a, b, truth)
	case truth:
		return a.compares(&value, equal)
	case a.constant:
		own := parse(a.term())
		return when(own.Compare(&value) != xsd.Equal)
	default:
		return anything
	}
}

// ordering is "<" and its kin.
func ordering(a, b family, accepted orders) demand {
	if !b.constant {
		a, b, accepted = b, a, accepted.mirrored()
	}
	switch {
	case a.isResource() || b.isResource():
		return nil
	case !b.constant:
		return anything
	case b.Language != "":
		return a.alike(b.term()).and(a.sorts(b.Prefix, accepted))
	}
	value := parse(b.term())
	return a.compares(&value, accepted)
}

// compares is the demand that a literal's value has one of the outcomes against a constant.
func (f family) compares(constant *xsd.Value, accepted orders) demand {
	space := xsd.Lookup(f.Datatype).Space
	switch {
	case constant.Space == xsd.None:
		return nil
	case f.Datatype == "":
		return anything
	case space != constant.Space && (!space.IsNumeric() || !constant.Space.IsNumeric()):
		return nil
	case f.constant:
		own := parse(f.term())
		return when(accepted.accepts(own.Compare(constant)))
	case space == xsd.String:
		return f.sorts(string(constant.Text), accepted)
	case space == xsd.Boolean:
		return f.booleanCompares(constant, accepted)
	case space.IsNumeric() && constant.Number.IsNaN():
		return when(accepted.has(unordered))
	case !f.hasOneHole() || f.Prefix != "" || f.Suffix != "":
		return anything
	case space.IsNumeric():
		return f.numberCompares(constant.Number, accepted, space)
	case space == xsd.DateTime || space == xsd.Date:
		set := datesAround(accepted, constant)
		// A date in a string may have any zone, and so is in no useful order.
		set.types |= textTypes
		return holeIn(0, set)
	default:
		return anything
	}
}

func (f family) booleanCompares(constant *xsd.Value, accepted orders) demand {
	return unionOver([]string{"true", "1", "false", "0"}, func(text string) demand {
		if own := parse(rdf.NewLiteral(text, rdf.XSDBoolean)); !accepted.accepts(own.Compare(constant)) {
			return nil
		}
		return f.spells(text)
	})
}

func (f family) numberCompares(constant xsd.Number, accepted orders, space xsd.Space) demand {
	if f.natural != "" {
		// A natural literal is never rounded on its own account, so one set of bounds serves its three datatypes.
		return holeIn(0, numbersAround(accepted, constant, xsd.Decimal))
	}
	set := numbersAround(accepted, constant, space)
	set.add(numeralsAround(accepted, constant, space))
	return holeIn(0, set)
}

// sorts is the demand that the term's value has one of the outcomes against the text, in code point order.
func (f family) sorts(text string, accepted orders) demand {
	rest, found := strings.CutPrefix(text, f.Prefix)
	switch {
	case f.constant || !found:
		return when(accepted.acceptsSign(strings.Compare(f.Prefix, text)))
	case !f.hasOneHole() || f.Suffix != "":
		return anything
	case f.form.Encoding == rdf.Verbatim:
		return holeIn(0, textsAround(accepted, rest))
	case !f.form.Encoding.Keeps([]byte(rest)):
		return anything
	}
	// "%" sorts before every character that is kept, so encoding moves a text down and never up.
	set := textsAround(accepted, rest)
	if accepted.has(less) {
		set.add(matching(`[^A-Za-z0-9._~-]`, ""))
		set.types |= jsonTypes
	}
	return holeIn(0, set)
}
