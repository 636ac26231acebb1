package pushdown

import (
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// passing returns tests on the nodes that pass the condition of a JSONPath filter selector.
func passing(condition *jsonpath.Condition, depth int) (tests alternatives) {
	switch condition.Op {
	case "||":
		for _, arg := range condition.Args {
			tests = tests.or(passing(arg, depth)...)
		}
		return tests
	case "&&":
		tests = exists
		for _, arg := range condition.Args {
			tests = tests.and(passing(arg, depth))
		}
		return tests
	case "path":
		return reaching(condition, exists, depth)
	case "==":
		return comparing(condition.Args[0], condition.Args[1], equal, depth)
	case "<", "<=", ">", ">=":
		return comparing(condition.Args[0], condition.Args[1], orderings[condition.Op], depth)
	default:
		return exists
	}
}

// reaching returns the tests on a node for which the operand is a value that passes the final tests.
func reaching(operand *jsonpath.Condition, final alternatives, depth int) alternatives {
	if operand.Op != "path" || operand.Absolute {
		return exists
	}
	return follow(operand.Path.Segments, final, depth)
}

func comparing(operand, literal *jsonpath.Condition, accepted orders, depth int) alternatives {
	if literal.Op != "literal" {
		operand, literal, accepted = literal, operand, accepted.mirrored()
	}
	if literal.Op != "literal" {
		return exists
	}
	return reaching(operand, comparedWithLiteral(literal.Literal, accepted).tests(), depth)
}

// comparedWithLiteral follows JSONPath, for which a value that JSON has no type for is the string of its text.
func comparedWithLiteral(literal document.Value, accepted orders) values {
	text, _ := document.AppendForm(nil, literal)
	strings := values{types: termTypes &^ numberTypes &^ typesOf(bson.TypeBoolean, bson.TypeArray, bson.TypeEmbeddedDocument)}
	switch number := xsd.Lookup(rdf.XSDDecimal).ParseNumber(text); {
	case literal.Type == bson.TypeString && accepted == equal:
		return spelling{}.valuesOf(string(text)).intersection(strings)
	case literal.Type == bson.TypeString:
		return textsAround(accepted, string(text)).intersection(strings)
	case literal.Type == bson.TypeBoolean:
		return values{equal: []document.Value{literal}}
	case typesOf(literal.Type)&numberTypes != 0 && number.Valid():
		return numbersAround(accepted, number, xsd.Decimal)
	default:
		return values{types: termTypes}
	}
}
