package jsonpath_test

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
)

func value(t testing.TB, text string) document.Value {
	t.Helper()
	var raw bson.Raw
	if err := bson.UnmarshalExtJSON([]byte(`{"v":`+text+`}`), false, &raw); err != nil {
		t.Fatal(err)
	}
	return document.Of(raw).Field("v")
}

func sameNodes(got []document.Value, array document.Value) bool {
	var want []document.Value
	for items := array.Elements(); items.Next(); {
		want = append(want, items.Value)
	}
	return slices.EqualFunc(got, want, func(a, b document.Value) bool { return a.Raw().Equal(b.Raw()) })
}

func TestComplianceSuite(t *testing.T) {
	text, err := os.ReadFile(testenv.Shared(t, "suites", "jsonpath", "cts.json"))
	if err != nil {
		t.Fatal(err)
	}
	var suite struct {
		Tests []struct {
			Name, Selector   string
			Document, Result json.RawMessage
			Results          []json.RawMessage
			Invalid          bool `json:"invalid_selector"`
		}
	}
	if err := json.Unmarshal(text, &suite); err != nil || len(suite.Tests) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, test := range suite.Tests {
		if test.Result != nil {
			test.Results = append(test.Results, test.Result)
		}
		if _, err := jsonpath.Parse(test.Selector); test.Invalid {
			if err == nil {
				t.Errorf("%s: accepted %q", test.Name, test.Selector)
			}
			continue
		}
		for _, parse := range []func(string) (*jsonpath.Path, error){jsonpath.Parse, jsonpath.ParseLenient} {
			path, err := parse(test.Selector)
			if err != nil {
				t.Errorf("%s: %v", test.Name, err)
				continue
			}
			got := path.Select(nil, value(t, string(test.Document)))
			if !slices.ContainsFunc(test.Results, func(want json.RawMessage) bool { return sameNodes(got, value(t, string(want))) }) {
				t.Errorf("%s: %s selects %v, want one of %s", test.Name, path, got, test.Results)
			}
		}
	}
}

var lenientSpellings = map[string]string{
	"$.[*]":                         "$[*]",
	"$.a.*":                         "$.a[*]",
	" name ":                        "$.name",
	"a.b[0]":                        "$.a.b[0]",
	"Country Code":                  "$['Country Code']",
	`"Country.Code"`:                "$['Country.Code']",
	"$.a-b.@id":                     "$['a-b']['@id']",
	"@type":                         "$['@type']",
	"@":                             "$",
	"@.a":                           "$.a",
	"$['a', \"b\"]":                 "$['a','b']",
	"$.a[(@.length-1)]":             "$.a[-1]",
	"$.a[?(@.x)]":                   "$.a[?@.x]",
	"$._id.$oid":                    "$._id",
	"$.t['$date'].$numberLong":      "$.t",
	"$.owner.$id.$oid":              "$.owner['$id']",
	"$[?(@.id.$oid === 'a')]":       "$[?@.id == 'a']",
	"$[?(@.n =~ /a\\/.*/i)]":        `$[?match(@.n, '(?i)a\\/.*')]`,
	"$[?(@.n nin [1.0, 'x'])]":      "$[?!(@.n == 1 || @.n == 'x')]",
	"$[?(@.a.length() > 1 && @.b)]": "$[?length(@.a) > 1 && @.b]",
	"$[?(@.a.length >= 3)]":         "$[?size(@.a) >= 3]",
}

