package extjson_test

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
)

func parse(t testing.TB, text string) document.Value {
	t.Helper()
	v, err := extjson.ParseValue([]byte(text))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return v
}

func relaxed(t testing.TB, v document.Value) string {
	t.Helper()
	text, err := document.AppendJSON(nil, v)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// spellings pairs a text with canonical Extended JSON, which the driver reads.
var spellings = [][2]string{
	{` 7 `, `{"$numberInt":"7"}`},
	{`-2147483649`, `{"$numberLong":"-2147483649"}`},
	{`9007199254740993`, `{"$numberLong":"9007199254740993"}`},
	{`-9223372036854775808`, `{"$numberLong":"-9223372036854775808"}`},
	{`9223372036854775808`, `{"$numberDecimal":"9223372036854775808"}`},
	{strings.Repeat("12345", 8), `"` + strings.Repeat("12345", 8) + `"`},
	{`1e3`, `{"$numberDouble":"1000"}`},
	{`-Infinity`, `{"$numberDouble":"-Infinity"}`},
	{`1e999`, `{"$numberDouble":"Infinity"}`},
	{`"a long string \ud83d\ude00 \/\t"`, `"a long string 😀 /\t"`},
	{`{a: 'it\'s "x"', é_1: [1, /* c */ 2,], // }` + "\n}", `{"a":"it's \"x\"","é_1":[1,2]}`},
	{`ObjectId("56e1fc72e0c917e9c4714161")`, `{"$oid":"56e1fc72e0c917e9c4714161"}`},
	{`ISODate('1969-12-31T23:59:59.9999Z')`, `{"$date":{"$numberLong":"-1"}}`},
	{`new Date(5)`, `{"$date":{"$numberLong":"5"}}`},
	{`ISODate("1970-01-02")`, `{"$date":{"$numberLong":"86400000"}}`},
	{`{"$date":"1970-01-01T01:00:00.5+0100"}`, `{"$date":{"$numberLong":"500"}}`},
	{`{"$date":"1970-01-01 00:00-01:30"}`, `{"$date":{"$numberLong":"5400000"}}`},
	{`{"$date":"+010000-01-01T00:00:00.000Z"}`, `{"$date":{"$numberLong":"253402300800000"}}`},
	{`{"$date":1356351330501}`, `{"$date":{"$numberLong":"1356351330501"}}`},
	{`NumberLong(5)`, `{"$numberLong":"5"}`},
	{`Long('9007199254740993')`, `{"$numberLong":"9007199254740993"}`},
	{`NumberInt("5")`, `{"$numberInt":"5"}`},
	{`NumberDecimal("1.50")`, `{"$numberDecimal":"1.50"}`},
	{`UUID("73ffd264-44b3-4c69-90e8-e7d1dfc035d4")`, `{"$uuid":"73ffd264-44b3-4c69-90e8-e7d1dfc035d4"}`},
	{`BinData(128, "//8=")`, `{"$binary":{"base64":"//8=","subType":"80"}}`},
	{`HexData(0, "ffff")`, `{"$binary":{"base64":"//8=","subType":"00"}}`},
	{`Binary.createFromBase64('//8=', 0)`, `{"$binary":{"base64":"//8=","subType":"00"}}`},
	{`{"$type":"80","$binary":"//8="}`, `{"$binary":{"base64":"//8=","subType":"80"}}`},
	{`[Timestamp(1, 2), Timestamp({t: 1, i: 2})]`, `[{"$timestamp":{"t":1,"i":2}},{"$timestamp":{"t":1,"i":2}}]`},
	{`[/[/"}]\//mi]`, `[{"$regularExpression":{"pattern":"[/\"}]\\/","options":"im"}}]`},
	{`{"$regex":"a","$options":"i"}`, `{"$regularExpression":{"pattern":"a","options":"i"}}`},
	{`[MinKey, MaxKey(), undefined]`, `[{"$minKey":1},{"$maxKey":1},{"$undefined":true}]`},
	{`DBRef("c", 1)`, `{"$ref":"c","$id":1}`},
}

func TestSpellings(t *testing.T) {
	for _, pair := range spellings {
		var want bson.Raw
		if err := bson.UnmarshalExtJSON([]byte(`{"v":`+pair[1]+`}`), false, &want); err != nil {
			t.Fatal(err)
		}
		if got := parse(t, pair[0]).Raw(); !got.Equal(want.Lookup("v")) {
			t.Errorf("%s: got %v, want %s", pair[0], got, pair[1])
		}
	}
	if f := parse(t, "NaN").Raw().Double(); !math.IsNaN(f) {
		t.Errorf("NaN: got %v", f)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		``:                       "at byte 1: the JSON is cut off: expected a value",
		`{"a":1 "b":2}`:          `at byte 8: expected "," or "}", found "\""`,
		`[1,,2]`:                 `at byte 4: expected a value, found ","`,
		`1 2`:                    `at byte 3: expected the end of the text, found "2"`,
		"[\"a\nb\"]":             `at byte 4: expected the string's closing quote, found "\n"`,
		`"C:\Users"`:             `at byte 5: expected an escape`,
		`[007]`:                  `a number cannot start with 0`,
		`[None]`:                 `expected a value, found "None"`,
		`[ObjectId("12")]`:       `at byte 2: invalid shell value`,
		`NumberInt(3000000000)`:  `invalid shell value`,
		`{"$date":"2023-02-29"}`: `invalid Extended JSON value {"$date":"2023-02-29"}`,
		strings.Repeat("[", 1e6): "at byte 501: the document is nested more than 500 levels deep",
	} {
		if _, err := extjson.ParseValue([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

func TestInvalidTextIsKept(t *testing.T) {
	for text, want := range map[string]string{"\"caf\xe9 au lait\"": "caf\xe9 au lait", `"\ud800\u0041"`: "\xed\xa0\x80A"} {
		if got := parse(t, text).StringBytes(); string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOptions(t *testing.T) {
	p := extjson.Parser{Lenient: true, Nulls: []string{"NULL"}}
	doc, _, err := p.AppendDocument(nil, []byte(`{"a":{"$date":"soon"},"NULL":["NULL","x"]}`), 0)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := relaxed(t, document.Of(doc)), `{"a":{"$date":"soon"},"NULL":[null,"x"]}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDoublesAreRoundedCorrectly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?(0|[1-9][0-9]{0,17})\.[0-9]{1,19}`).Draw(t, "text")
		want, _ := strconv.ParseFloat(text, 64)
		if v, err := extjson.ParseValue([]byte(text)); err != nil || v.Raw().Double() != want {
			t.Fatalf("got %v, %v", v.Raw(), err)
		}
	})
}

const typical = `{"_id":{"$oid":"56e1fc72e0c917e9c4714161"},"name":"Delphinus delphis Linnaeus, 1758","rank":"ES",` +
	`"code":{"$numberLong":"60878"},"lat":40.416775,"seen":{"$date":"2020-01-02T03:04:05.678Z"},"tags":["a","b\n"],` +
	`"page":"http://example.org/taxon/60878","price":{"$numberDecimal":"1.50"},"valid":true,"count":12}`

func TestParsingDoesNotAllocate(t *testing.T) {
	var p extjson.Parser
	text, buffer := []byte(typical), make([]byte, 0, 1024)
	if count := testing.AllocsPerRun(5, func() { _, _, _ = p.AppendDocument(buffer, text, 0) }); count > 0 {
		t.Errorf("%v allocations", count)
	}
}

// FuzzParse holds the parser against encoding/json, Validate and SkipNested.
func FuzzParse(f *testing.F) {
	f.Add(typical)
	for _, pair := range spellings {
		f.Add("[" + pair[0] + "," + pair[1] + "]")
	}
	f.Fuzz(func(t *testing.T, text string) {
		p := extjson.Parser{Lenient: true}
		data, valueType, end, err := p.AppendValue(nil, []byte(text), 0)
		if err != nil {
			if json.Valid([]byte(text)) && !errors.Is(err, document.ErrTooDeep) && !strings.Contains(text, `\u0000`) {
				t.Fatal(err)
			}
			return
		}
		if valueType == bson.TypeEmbeddedDocument || valueType == bson.TypeArray {
			if err := document.Validate(data); err != nil {
				t.Fatal(err)
			}
		}
		if text[0] == '{' || text[0] == '[' {
			if skipped, closed := extjson.SkipNested([]byte(text), 0); !closed || skipped != end {
				t.Fatalf("parsed to %d, but skipped to %d", end, skipped)
			}
		}
	})
}

func BenchmarkParse(b *testing.B) {
	var p extjson.Parser
	text, buffer := []byte(typical), make([]byte, 0, 1024)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, _, err := p.AppendDocument(buffer, text, 0); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkSkipNested(b *testing.B) {
	text := []byte(typical)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		extjson.SkipNested(text, 0)
	}
}
