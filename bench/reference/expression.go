package reference

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/google/uuid"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// typeError is the value of an expression that has none.
var typeError rdf.Term

var trueTerm, falseTerm = rdf.NewBoolean(true), rdf.NewBoolean(false)

// position is a solution for which expressions are evaluated.
type position struct {
	scope
	// mu includes the substitution.
	mu    solution
	names blankNames
}

func (s scope) at(mu solution) position {
	return position{scope: s, mu: mu.merge(s.substituted), names: blankNames{}}
}

func (s scope) holds(condition sparql.Expr, mu solution) bool {
	return effective(s.at(mu).value(condition)) == trueTerm
}

func (p position) value(expression sparql.Expr) rdf.Term {
	switch e := expression.(type) {
	case sparql.Var:
		return p.mu[e]
	case sparql.Constant:
		return e.Term
	case *sparql.Exists:
		inner := p.scope
		inner.substituted = p.mu
		return rdf.NewBoolean(len(inner.evaluate(e.Pattern)) > 0)
	case *sparql.Call:
		args := make([]rdf.Term, len(e.Args))
		for i, arg := range e.Args {
			args[i] = p.value(arg)
		}
		return p.invoke(e.Name, args)
	default:
		p.fail(fmt.Errorf("%T is no expression", e))
		return typeError
	}
}

func (p position) invoke(name string, args []rdf.Term) rdf.Term {
	if form, found := forms[name]; found {
		return form(args)
	}
	function := p.function(name)
	if function == nil {
		p.fail(fmt.Errorf("unknown function %s", name))
		return typeError
	}
	if slices.Contains(args, typeError) {
		return typeError
	}
	return function(args)
}

type function func(args []rdf.Term) rdf.Term

// function returns a function for which an error in any argument is an error, or nil.
func (p position) function(name string) function {
	switch name {
	case "NOW":
		return func([]rdf.Term) rdf.Term { return p.now }
	case "RAND":
		return func([]rdf.Term) rdf.Term { return numberTerm(xsd.NewDouble(rand.Float64())) }
	case "UUID":
		return func([]rdf.Term) rdf.Term { return rdf.NewIRI(uuid.New().URN()) }
	case "STRUUID":
		return func([]rdf.Term) rdf.Term { return rdf.NewString(uuid.NewString()) }
	case "BNODE":
		return p.blankNode
	case "IRI":
		return p.iri
	case "REGEX":
		return p.regex
	case "REPLACE":
		return p.replace
	}
	if xsd.Lookup(name).Space != xsd.None {
		return func(args []rdf.Term) rdf.Term { return cast(args[0], name) }
	}
	return functions[name]
}

// forms are the functions that can have a value although an argument has none.
var forms = map[string]function{
	"BOUND":  func(args []rdf.Term) rdf.Term { return rdf.NewBoolean(!args[0].IsZero()) },
	"||":     or,
	"&&":     func(args []rdf.Term) rdf.Term { return not(or(each(args, not))) },
	"IN":     in,
	"NOT IN": func(args []rdf.Term) rdf.Term { return not(in(args)) },
	"IF": func(args []rdf.Term) rdf.Term {
		return map[rdf.Term]rdf.Term{trueTerm: args[1], falseTerm: args[2]}[effective(args[0])]
	},
	"COALESCE": func(args []rdf.Term) rdf.Term {
		for _, arg := range args {
			if arg != typeError {
				return arg
			}
		}
		return typeError
	},
}

func each(terms []rdf.Term, change func(rdf.Term) rdf.Term) (changed []rdf.Term) {
	for _, term := range terms {
		changed = append(changed, change(term))
	}
	return changed
}

// when returns the result if the arguments are of the right types.
func when(wellTyped bool, result rdf.Term) rdf.Term {
	if wellTyped {
		return result
	}
	return typeError
}

// effective returns the effective boolean value.
func effective(term rdf.Term) rdf.Term {
	switch {
	case term.Datatype == rdf.XSDBoolean:
		return rdf.NewBoolean(term.Value == "true" || term.Value == "1")
	case xsd.IsNumeric(term.Datatype):
		order := numberOf(term).Compare(xsd.NewInteger(0))
		return rdf.NewBoolean(order == xsd.Less || order == xsd.Greater)
	default:
		return when(isString(term), rdf.NewBoolean(term.Value != ""))
	}
}

func not(term rdf.Term) rdf.Term {
	value := effective(term)
	return when(value != typeError, rdf.NewBoolean(value == falseTerm))
}

func or(args []rdf.Term) rdf.Term {
	values := each(args, effective)
	if slices.Contains(values, trueTerm) {
		return trueTerm
	}
	return when(!slices.Contains(values, typeError), falseTerm)
}

func in(args []rdf.Term) rdf.Term {
	return or(each(args[1:], func(member rdf.Term) rdf.Term { return equals(args[0], member) }))
}

func equals(a, b rdf.Term) rdf.Term {
	if a.IsZero() || b.IsZero() {
		return typeError
	}
	if a.Kind != rdf.Literal || b.Kind != rdf.Literal || a.Language != "" || b.Language != "" {
		return rdf.NewBoolean(a == b)
	}
	if order := valueOf(a).Compare(valueOf(b)); order != xsd.Unknown {
		return rdf.NewBoolean(order == xsd.Equal)
	}
	return when(a == b, trueTerm)
}

func ordered(accepted ...xsd.Order) function {
	return func(args []rdf.Term) rdf.Term {
		a, b := args[0], args[1]
		if a.Language != "" && a.Language == b.Language {
			a, b = rdf.NewString(a.Value), rdf.NewString(b.Value)
		}
		order := valueOf(a).Compare(valueOf(b))
		return when(order != xsd.Unknown && order != xsd.Different, rdf.NewBoolean(slices.Contains(accepted, order)))
	}
}

func valueOf(term rdf.Term) *xsd.Value {
	var value xsd.Value
	value.Parse([]byte(term.Value), xsd.Lookup(term.Datatype))
	return &value
}

func numberOf(term rdf.Term) xsd.Number { return valueOf(term).Number }

var numericTypes = map[xsd.Space]string{
	xsd.Integer: rdf.XSDInteger, xsd.Decimal: rdf.XSDDecimal, xsd.Float: rdf.XSDFloat, xsd.Double: rdf.XSDDouble,
}

func numberTerm(n xsd.Number) rdf.Term {
	return when(n.Valid(), rdf.NewLiteral(n.String(), numericTypes[n.Space()]))
}

func integer(value int) rdf.Term { return numberTerm(xsd.NewInteger(int64(value))) }