func lenient(t testing.TB, text string) *jsonpath.Path {
	t.Helper()
	path, err := jsonpath.ParseLenient(text)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestLenientSpellings(t *testing.T) {
	for text, want := range lenientSpellings {
		if got := lenient(t, text); got.String() != want {
			t.Errorf("%s is read as %s, want %s", text, got, want)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                               "expected a name",
		"$.a[*]]":                        `unexpected "]" at character 7`,
		"$.a.length()":                   "length() is not supported",
		"$[(@.a+1)]":                     "script",
		"$[?(@.a =~ /(/)]":               "regular expression",
		"$[?@.* == 1]":                   "a single value",
		"$[?" + strings.Repeat("(", 1e5): "levels of nesting",
	} {
		if _, err := jsonpath.ParseLenient(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %.200v, want %q", text, err, want)
		}
	}
}

func TestFiltersOnBSON(t *testing.T) {
	const id = `{"$oid":"547f2a2b31f7a44bec07b21f"}`
	for _, test := range []struct{ path, root, want string }{
		{"$[?@ == 9007199254740993]", `[9007199254740993, 9007199254740992.0]`, `[9007199254740993]`},
		{"$[?@ == 0.1]", `[{"$numberDecimal":"0.10"}, {"$numberDecimal":"NaN"}]`, `[{"$numberDecimal":"0.10"}]`},
		{"$[?@ < 1]", `[null, {"$numberDouble":"NaN"}, {"$numberDecimal":"-Infinity"}]`, `[{"$numberDecimal":"-Infinity"}]`},
		{"$[?@.$oid == '547f2a2b31f7a44bec07b21f']", `[1, ` + id + `]`, `[` + id + `]`},
		{"$[?@ < '2000']", `[{"$date":"1999-01-01T00:00:00Z"}, {"$date":"2001-01-01T00:00:00Z"}]`, `[{"$date":"1999-01-01T00:00:00Z"}]`},
		{"$[?@.length == 2]", `[[1,2], {"length":2}, {"a":1,"b":2}]`, `[[1,2], {"length":2}]`},
		{"$..['$oid']", `{"a":[` + id + `, 1]}`, `[` + id + `]`},
	} {
		if got := lenient(t, test.path).Select(nil, value(t, test.root)); !sameNodes(got, value(t, test.want)) {
			t.Errorf("%s selects %v, want %s", test.path, got, test.want)
		}
	}
}

func TestFlatten(t *testing.T) {
	path := lenient(t, "$.*").Then(jsonpath.Child(jsonpath.Selector{Kind: jsonpath.Flatten}))
	got := path.Select(nil, value(t, `{"a":[1,[2]], "b":{"c":3}, "d":[]}`))
	if !sameNodes(got, value(t, `[1, [2], {"c":3}]`)) || path.String() != "$[*][*?]" {
		t.Errorf("%s selects %v", path, got)
	}
}

func TestRootFields(t *testing.T) {
	for text, want := range map[string][]string{
		"$['b','a'].c":                {"a", "b"},
		"$.a[?@.b[?@ == $.z] && @.c]": {"a", "z"},
		"$.a[?count($.*) > 1]":        nil,
		"$":                           nil,
		"$..a":                        nil,
	} {
		if got, known := lenient(t, text).RootFields(); !slices.Equal(got, want) || known != (want != nil) {
			t.Errorf("%s reads %v (known: %v), want %v", text, got, known, want)
		}
	}
}

func TestRerootedLeavesTheOriginal(t *testing.T) {
	const text = "$.a[?@.b[?@ == $.z]]"
	path := lenient(t, text)
	moved := path.Rerooted(func(p *jsonpath.Path) *jsonpath.Path { return jsonpath.Field("item").Then(p.Segments...) })
	if moved.String() != "$.item.a[?@.b[?@ == $.item.z]]" || path.String() != text {
		t.Errorf("got %s from %s", moved, path)
	}
}

const order = `{"id":1, "lines":[{"sku":"a","tags":["x","y"]}, {"sku":"b","tags":["z"]}]}`

func TestSelectDoesNotAllocate(t *testing.T) {
	path, root, dst := lenient(t, "$.lines[*].tags[-1]"), value(t, order), make([]document.Value, 0, 2)
	if allocations := testing.AllocsPerRun(10, func() { dst = path.Select(dst[:0], root) }); allocations != 0 || len(dst) != 2 {
		t.Errorf("%v allocations for %d nodes", allocations, len(dst))
	}
}

func BenchmarkSelect(b *testing.B) {
	path, root := lenient(b, "$.lines[*].tags[*]"), value(b, order)
	var dst []document.Value
	for b.Loop() {
		dst = path.Select(dst[:0], root)
	}
}

func FuzzParse(f *testing.F) {
	for text := range lenientSpellings {
		f.Add(text)
	}
	f.Add(`$..a[1:-1:2,'\ud83d\ude00',?search(@.b, $.c) || !(value(@..d) <= 1e3)]`)
	root := value(f, order)
	f.Fuzz(func(t *testing.T, text string) {
		if path, err := jsonpath.ParseLenient(text); err == nil && len(text) < 60 {
			path.Select(nil, root)
		}
		path, err := jsonpath.Parse(text)
		if err != nil {
			return
		}
		if again, err := jsonpath.Parse(path.String()); err != nil || again.String() != path.String() {
			t.Errorf("%q prints as %s, which is read as %v, %v", text, path, again, err)
		}
	})
}
