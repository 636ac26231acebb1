package random

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Collection is a list of documents that a server would accept under a unique sparse index on "k", even with a
// collation that ignores case.
type Collection struct {
	Name string
	// Documents are Extended JSON, each on one line.
	Documents []string
	// keys are the fields in which no two documents have the same template form.
	keys []string
}

// CollectionNames are those that Collections uses.
var CollectionNames = []string{"a", "b", "c"}

// The domains are small, and hold several values with one template form, so that joins hit and keys are tested.
var (
	numbers = []string{
		"0", "1", "1", "2", "2", "3", "7", "-1", "1.0", "7.0", "1.5", "-0.0", `{"$numberLong":"2"}`, "9007199254740993", "1e21",
		`{"$numberDecimal":"7"}`, `{"$numberDecimal":"1.50"}`, `{"$numberDecimal":"0.1"}`, "0.1", `{"$numberDouble":"NaN"}`, `{"$numberDouble":"Infinity"}`,
	}
	texts = []string{
		`"a"`, `"a"`, `"b"`, `"A"`, `"ab"`, `"a-b"`, `"b-a"`, `"a b"`, `" a "`, `"a_b"`, `"a/b"`, `"a%20b"`, `"é"`, `"e"`, `""`, `"1"`, `"7"`, `"07"`, `"10"`,
		`"1.5"`, `"true"`, `"$where"`, `".*"`, `"a\n\"b\\"`, `"😀"`, `"2020-02-29T12:00:00Z"`,
	}
	dates = []string{
		`{"$date":"2020-02-29T12:00:00Z"}`, `{"$date":"2020-02-29T00:00:00.5Z"}`, `{"$date":{"$numberLong":"-86400000"}}`, `"2020-02-29"`,
	}
	others = []string{
		"true", "false", objectID(1), hexText(1), `{"x":1}`, `{}`, `[]`, `[1,"a"]`, `{"$binary":{"base64":"Bw==","subType":"00"}}`,
		`{"$binary":{"base64":"AAAAAAAAAAAAAAAAAAAABw==","subType":"04"}}`,
	}
	links = []string{
		`"http://ex.org/a/1"`, `"http://ex.org/a/2"`, `"http://ex.org/t/1"`, `"http://ex.org/g0"`, `"http://ex.org/p0"`, `"http://ex.org/p1"`,
		`"a/1"`, `"no IRI"`, `"http://www.w3.org/ns/r2rml#defaultGraph"`, `"http://www.w3.org/2001/XMLSchema#integer"`,
	}
)

func hexText(n int) string  { return fmt.Sprintf(`"%023xa"`, n) }
func objectID(n int) string { return `{"$oid":` + hexText(n) + "}" }
func double(n int) string   { return strconv.Itoa(n) + ".0" }
func digits(n int) string   { return strconv.Quote(strconv.Itoa(n)) }
func letters(n int) string  { return fmt.Sprintf(`"k%d"`, n) }
func capitals(n int) string { return fmt.Sprintf(`"K%d"`, n) }

// spelling is a way to write the nth identifier, and the ways in which other documents refer to it.
type spelling struct {
	own        func(int) string
	references []func(int) string
}

var spellings = []spelling{
	{strconv.Itoa, []func(int) string{strconv.Itoa, strconv.Itoa, digits, double}},
	{digits, []func(int) string{digits, strconv.Itoa}},
	{letters, []func(int) string{letters, letters, letters, capitals}},
	{objectID, []func(int) string{objectID, hexText}},
}

// mixedIdentifier gives values that all differ for MongoDB, though some pairs have one template form.
func mixedIdentifier(n int) string {
	first := []string{"1", `"1"`, "2.0", `"2"`, objectID(1), hexText(1), "1.5", `"a b"`, dates[0], `{"x":1}`, "true", `"true"`}
	if n < len(first) {
		return first[n]
	}
	return strconv.Itoa(n)
}

type documentGenerator struct {
	dice
	spelling spelling
	// slots counts the documents of each kind, and items the objects in arrays.
	slots map[string]int
	items int
}

// Collections returns a small database.
func Collections(r *rand.Rand) []Collection {
	g := &documentGenerator{dice: dice{r}, spelling: spellings[r.IntN(6)%len(spellings)]}
	collections := make([]Collection, oneOf(r, []int{1, 2, 2, 3}))
	for i := range collections {
		collections[i] = g.collection(CollectionNames[i])
	}
	return collections
}

