package files

import (
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

const (
	firstDoc  = `{"a":"é}\n{\"","b":[{"c":1.5},{}]}`
	secondDoc = `{"a":"\\","_id":{"$oid":"56e1fc72e0c917e9c4714161"}}`
	threeDocs = firstDoc + " " + secondDoc + " {}"
	prettyDoc = "{\n\"a\": \"é}\\n{\\\"\",\n\"b\": [\n{\n\"c\": 1.5\n}\n,\n{}\n]\n}"
)

var layouts = map[string]string{
	"lines":       firstDoc + "\n" + secondDoc + "\n{}\n",
	"CRLF":        "\r\n" + firstDoc + "\r\n\r\n" + secondDoc + "\r\n{}",
	"CR":          firstDoc + "\r" + secondDoc + "\r{}\r",
	"unseparated": firstDoc + secondDoc + "{}",
	"commas":      firstDoc + ",\n" + secondDoc + "\n{},\n",
	"joined":      firstDoc + "\n\uFEFF" + secondDoc + "\n{}",
	"array":       "[" + firstDoc + "," + secondDoc + ",{}]",
	"arrays":      "[\n" + prettyDoc + "\n]\n[]\n[" + secondDoc + ",\n{}]\n",
	"pretty":      prettyDoc + "\n" + secondDoc + "\n{\n}\n",
	"shell": "/* 1 */\n{a: 'é}\\n{\"', b: [{c: 1.5}, // }\n{}]}\n/*\n{\"x\":1}\n{\"x\":2}\n*/\n" +
		`{ a: "\\", _id: ObjectId('56e1fc72e0c917e9c4714161') }` + "\n// {}\n{}",
}

func TestJSONLayouts(t *testing.T) {
	for name, text := range layouts {
		t.Run(name, func(t *testing.T) { expect(t, folderOf(t, "c.json", text), collection("c"), threeDocs) })
	}
	for way, data := range savings(layouts["lines"]) {
		t.Run(way, func(t *testing.T) {
			records := expect(t, folderOf(t, "c.jsonl", data), collection("c"), threeDocs)
			expectPlaces(t, records, "c.jsonl:1", "c.jsonl:2", "c.jsonl:3")
		})
	}
	expectPlaces(t, expect(t, folderOf(t, "c.json", layouts["arrays"]), collection("c"), threeDocs), "c.json:2", "c.json:14", "c.json:15")
	for _, empty := range []string{"", "\n \n", "\uFEFF", "[ ]", gzipped("")} {
		expect(t, folderOf(t, "c.json", empty), collection("c"), "")
	}
}

func TestOneBadDocumentLeavesTheRest(t *testing.T) {
	bad := document.ErrInvalidUTF8.Error()
	expect(t, folderOf(t, "c.json", "{\"a\":\"\xe9\"}\n{\"a\":\"é\"}"), collection("c"), bad+` {"a":"é"}`)
	expect(t, folderOf(t, "c.json", "{\"a\":\"\xff\"}\n{\"a\":\"e\"}"), collection("c"), bad+` {"a":"e"}`)
	late := "{\"a\":\"\xe9\"}" + strings.Repeat("\n", 1<<20) + `{"a":"é"}`
	if records, err := read(t, folderOf(t, "c.json", late), collection("c")); joined(records) != bad+` {"a":"é"}` {
		t.Errorf("got %v, %v", records, err)
	}
}

func TestJSONErrors(t *testing.T) {
	for text, want := range map[string]string{
		"{}\n{\"a\":\"b}\n{\"a\":\"c\"}\n{}\n": "c.json:2: expected the string's closing quote",
		"{}\n{\"a\":1\n{}\n{}\n{x}\n":          `c.json:3: expected "," or "}", found "{"`,
		"{}\n{\"a\":[1,\n":                     "c.json:2: the JSON is cut off",
		"[{},\n{}\n":                           `c.json:2: the JSON is cut off: expected a closing "]"`,
		"[{}\n{}]":                             `c.json:2: expected "," or "]"`,
		"[{},\n12]":                            "c.json:2: expected a document, found a value of type 32-bit integer",
		"{}\n[{}]\n{}\n{}":                     "c.json:2: expected a document, found a value of type array",
		"{}\n}":                                `c.json:2: expected a value, found "}"`,
		"\n{\"a\":{\"$oid\":\"x\"}}":           "c.json:2: invalid Extended JSON value",
		strings.Repeat(`{"a":`, 1e6):           "c.json:1: the document is nested more than 500 levels deep",
	} {
		expectError(t, folderOf(t, "c.json", text), collection("c"), want)
	}
	whole := gzipped(strings.Repeat("{}\n", 9))
	expectError(t, folderOf(t, "c.json.gz", whole[:len(whole)-2]), collection("c"), "c.json.gz:9: the gzip data is cut off")
}

func TestSizeLimits(t *testing.T) {
	megabytes := func(count int) string { return strings.Repeat(zstded(strings.Repeat("x", 1<<20)), count) }
	for data, want := range map[string]string{
		zstded("{}\n{\"a\":\"") + megabytes(65) + zstded(`"}`): "c.json.zst:2: the document is larger than 64 MiB",
		zstded("{}\n{\"a\":\"") + megabytes(4000):              "c.json.zst:2: the record that starts here is longer than 128 MiB",
	} {
		if _, err := read(t, folderOf(t, "c.json.zst", data), collection("c")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

const nested = `{"skip":{"rows":[0],"s":"]}"},"n":-1.5e3,"rows":[{"v":[1,"a"]},{"v":{"x":true,"y":null}},12345,{"w":2},[{"v":[3]}]],"rows":[9]}`

func TestStream(t *testing.T) {
	s := folderOf(t, "f.json", nested+"\n"+`{"rows":{"k":{"v":[4.25]}}} 7`)
	for path, items := range map[string][]string{
		"$.rows[*].v[*]": {`1`, `"a"`, `true`, `null`, `4.25`},
		"$.rows[*].w":    {`2`},
		"$.*.rows":       {`[0]`},
		"$.n":            {`-1500.0`},
		"$.n.deeper":     nil,
	} {
		var want []string
		for _, item := range items {
			want = append(want, `{"item":`+item+`}`)
		}
		expect(t, s, named(mapping.File{Path: "f.json", Stream: must(jsonpath.Parse(path))}), strings.Join(want, " "))
	}
	s = folderOf(t, "f.json", "[1]\n\"-\"\n{\"$date\":\"soon\"}\n{}")
	expect(t, s, named(mapping.File{Path: "f.json", Numbered: true, Nulls: []string{"-"}}),
		`{"item":[1],"\u0001number":1} {"item":null,"\u0001number":2} {"item":{"$date":"soon"},"\u0001number":3} {"item":{},"\u0001number":4}`)
	s = folderOf(t, "f.json", "{\"a\":\"é\",\n\"\xe9\":1}")
	expectError(t, s, named(mapping.File{Path: "f.json", Stream: must(jsonpath.Parse("$.é"))}), "f.json:2: a name that the iterator")
}

func TestStreamPassesOverMoreThanARecord(t *testing.T) {
	megabyte := zstded(strings.Repeat(`["`+strings.Repeat("x", 1019)+`"],`, 1024))
	s := folderOf(t, "f.json.zst", zstded(`{"other":[`)+strings.Repeat(megabyte, 140)+zstded(`0],"rows":[1]}`))
	records, err := read(t, s, named(mapping.File{Path: "f.json", Stream: must(jsonpath.Parse("$.rows[*]"))}))
	if joined(records) != `{"item":1}` || err != nil {
		t.Errorf("got %v, %v", records, err)
	}
}

// FuzzJSON holds the splitter against the parser alone, at every chunk size.
func FuzzJSON(f *testing.F) {
	f.Add(nested)
	for _, text := range layouts {
		f.Add(text)
	}
	stream := must(jsonpath.Parse("$[*][*]"))
	f.Fuzz(func(t *testing.T, text string) {
		s := folderOf(t, "c.json", text)
		_, _ = readEveryWay(t, s, collection("c"))
		records, err := readEveryWay(t, s, named(mapping.File{Path: "c.json", Stream: stream}))
		whole, parseErr := extjson.ParseValue([]byte(text))
		if parseErr != nil || strings.ContainsAny(text, "$(\r\x00") || strings.ToValidUTF8(text, "") != text {
			return
		}
		count := 0
		for outer := whole.Elements(); outer.Next(); {
			for inner := outer.Value.Elements(); inner.Next(); {
				count++
			}
		}
		if err != nil || len(records) != count {
			t.Errorf("got %d records, %v; want %d", len(records), err, count)
		}
	})
}
