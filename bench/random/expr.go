// Package random generates seeded inputs for property tests.
//
// It is not a supported API; use package jobs.
package random

import (
	"math/rand/v2"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// exprType is what an expression is meant to give. Without such guidance, nearly every one would be a type error.
type exprType uint8

const (
	anyType exprType = iota
	booleanType
	numberType
	stringType
	momentType
	// The types from here on have only leaves.
	variableType
	positionType
	patternType
	replacementType
	flagsType
	tagType
	datatypeType
)

// signature is a way to call any of some functions.
type signature struct {
	names []string
	args  []exprType
}

func calling(args []exprType, names ...string) signature { return signature{names, args} }

func taking(args ...exprType) []exprType { return args }

var comparisons = []string{"=", "!=", "<", "<=", ">", ">="}

var signatures = map[exprType][]signature{
	booleanType: {
		calling(taking(anyType, anyType), comparisons...),
		calling(taking(variableType, anyType), "=", "!=", "SAMETERM"),
		calling(taking(numberType, numberType), comparisons...),
		calling(taking(stringType, stringType), comparisons...),
		calling(taking(momentType, momentType), comparisons...),
		calling(taking(booleanType, booleanType), "||", "&&"),
		calling(taking(booleanType, anyType, booleanType), "||", "&&"),
		calling(taking(booleanType), "!"),
		calling(taking(variableType), "BOUND"),
		calling(taking(anyType), "ISIRI", "ISBLANK", "ISLITERAL", "ISNUMERIC", "IN", "NOT IN", rdf.XSDBoolean),
		calling(taking(anyType, anyType, anyType, numberType, stringType), "IN", "NOT IN"),
		calling(taking(stringType, stringType), "STRSTARTS", "STRENDS", "CONTAINS"),
		calling(taking(stringType, tagType), "LANGMATCHES"),
		calling(taking(stringType, patternType), "REGEX"),
		calling(taking(stringType, patternType, flagsType), "REGEX"),
	},
	numberType: {
		calling(taking(numberType, numberType), "+", "-", "*", "/"),
		calling(taking(numberType, positionType), "+", "-", "*", "/"),
		calling(taking(numberType), "+", "-", "ABS", "CEIL", "FLOOR", "ROUND"),
		calling(taking(stringType), "STRLEN"),
		calling(taking(momentType), "YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS"),
		calling(taking(anyType), rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDFloat, rdf.XSDDouble, rdf.XSD+"byte"),
	},
	stringType: {
		calling(taking(anyType), "STR"),
		calling(taking(anyType), "STR", "LANG", rdf.XSDString),
		calling(taking(stringType), "UCASE", "LCASE", "ENCODE_FOR_URI"),
		calling(taking(stringType), "CONCAT", "MD5", "SHA1", "SHA256", "SHA384", "SHA512"),
		calling(taking(stringType, stringType), "CONCAT", "STRBEFORE", "STRAFTER"),
		calling(taking(stringType, positionType), "SUBSTR"),
		calling(taking(stringType, positionType, positionType), "SUBSTR"),
		calling(taking(stringType, patternType, replacementType), "REPLACE"),
		calling(taking(stringType, patternType, replacementType, flagsType), "REPLACE"),
		calling(taking(stringType, tagType), "STRLANG"),
		calling(taking(momentType), "TZ"),
	},
	momentType: {
		calling(taking(momentType), rdf.XSDDateTime, rdf.XSDDate, rdf.XSD+"time"),
	},
	anyType: {
		calling(taking(booleanType, anyType, anyType), "IF"),
		calling(taking(anyType, anyType), "COALESCE"),
		calling(taking(variableType, numberType, stringType), "COALESCE"),
		calling(taking(anyType), "DATATYPE", "IRI"),
		calling(taking(stringType, datatypeType), "STRDT"),
		calling(taking(momentType), "TIMEZONE"),
	},
}

// leafTexts holds lexical forms for the types that a caller's constants may lack. Some are invalid on purpose.
var leafTexts = map[exprType][]string{
	stringType:      {"", "a", "b", "1", "é"},
	momentType:      {"2020-02-29T12:30:15.5Z", "1969-12-31T23:00:00-02:00"},
	patternType:     {"a", "^a", "b$", "^[a-c]+", "(a|1)(.)", `\d`, "A.", "a*", "(", `(.)\1`},
	replacementType: {"", "x", "[$1]", "$0$0", "$"},
	flagsType:       {"", "i", "s", "q", "mx", "z"},
	tagType:         {"en", "EN-us", "fr", "*", ""},
	datatypeType:    {rdf.XSDInteger, rdf.XSDString, rdf.XSDDouble, rdf.LangString, "http://example.org/type"},
}

// Expr returns an expression of deterministic functions, with at most depth levels of calls. Its leaves are the
// variables, the constants, and a few literals of its own. Either list may be empty.
func Expr(r *rand.Rand, vars []sparql.Var, constants []rdf.Term, depth int) sparql.Expr {
	return exprGenerator{r, vars, constants}.generate(anyType, depth)
}

// Condition is like Expr, but aims at a boolean.
func Condition(r *rand.Rand, vars []sparql.Var, constants []rdf.Term, depth int) sparql.Expr {
	return exprGenerator{r, vars, constants}.generate(booleanType, depth)
}

type exprGenerator struct {
	*rand.Rand
	vars      []sparql.Var
	constants []rdf.Term
}

func oneOf[T any](r *rand.Rand, items []T) T { return items[r.IntN(len(items))] }

func (g exprGenerator) generate(wanted exprType, depth int) sparql.Expr {
	if depth <= 0 || wanted >= variableType {
		return g.leaf(wanted)
	}
	if wanted == anyType || g.IntN(20) == 0 {
		wanted = oneOf(g.Rand, []exprType{anyType, booleanType, booleanType, booleanType, numberType, numberType, stringType, stringType, momentType})
	}
	chosen := oneOf(g.Rand, signatures[wanted])
	call := sparql.NewCall(oneOf(g.Rand, chosen.names))
	for _, arg := range chosen.args {
		call.Args = append(call.Args, g.generate(arg, g.IntN(depth)))
	}
	return call
}

func (g exprGenerator) leaf(wanted exprType) sparql.Expr {
	// Patterns, flags and their kin are nearly always constants in real queries.
	free := wanted < variableType || g.IntN(10) == 0
	switch {
	case len(g.vars) > 0 && (wanted == variableType || free && g.IntN(3) > 0):
		return oneOf(g.Rand, g.vars)
	case wanted == variableType:
		return sparql.Var("unbound")
	case len(g.constants) > 0 && free && (wanted == anyType || g.IntN(2) == 0):
		return sparql.Constant{Term: oneOf(g.Rand, g.constants)}
	default:
		return sparql.Constant{Term: g.literal(wanted)}
	}
}

func (g exprGenerator) literal(wanted exprType) rdf.Term {
	switch wanted {
	case booleanType:
		return rdf.NewBoolean(g.IntN(2) == 0)
	case anyType, numberType, positionType:
		return rdf.NewLiteral(strconv.Itoa(g.IntN(6)-1), rdf.XSDInteger)
	case momentType:
		return rdf.NewLiteral(oneOf(g.Rand, leafTexts[wanted]), rdf.XSDDateTime)
	case datatypeType:
		return rdf.NewIRI(oneOf(g.Rand, leafTexts[wanted]))
	default:
		return rdf.NewString(oneOf(g.Rand, leafTexts[wanted]))
	}
}
