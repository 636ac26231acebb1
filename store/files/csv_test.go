package files

import (
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"pgregory.net/rapid"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

const twoRows = `{"id":"1","name":"Zoé, \"Z\"","size":"5\" x"} {"id":"2","size":"a\nb"}`

func table(delimiter string) string {
	return strings.ReplaceAll("id|name|size\n1|\"Zoé, \"\"Z\"\"\"|5\" x\n2||\"a\nb\"\n", "|", delimiter)
}

var tables = map[string]string{
	"commas":          table(","),
	"semicolons":      table(";"),
	"tabs":            table("\t"),
	"bars":            table("|"),
	"spaced":          table(", "),
	"sep line":        "sep=§\r\n" + table("§"),
	"CRLF":            strings.Replace(table(","), "\n", "\r\n", 2),
	"CR":              strings.ReplaceAll(table(","), "\n", "\r"),
	"title":           "People\n" + table(";"),
	"padded title":    "People,,\n,,\n" + table(","),
	"title and comma": "People, 2024\n\n" + table(";"),
	"preamble":        "Exported,today\nBy,me\n\n" + table(","),
	"empty rows":      "\n\n" + strings.Replace(table(","), "\n", "\n,,\n  \n\n", 2) + "\n\x1A",
	"padded names":    strings.Replace(table(","), "id,name,", ` id ,"name ",`, 1),
	"last delimiters": strings.NewReplacer("size\n", "size,\n", "x\n", "x,,\n").Replace(table(",")),
	"no last break":   strings.TrimSuffix(table(","), "\n"),
	"fenced":          "```csv\n" + table(",") + "```\n",
}

func TestCSVDialects(t *testing.T) {
	file := mapping.File{Path: "c.csv", Format: mapping.CSV, Fields: []string{"id", "name"}}
	for _, variants := range []map[string]string{tables, savings(table(";"))} {
		for name, text := range variants {
			t.Run(name, func(t *testing.T) {
				s := folderOf(t, "c.csv", text)
				expect(t, s, collection("c"), twoRows)
				expect(t, s, named(file), twoRows)
			})
		}
	}
}

func TestCSVCorners(t *testing.T) {
	for text, want := range map[string]string{
		"":                             "",
		"a,b\n":                        "",
		"a\n1\n\n2":                    `{"a":"1"} {"a":"2"}`,
		"a;b\n1,5;2,5\n3,5;4,5\n":      `{"a":"1,5","b":"2,5"} {"a":"3,5","b":"4,5"}`,
		"a\tb\n;x\t\"\n;y\"\n":         `{"a":";x","b":"\n;y"}`,
		",a\n0, x \n":                  `{"a":" x "}`,
		"a,b,c\n1\n2,nan,None\n":       `{"a":"1"} {"a":"2","b":"nan","c":"None"}`,
		"a\tb\n\"Weird\" Al\t1\n":      `{"a":"\"Weird\" Al","b":"1"}`,
		"a,b\r\n\"x\r\ny\",\"\"\r\n":   `{"a":"x\r\ny"}`,
		"\"a\",\"b\"\n\"1\", 2\n":      `{"a":"1","b":" 2"}`,
		"a,b\nx;y;z,1\nx;y;z,2\n":      `{"a":"x;y;z","b":"1"} {"a":"x;y;z","b":"2"}`,
		"a,b\nx;y;z,1\nx;y;z,2\n3,4\n": `{"a":"x;y;z","b":"1"} {"a":"x;y;z","b":"2"} {"a":"3","b":"4"}`,
	} {
		expect(t, folderOf(t, "c.csv", text), collection("c"), want)
	}
	expectPlaces(t, expect(t, folderOf(t, "c.tsv", "a\tb\n\"\n\"\t1\n\n2\t3"), collection("c"), `{"a":"\n","b":"1"} {"a":"2","b":"3"}`), "c.tsv:2", "c.tsv:5")
}

func TestCSVOptions(t *testing.T) {
	s := folderOf(t, "f.txt", encoded(charmap.Windows1251, "a: b :c\nЯ:NULL:x\n1,2:3:y\n"))
	request := named(mapping.File{
		Path: "f.txt", Format: mapping.CSV, Delimiter: ':', Encoding: "windows-1251",
		Fields: []string{"a", " b "}, Nulls: []string{"NULL"}, Numbered: true,
	})
	request.Fields = []string{"a", " b "}
	expect(t, s, request, `{"a":"Я","\u0001number":1} {"a":"1,2"," b ":"3","\u0001number":2}`)
	request.Origin.File.Encoding = "klingon"
	expectError(t, s, request, `f.txt: unknown encoding "klingon"`)
}

func TestCSVErrors(t *testing.T) {
	for text, want := range map[string]string{
		"name,b\n1,2\n1,2,3\n":      "f.csv:3: the row has 3 cells, but the header has 2",
		"name,b\n1,2,3\n1,2,3\n":    "f.csv:2: the row has 3 cells, but the header has 2",
		"name,b\n1,\"2\n3,4\n":      "f.csv:2: the quote that starts a cell here is not closed",
		"name,b\n1,\"2\n3,\"4\"\n":  "f.csv:2: text follows the closing quote",
		"name,b,c\n1,2,3\n1,2":      "f.csv:3: the file is cut off",
		"Title\nnane,b\n1,2\n":      `f.csv:2: the header has no column "name"; did you mean "nane"?`,
		"a,b\nname,2\n3,4\n":        `f.csv:1: the header has no column "name"; it has "a", "b"`,
		"name,name\n1,2\n":          `f.csv:1: the header has two columns "name"`,
		"name,b;name\n1,2;3\n4,5;6": `f.csv:1: the delimiter could be ',' or ';'`,
	} {
		s, request := folderOf(t, "f.csv", text), named(mapping.File{Path: "f.csv", Format: mapping.CSV, Fields: []string{"name"}})
		expectError(t, s, request, want)
		if _, err := s.Describe(t.Context(), request.Origin); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Describe: got %v, want %s", err, want)
		}
	}
}

// TestCSVReadsWhatIsWritten has more rows than the header's detection takes, so that chunks end among them.
func TestCSVReadsWhatIsWritten(t *testing.T) {
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("x,;\t\n\" é")), 0, 5, -1)
	rapid.Check(t, func(r *rapid.T) {
		var text strings.Builder
		writer := csv.NewWriter(&text)
		writer.Comma = rapid.SampledFrom([]rune(",;\t")).Draw(r, "delimiter")
		rows, want := [][]string{{"a", "b"}}, []string(nil)
		for _, cells := range rapid.SliceOfN(rapid.SliceOfN(cell, 2, 2), 1, 90).Draw(r, "rows") {
			row := struct {
				A string `json:"a,omitempty"`
				B string `json:"b"`
			}{cells[0], cells[1] + "x"}
			rows, want = append(rows, []string{row.A, row.B}), append(want, string(must(json.Marshal(row))))
		}
		must(0, writer.WriteAll(rows))
		records, err := readEveryWay(t, folderOf(t, "c.csv", text.String()), collection("c"))
		if got := joined(records); err != nil || got != strings.Join(want, " ") {
			r.Fatalf("%q gives %s, %v", text.String(), got, err)
		}
	})
}

func FuzzCSV(f *testing.F) {
	for _, text := range tables {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := folderOf(t, "c.csv", text, "long.csv", "a\tb\n"+strings.Repeat("1\t2\n", 55)+text)
		_, _ = readEveryWay(t, s, collection("c"))
		_, _ = readEveryWay(t, s, collection("long"))
	})
}
