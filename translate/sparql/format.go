package sparql

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// precedence ranks the levels of the expression grammar, the loosest first.
type precedence uint8

const (
	orLevel precedence = iota
	andLevel
	comparisonLevel
	sumLevel
	productLevel
	unaryLevel
	primaryLevel
)

// FormatExpr writes e in SPARQL's syntax, with no more parentheses than its shape needs. term writes constants
// and the IRIs of functions. The pattern of an EXISTS is left out, as "{ ... }".
func FormatExpr(e Expr, term func(rdf.Term) string) string {
	f := formatter{term: term}
	f.write(e, orLevel)
	return f.String()
}

type formatter struct {
	strings.Builder
	term func(rdf.Term) string
}

// write puts e in parentheses if it binds more loosely than the place needs.
func (f *formatter) write(e Expr, needed precedence) {
	switch e := e.(type) {
	case Var:
		f.WriteString("?" + string(e))
	case Constant:
		f.WriteString(f.term(e.Term))
	case *Exists:
		f.WriteString("EXISTS { ... }")
	case *Call:
		if level := levelOf(e); level < needed {
			f.writeList([]Expr{e})
		} else {
			f.writeCall(e, level)
		}
	}
}

func levelOf(call *Call) precedence {
	switch name := call.Name; {
	case name == "||":
		return orLevel
	case name == "&&":
		return andLevel
	case name == "IN" || name == "NOT IN" || slices.Contains(comparisons, name):
		return comparisonLevel
	case name == "*" || name == "/":
		return productLevel
	case (name == "+" || name == "-") && len(call.Args) > 1:
		return sumLevel
	case name == "+" || name == "-" || name == "!" && !isNotExists(call):
		return unaryLevel
	default:
		return primaryLevel
	}
}

func isNotExists(call *Call) bool {
	if call.Name != "!" {
		return false
	}
	_, exists := call.Args[0].(*Exists)
	return exists
}

func (f *formatter) writeCall(call *Call, level precedence) {
	switch {
	case isNotExists(call):
		f.WriteString("NOT ")
		f.write(call.Args[0], primaryLevel)
	case rdf.HasScheme(call.Name):
		f.WriteString(f.term(rdf.NewIRI(call.Name)))
		f.writeList(call.Args)
	case level == primaryLevel:
		f.WriteString(call.Name)
		f.writeList(call.Args)
	case level == unaryLevel:
		f.WriteString(call.Name)
		f.write(call.Args[0], primaryLevel)
	case call.Name == "IN" || call.Name == "NOT IN":
		f.write(call.Args[0], sumLevel)
		f.WriteString(" " + call.Name + " ")
		f.writeList(call.Args[1:])
	default:
		f.writeInfix(call, level)
	}
}

func (f *formatter) writeInfix(call *Call, level precedence) {
	if level == comparisonLevel {
		f.write(call.Args[0], sumLevel) // comparisons do not chain
	} else {
		f.write(call.Args[0], level)
	}
	for _, arg := range call.Args[1:] {
		f.WriteString(" " + call.Name + " ")
		f.write(arg, level+1)
	}
}

func (f *formatter) writeList(args []Expr) {
	f.WriteByte('(')
	for i, arg := range args {
		if i > 0 {
			f.WriteString(", ")
		}
		f.write(arg, orLevel)
	}
	f.WriteByte(')')
}
