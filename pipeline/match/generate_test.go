package match

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

var seed = flag.Uint64("seed", 1, "the seed of the tests that compare with mongod")

// generator writes random documents and queries as shell text, from few enough parts that they often meet.
type generator struct{ *rand.Rand }

func newGenerator(t *testing.T) generator {
	t.Logf("replay with -seed %d", *seed)
	return generator{rand.New(rand.NewPCG(*seed, 0))}
}

var (
	usualScalars = strings.Fields(`null 0 1 2 1.0 "a" "b" "1" true`)
	rareScalars  = strings.Fields(`-1 5 -0.0 1.5 -2.5 0.1 1e21 NaN Infinity -Infinity false NumberLong(1) NumberLong(0) NumberLong(6)
		9007199254740993 9007199254740992.0 9223372036854775807 9223372036854775808 -9223372036854775808
		NumberDecimal("1.0") NumberDecimal("1.50") NumberDecimal("0.1") NumberDecimal("NaN") NumberDecimal("-Infinity")
		NumberDecimal("9007199254740993") NumberDecimal("-0") NumberDecimal("1E+400") "" "A" "ab" "a\nb\n" "é" "😀" "\uFF5E" "1,2"
		"\t1\n" "0x2" "1e0" "1.5" "Infinity" "5ca4bbc7a2dd94ee5816238c" BSONSymbol("a") ObjectId("5ca4bbc7a2dd94ee5816238c")
		ObjectId("000000000000000000000001") Date(1) Date(-5) Date(1e15) Timestamp(1,2) Timestamp(4294967295,0)
		BinData(0,"AQ==") BinData(128,"AQ==") BinData(0,"AAE=") /a/ /a/i MinKey MaxKey`)
	patterns = []string{`/a/`, `/^a$/i`, `/b$/`, `/^b/m`, `/a.b/s`, `/\d,\d/`, `/^(?!a)/`, `/\s1/`, `/^.$/`, `BSONRegExp("a  b # c\n", "x")`}
)

func pick[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g generator) several(least, most int, item func() string) string {
	items := make([]string, least+g.IntN(most-least+1))
	for i := range items {
		items[i] = item()
	}
	return strings.Join(items, ", ")
}

func (g generator) scalar() string { return pick(g, pick(g, usualScalars, rareScalars)...) }

func (g generator) value(depth int) string {
	switch kind := g.IntN(4); {
	case depth > 0 && kind == 0:
		return "[" + g.several(0, 3, func() string { return g.value(depth - 1) }) + "]"
	case depth > 0 && kind == 1:
		return "{" + g.several(0, 3, func() string { return pick(g, "a", "b", "a", "b", "0") + ": " + g.value(depth-1) }) + "}"
	}
	return g.scalar()
}

func (g generator) documents(t *testing.T, count int) [][]byte {
	docs := make([][]byte, count)
	for i := range docs {
		fields := g.several(0, 4, func() string { return pick(g, "a", "b", "c") + ": " + g.value(3) })
		docs[i] = parseDocument(t, fmt.Sprintf("{_id: %d, %s}", i, fields))
	}
	return docs
}

func (g generator) path() string {
	return pick(g, "a", "b", "c") + pick(g, "", "", "", "", "", ".a", ".b", ".0", ".1", ".a.b", ".0.a", ".a.0", ".0.0", ".0.a.b")
}

func (g generator) operator(depth int) string {
	operand := func() string { return g.value(g.IntN(2)) }
	switch kind := g.IntN(14); {
	case kind < 4:
		return pick(g, "$eq", "$ne", "$lt", "$lte", "$gt", "$gte") + ": " + strings.ReplaceAll(strings.ReplaceAll(operand(), "/a/i", "3"), "/a/", "3")
	case kind < 6:
		return pick(g, "$in", "$nin", "$all") + ": [" + g.several(0, 3, operand) + "]"
	case kind == 6:
		return "$regex: " + pick(g, patterns...)
	case kind == 7:
		return "$type: " + pick(g, `"number"`, `"array"`, `"null"`, `2`, `["object", "long"]`, `-1`)
	case depth > 0 && kind == 9:
		return "$not: " + g.operators(depth-1)
	case depth > 0 && kind == 10:
		return "$elemMatch: " + g.operators(depth-1)
	case depth > 0 && kind == 11:
		return "$elemMatch: " + g.filter(depth-1, false)
	}
	return pick(g, "$exists: true", "$exists: 0", "$size: 0", "$size: 1", "$size: 2.0", "$mod: [2, 1]", "$mod: [-2.5, 0]", "$all: [{$elemMatch: {a: 1}}]")
}

func (g generator) operators(depth int) string {
	return "{" + g.several(1, pick(g, 1, 1, 2), func() string { return g.operator(depth) }) + "}"
}

func (g generator) filter(depth int, topLevel bool) string {
	return "{" + g.several(1, pick(g, 1, 1, 2), func() string {
		switch kind := g.IntN(10); {
		case depth > 0 && kind < 2:
			return pick(g, "$and", "$or", "$nor") + ": [" + g.several(1, 3, func() string { return g.filter(depth-1, topLevel) }) + "]"
		case topLevel && kind == 2:
			return "$expr: " + g.expression(2)
		case kind < 5:
			return fmt.Sprintf("%q: %s", g.path(), g.value(1))
		}
		return fmt.Sprintf("%q: %s", g.path(), g.operators(depth))
	}) + "}"
}

func (g generator) expression(depth int) string {
	if depth == 0 {
		return pick(g, `"$`+g.path()+`"`, `"$`+g.path()+`"`, g.value(1))
	}
	operand := func() string { return g.expression(g.IntN(depth)) }
	switch g.IntN(6) {
	case 0:
		return "{" + pick(g, "$and", "$or", "$ifNull") + ": [" + g.several(2, 3, operand) + "]}"
	case 1:
		return "{" + pick(g, "$not", "$type", "$isArray", "$isNumber") + ": [" + operand() + "]}"
	case 2:
		return "{$cond: [" + g.several(3, 3, operand) + "]}"
	}
	return "{" + pick(g, "$eq", "$ne", "$lt", "$lte", "$gt", "$gte", "$cmp") + ": [" + g.several(2, 2, operand) + "]}"
}

func (g generator) script(depth int) string {
	operand := func() string {
		if g.IntN(3) == 0 {
			return pick(g, "null", "undefined", "0", "1", "-1", "1.5", "true", "''", "'a'", "'1'", "'1,2'", "'\\uFF5E'", "'5ca4bbc7a2dd94ee5816238c'")
		}
		return pick(g, "this.a", "obj.b", "this['c']") + pick(g, "", "", "", "", ".a", ".length", "[0]", ".a.b")
	}
	switch kind := g.IntN(8); {
	case depth > 0 && kind < 2:
		return "(" + g.script(depth-1) + pick(g, " && ", " || ", " == ") + g.script(depth-1) + ")"
	case depth > 0 && kind == 2:
		return "!(" + g.script(depth-1) + ")"
	case kind == 3:
		return operand()
	}
	return operand() + pick(g, " == ", " == ", " != ", " === ", " !== ", " < ", " <= ", " > ", " >= ") + operand()
}

func parse(t testing.TB, text string) *mongoql.Query {
	t.Helper()
	query, err := mongoql.Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return query
}

func parseFilter(t testing.TB, text string) mongoql.Filter {
	t.Helper()
	return parse(t, "db.c.find("+text+")").Filter
}

func parseDocument(t testing.TB, text string) bson.Raw {
	t.Helper()
	return parse(t, "db.c.find({}, "+text+")").Projection
}
