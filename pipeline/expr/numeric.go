package expr

import (
	"math/rand/v2"

	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func unaryArithmetic(operator func(xsd.Number) xsd.Number) kernel {
	return func(f frame, args []vector) vector {
		a, numbers := valueCursor(f.env, args[0]), make([]xsd.Number, f.rows)
		for row := range numbers {
			numbers[row] = operator(a.number(row))
		}
		return vector{numbers: numbers}
	}
}

func binaryArithmetic(operator func(a, b xsd.Number) xsd.Number) kernel {
	return func(f frame, args []vector) vector {
		a, b, numbers := valueCursor(f.env, args[0]), valueCursor(f.env, args[1]), make([]xsd.Number, f.rows)
		for row := range numbers {
			numbers[row] = operator(a.number(row), b.number(row))
		}
		return vector{numbers: numbers}
	}
}

func signOrOperator(sign func(xsd.Number) xsd.Number, operator func(a, b xsd.Number) xsd.Number) kernel {
	kernels := [...]kernel{1: unaryArithmetic(sign), 2: binaryArithmetic(operator)}
	return func(f frame, args []vector) vector { return kernels[len(args)](f, args) }
}

func random(operands) xsd.Number { return xsd.NewDouble(rand.Float64()) }
