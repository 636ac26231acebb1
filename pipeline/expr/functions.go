package expr

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"math"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// function is an operator, a built-in or a cast.
type function struct {
	// least and most bound the number of arguments.
	least, most int
	build       func(args []node) node
	// volatile means that equal arguments may give different results.
	volatile bool
}

const unlimited = math.MaxInt

func pure(least, most int, compute kernel) function {
	return function{least: least, most: most, build: func(args []node) node { return &application{kernel: compute, args: args} }}
}

func volatile(least, most int, compute kernel) function {
	return function{least: least, most: most, volatile: true, build: func(args []node) node {
		return &application{kernel: compute, args: args, volatile: true}
	}}
}

var functions = map[string]function{
	"||":       {least: 1, most: unlimited, build: func(args []node) node { return &connective{args, yes} }},
	"&&":       {least: 1, most: unlimited, build: func(args []node) node { return &connective{args, no} }},
	"!":        pure(1, 1, not),
	"IF":       {least: 3, most: 3, build: func(args []node) node { return conditional(args) }},
	"COALESCE": {most: unlimited, build: func(args []node) node { return coalesce(args) }},
	"IN":       {least: 1, most: unlimited, build: newMembership},
	"NOT IN": {least: 1, most: unlimited, build: func(args []node) node {
		return &application{kernel: not, args: []node{newMembership(args)}}
	}},

	"=":        pure(2, 2, equal),
	"!=":       pure(2, 2, notEqual),
	"<":        pure(2, 2, ordering(xsd.Less)),
	"<=":       pure(2, 2, ordering(xsd.Less, xsd.Equal)),
	">":        pure(2, 2, ordering(xsd.Greater)),
	">=":       pure(2, 2, ordering(xsd.Greater, xsd.Equal)),
	"SAMETERM": pure(2, 2, sameTerm),

	"+":     pure(1, 2, signOrOperator(xsd.Number.Plus, xsd.Number.Add)),
	"-":     pure(1, 2, signOrOperator(xsd.Number.Neg, xsd.Number.Sub)),
	"*":     pure(2, 2, binaryArithmetic(xsd.Number.Mul)),
	"/":     pure(2, 2, binaryArithmetic(xsd.Number.Div)),
	"ABS":   pure(1, 1, unaryArithmetic(xsd.Number.Abs)),
	"CEIL":  pure(1, 1, unaryArithmetic(xsd.Number.Ceil)),
	"FLOOR": pure(1, 1, unaryArithmetic(xsd.Number.Floor)),
	"ROUND": pure(1, 1, unaryArithmetic(xsd.Number.Round)),
	"RAND":  volatile(0, 0, numberKernel(random)),

	"BOUND":     pure(1, 1, perShape(truthKernel(isBound))),
	"ISIRI":     pure(1, 1, isKind(rdf.IRI)),
	"ISBLANK":   pure(1, 1, isKind(rdf.Blank)),
	"ISLITERAL": pure(1, 1, isKind(rdf.Literal)),
	"ISNUMERIC": pure(1, 1, truthKernel(isNumeric)),
	"STR":       pure(1, 1, str),
	"LANG":      pure(1, 1, perShape(termKernel(lang))),
	"DATATYPE":  pure(1, 1, perShape(termKernel(datatype))),
	"IRI":       pure(1, 1, termKernel(iri)),
	"STRDT":     pure(2, 2, termKernel(strDT)),
	"STRLANG":   pure(2, 2, termKernel(strLang)),
	"BNODE":     volatile(0, 2, termKernel(blankNode)),
	"UUID":      volatile(0, 0, newUUID(column.IRI, "urn:uuid:")),
	"STRUUID":   volatile(0, 0, newUUID(column.String, "")),

	"STRLEN":         pure(1, 1, numberKernel(strLen)),
	"SUBSTR":         pure(2, 3, termKernel(substr)),
	"UCASE":          pure(1, 1, upperCase),
	"LCASE":          pure(1, 1, lowerCase),
	"STRSTARTS":      pure(2, 2, strStarts),
	"STRENDS":        pure(2, 2, strEnds),
	"CONTAINS":       pure(2, 2, contains),
	"STRBEFORE":      pure(2, 2, strBefore),
	"STRAFTER":       pure(2, 2, strAfter),
	"ENCODE_FOR_URI": pure(1, 1, termKernel(encodeForURI)),
	"CONCAT":         pure(0, unlimited, termKernel(concat)),
	"LANGMATCHES":    pure(2, 2, truthKernel(langMatches)),
	"REGEX":          {least: 2, most: 3, build: newRegex},
	"REPLACE":        {least: 3, most: 4, build: newReplace},

	"MD5":    pure(1, 1, digest(md5.New)),
	"SHA1":   pure(1, 1, digest(sha1.New)),
	"SHA256": pure(1, 1, digest(sha256.New)),
	"SHA384": pure(1, 1, digest(sha512.New384)),
	"SHA512": pure(1, 1, digest(sha512.New)),

	"NOW":      pure(0, 0, termKernel(now)),
	"YEAR":     pure(1, 1, dateField(func(m *xsd.Moment) xsd.Number { return xsd.NewInteger(m.Year) })),
	"MONTH":    pure(1, 1, dateField(func(m *xsd.Moment) xsd.Number { return xsd.NewInteger(int64(m.Month)) })),
	"DAY":      pure(1, 1, dateField(func(m *xsd.Moment) xsd.Number { return xsd.NewInteger(int64(m.Day)) })),
	"HOURS":    pure(1, 1, timeField(func(m *xsd.Moment) xsd.Number { return xsd.NewInteger(int64(m.Hour)) })),
	"MINUTES":  pure(1, 1, timeField(func(m *xsd.Moment) xsd.Number { return xsd.NewInteger(int64(m.Minute)) })),
	"SECONDS":  pure(1, 1, timeField((*xsd.Moment).Seconds)),
	"TIMEZONE": pure(1, 1, termKernel(timezone)),
	"TZ":       pure(1, 1, termKernel(tz)),
}

func lookup(call *sparql.Call) (function, error) {
	found, known := functions[call.Name]
	if target := xsd.Lookup(call.Name); target.Space != xsd.None {
		found, known = pure(1, 1, cast(call.Name, target)), true
	}
	switch count := len(call.Args); {
	case !known:
		return found, fmt.Errorf("unknown function %s", spell(call.Name))
	case count < found.least:
		return found, fmt.Errorf("too few arguments for %s: it has %d and needs %d", spell(call.Name), count, found.least)
	case count > found.most:
		return found, fmt.Errorf("too many arguments for %s: it has %d and takes %d", spell(call.Name), count, found.most)
	default:
		return found, nil
	}
}

// spell writes a function's name as a query does.
func spell(name string) string {
	if strings.Contains(name, ":") {
		return "<" + name + ">"
	}
	return name
}
