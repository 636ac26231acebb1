package pushdown

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// binding says that a variable holds a term of a family.
type binding struct {
	variable sparql.Var
	family   family
}

var kindTests = map[string]rdf.Kind{"ISIRI": rdf.IRI, "ISBLANK": rdf.Blank, "ISLITERAL": rdf.Literal}

// gives is the demand that the expression's effective boolean value is truth. A demand may hold too much, so its
// complement means nothing: a negation asks for the other truth instead, and a type error meets neither.
func (b binding) gives(e sparql.Expr, truth bool) demand {
	call, isCall := e.(*sparql.Call)
	if !isCall {
		return b.onOperands([]sparql.Expr{e}, func(f []family) demand { return f[0].effectively(truth) })
	}
	switch count := len(call.Args); {
	case call.Name == "&&" || call.Name == "||":
		return b.connects(call.Args, truth, truth == (call.Name == "&&"))
	case call.Name == "!" && count == 1:
		return b.gives(call.Args[0], !truth)
	case call.Name == "BOUND" && count == 1:
		return when(truth || call.Args[0] != sparql.Expr(b.variable))
	case (call.Name == "IN" || call.Name == "NOT IN") && count > 0:
		return b.isAmong(call.Args[0], call.Args[1:], truth == (call.Name == "IN"))
	}
	if test := testOf(call.Name, len(call.Args), truth); test != nil {
		return b.onOperands(call.Args, test)
	}
	return anything
}

func (b binding) connects(args []sparql.Expr, truth, all bool) demand {
	wanted := when(all)
	for _, arg := range args {
		if all {
			wanted = wanted.and(b.gives(arg, truth))
		} else {
			wanted = wanted.or(b.gives(arg, truth))
		}
	}
	return wanted
}

func (b binding) isAmong(probe sparql.Expr, members []sparql.Expr, truth bool) demand {
	equals := func(member sparql.Expr) demand {
		return b.onOperands([]sparql.Expr{probe, member}, testOf("=", 2, truth))
	}
	if truth {
		return unionOver(members, equals)
	}
	for _, member := range members {
		if len(equals(member)) == 0 {
			return nil
		}
	}
	return anything
}

// onOperands applies a test that is an error if one of its operands is.
func (b binding) onOperands(args []sparql.Expr, test func([]family) demand) demand {
	operands := make([]family, len(args))
	for i, arg := range args {
		var ok bool
		if operands[i], ok = b.operand(arg); !ok {
			return nil
		}
	}
	return test(operands)
}

var accessors = map[string]func(family) (family, bool){"STR": family.str, "LANG": family.lang, "DATATYPE": family.datatype}

// operand returns the terms that an expression can give. It is not ok if it is always an error.
func (b binding) operand(e sparql.Expr) (_ family, ok bool) {
	switch e := e.(type) {
	case sparql.Constant:
		return constantFamily(e.Term), true
	case sparql.Var:
		if e == b.variable {
			return b.family, true
		}
	case *sparql.Call:
		if accessor := accessors[e.Name]; accessor != nil && len(e.Args) == 1 {
			if inner, ok := b.operand(e.Args[0]); ok {
				return accessor(inner)
			}
			return family{}, false
		}
	}
	return family{}, true
}

// testOf returns what a function demands of its operands in order to give truth, or nil if that is not known.
func testOf(name string, arity int, truth bool) func([]family) demand {
	kind, isKindTest := kindTests[name]
	accepted, isOrdering := orderings[name]
	where, isSearch := searches[name]
	switch {
	case isKindTest && arity == 1:
		return func(f []family) demand { return when(f[0].Kind == rdf.None || truth == (f[0].Kind == kind)) }
	case name == "ISNUMERIC" && arity == 1:
		return func(f []family) demand { return f[0].isNumeric(truth) }
	case name == "REGEX" && (arity == 2 || arity == 3):
		return func(f []family) demand { return f[0].matches(f[1:], truth) }
	case arity != 2:
		return nil
	case name == "=" || name == "!=":
		return func(f []family) demand { return equality(f[0], f[1], truth == (name == "=")) }
	case name == "SAMETERM":
		return func(f []family) demand { return identity(f[0], f[1], truth) }
	case isOrdering:
		if !truth {
			accepted ^= less | equal | greater | unordered
		}
		return func(f []family) demand { return ordering(f[0], f[1], accepted) }
	case isSearch:
		return func(f []family) demand { return f[0].search(where, f[1], truth) }
	case name == "LANGMATCHES":
		return func(f []family) demand { return f[0].inRange(f[1], truth) }
	}
	return nil
}

func (f family) effectively(truth bool) demand {
	if f.Datatype == rdf.XSDBoolean && (truth || f.isWellTyped()) {
		return equality(f, constantFamily(rdf.NewBoolean(truth)), true)
	}
	return when(!f.isResource())
}

func (f family) isWellTyped() bool {
	return f.natural != "" || f.constant && parse(f.term()).Space != xsd.None
}

func (f family) isNumeric(truth bool) demand {
	switch numeric := xsd.IsNumeric(f.Datatype); {
	case f.Datatype == "":
		return when(!truth || !f.isResource())
	case !numeric || f.natural != "" || f.constant:
		return when(truth == (numeric && f.isWellTyped()))
	default:
		return anything
	}
}

// inRange is LANGMATCHES.
func (f family) inRange(wanted family, truth bool) demand {
	switch {
	case !f.mayHave(rdf.XSDString):
		return nil
	case !wanted.constant:
		return anything
	case f.constant && wanted.Prefix == "*":
		return when(truth == (f.Prefix != ""))
	case f.constant:
		tag := f.Prefix
		if end := len(wanted.Prefix); len(tag) > end && tag[end] == '-' {
			tag = tag[:end]
		}
		return when(truth == strings.EqualFold(tag, wanted.Prefix))
	case f.isTag && wanted.Prefix == "*":
		return when(truth).and(f.tagIn(values{types: termTypes}))
	case f.isTag && truth:
		return f.tagMatches(wanted.Prefix, "(-|$)")
	default:
		return anything
	}
}

// tagMatches is the demand that a computed tag starts with the text, in any case, and that the pattern end follows.
func (f family) tagMatches(text, end string) demand {
	if f.blind || len(text) > maxPattern || !consistsOf(text, letters+digits+"-") {
		return anything
	}
	set := matching("^"+text+end, "i")
	// true, NaN, INF and the hex digits of binary data can be well-formed tags.
	first, _, _ := strings.Cut(strings.ToUpper(text), "-")
	for _, spelled := range []string{first, strings.ToLower(first), strings.Replace(first, "NAN", "NaN", 1)} {
		set.add(spelling{}.valuesOf(spelled).intersection(values{types: termTypes &^ textTypes}))
	}
	return f.tagIn(set)
}

func (f family) tagIn(set values) demand { return holeIn(len(f.form.Holes), set) }