func (g *documentGenerator) collection(name string) Collection {
	c := Collection{Name: name}
	identifiers := func(field string) func(int) string {
		if g.chance(20) {
			return mixedIdentifier
		}
		c.keys = append(c.keys, field)
		return g.spelling.own
	}
	id, code, lacksCode := identifiers("_id"), identifiers("k"), oneOf(g.Rand, []int{0, 0, 25})
	size := g.between(4, 14)
	if g.chance(10) {
		size = oneOf(g.Rand, []int{0, 1, 30})
	}
	g.slots, g.items = map[string]int{}, 0
	for n, shuffled := range g.Perm(size) {
		kind := g.pick(`"p"`, `"p"`, `"q"`, `"q"`, `"P"`)
		g.slots[kind]++
		own := []string{`"_id":` + id(n), g.sometimes(100-lacksCode, `"k":`+code(shuffled)), `"kind":` + kind, `"slot":` + g.spelling.own(g.slots[kind])}
		// Padded like this, the identifiers 1 and 11 have one text.
		if own = append(own, `"pad":""`); n == 1 || shuffled == 1 {
			own[len(own)-1] = `"pad":1`
		}
		c.Documents = append(c.Documents, object(slices.Concat(own, g.commonFields(), []string{
			g.field("sub", g.oneOrMany(func() string { return object(g.commonFields()) })),
			g.field("items", g.manyOrOne(g.item)),
		})))
	}
	return c
}

func object(fields []string) string {
	return "{" + strings.Join(slices.DeleteFunc(fields, func(field string) bool { return field == "" }), ",") + "}"
}

// commonFields are in documents and in the objects inside them, so that one term map suits both.
func (g *documentGenerator) commonFields() []string {
	return []string{
		g.field("x", g.scalar), g.field("y", g.from("1", "1", `"1"`, "2", `"a"`, `"b"`, `"a-b"`)),
		g.field("n", g.oneOrMany(g.from(numbers...))), g.field("t", g.oneOrMany(g.from(texts...))), g.field("d", g.from(dates...)),
		g.field("r", g.oneOrMany(g.reference)), g.field("rs", g.manyOrOne(g.reference)), g.field("tags", g.manyOrOne(g.scalar)),
		g.sometimes(40, g.field(g.pick("0", "sub.y"), g.from("1", `"a"`))),
		g.field("lang", g.from(`"en"`, `"en"`, `"fr"`, `"EN-us"`, `"no tag"`)), g.field("link", g.from(links...)),
		g.field("text", g.from(`"a,b\n1,7"`, `"1,2"`, `"{\"x\":1,\"tags\":[\"a\",7]}"`, `"{\"x\":\"a\"}"`, `"<v><x>a</x><x>1</x></v>"`)),
	}
}

func (g *documentGenerator) item() string {
	g.items++
	return object(append(g.commonFields(), `"u":`+g.spelling.own(g.items)))
}

func (g *documentGenerator) field(name string, value func() string) string {
	return g.sometimes(85, strconv.Quote(name)+":"+g.orNull(value))
}

func (g *documentGenerator) orNull(value func() string) string {
	return g.choose(option{14, value}, option{1, g.from("null")})
}

func (g *documentGenerator) scalar() string {
	return g.choose(option{4, g.from(numbers...)}, option{4, g.from(texts...)}, option{1, g.from(dates...)}, option{2, g.from(others...)})
}

func (g *documentGenerator) reference() string {
	return oneOf(g.Rand, g.spelling.references)(g.IntN(7))
}

func (g *documentGenerator) array(item func() string) string {
	return "[" + strings.Join(g.several(0, 3, func() string { return g.orNull(g.oneOrMany(item)) }), ",") + "]"
}

// oneOrMany gives a value, and now and then an array of them.
func (g *documentGenerator) oneOrMany(value func() string) func() string {
	return func() string { return g.choose(option{15, value}, option{1, func() string { return g.array(value) }}) }
}

// manyOrOne gives an array, and now and then a value alone.
func (g *documentGenerator) manyOrOne(value func() string) func() string {
	return func() string { return g.choose(option{1, value}, option{12, func() string { return g.array(value) }}) }
}
