package results

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

var sample = &Table{Vars: []string{"s", "name"}, Rows: [][]rdf.Term{
	{rdf.NewIRI("http://ex.org/a"), rdf.NewTagged("漢字 \"x\",\r\ny", "zh-hant")},
	{rdf.NewBlank("b1"), rdf.NewLiteral("42", rdf.XSDInteger)},
	{{}, rdf.NewString("")},
	{rdf.NewString(" \u009b2J\u202e "), {}},
}}

func written(t *testing.T, open func(io.Writer, Head) pipeline.Sink, table *Table) *bytes.Buffer {
	t.Helper()
	var out bytes.Buffer
	sink, shapes := open(&out, Head{Variables: table.Vars, Prefixes: map[string]string{"ex": "http://ex.org/"}}), column.NewShapes()
	for _, row := range table.Rows {
		batch := &column.Batch{Rows: 1}
		for _, term := range row {
			batch.Columns = append(batch.Columns, column.Constant(shapes, term, 1))
		}
		if err := sink.Write(batch); err != nil {
			t.Fatal(err)
		}
	}
	if err := sink.Commit(); err != nil {
		t.Fatal(err)
	}
	return &out
}

func TestTextFormats(t *testing.T) {
	for want, open := range map[string]func(io.Writer, Head) pipeline.Sink{
		"s,name\r\nhttp://ex.org/a,\"漢字 \"\"x\"\",\r\ny\"\r\n_:b1,42\r\n,\"\"\r\n \u009b2J\u202e ,\r\n":              NewCSV,
		"?s\t?name\n<http://ex.org/a>\t\"漢字 \\\"x\\\",\\r\\ny\"@zh-Hant\n_:b1\t42\n\t\"\"\n\" \u009b2J\u202e \"\t\n": NewTSV,
		`s                   name
------------------  --------------------------
ex:a                "漢字 \"x\",\r\ny"@zh-Hant
_:b1                42
                    ""
" \u009B2J\u202E "
`: NewTable,
	} {
		if diff := cmp.Diff(want, written(t, open, sample).String()); diff != "" {
			t.Error(diff)
		}
	}
}

func TestLongTableKeepsEveryRow(t *testing.T) {
	table := &Table{Vars: []string{"n"}}
	want := "n\n---\n"
	for n := range 2*measuredRows + 5 {
		table.Rows = append(table.Rows, []rdf.Term{rdf.NewLiteral(strconv.Itoa(n), rdf.XSDInteger)})
		want += fmt.Sprintln(n)
	}
	if diff := cmp.Diff(want, written(t, NewTable, table).String()); diff != "" {
		t.Error(diff)
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	for _, table := range []*Table{sample, {Rows: [][]rdf.Term{{}, {}}}} {
		fromJSON, errJSON := ReadJSON(written(t, NewJSON, table))
		fromXML, errXML := ReadXML(written(t, NewXML, table))
		if errJSON != nil || errXML != nil {
			t.Fatal(errJSON, errXML)
		}
		if fmt.Sprint(fromJSON) != fmt.Sprint(table) || fmt.Sprint(fromXML) != fmt.Sprint(table) {
			t.Errorf("got %v and %v, want %v", fromJSON, fromXML, table)
		}
	}
}

func TestBadDocuments(t *testing.T) {
	const head = `{"head":{"vars":["a"]},"results":{"bindings":[`
	for document, want := range map[string]string{
		`{}`: "neither results nor a boolean",
		head: "unexpected EOF",
		head + `{"b":{"type":"uri","value":"x:"}}]}}`:   "row 1 binds ?b, which the head does not list",
		head + `{"a":{"type":"thing","value":"x:"}}]}}`: `row 1, ?a: unknown kind of term "thing"`,
		head + `{},{"a":{"type":"uri"}}]}}`:             "row 2, ?a: the term has no value",
		`<html></html>`:                                 "expected element type <sparql>",
		`<sparql><head/></sparql>`:                      "neither results nor a boolean",
		`<sparql><head/><results><result>`:              "unexpected EOF",
	} {
		read := ReadJSON
		if document[0] == '<' {
			read = ReadXML
		}
		if _, err := read(strings.NewReader(document)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", document, err, want)
		}
	}
}

func TestSpoolKeepsOrderThroughItsFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	var rows spool
	shapes, padding := column.NewShapes(), strings.Repeat("x", spoolBlockBytes/4)
	term := func(n int) rdf.Term { return rdf.NewString(strconv.Itoa(n) + padding) }
	for n := range 10 {
		if err := rows.add(&column.Batch{Rows: 2, Columns: []*column.Terms{column.FromTerms(shapes, []rdf.Term{{}, term(n)})}}); err != nil {
			t.Fatal(err)
		}
	}
	n := 0
	err := rows.replay(func(batch *column.Batch) error {
		if batch.Columns[0].Bound(0) || batch.Columns[0].Term(1) != term(n) {
			t.Errorf("batch %d differs", n)
		}
		n++
		return nil
	})
	if err != nil || n != 10 || len(rows.written) != 2 {
		t.Errorf("%d batches from %d blocks, and %v", n, len(rows.written), err)
	}
	rows.close()
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
