package output

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

type columns = map[string][]string

func checkColumns(t *testing.T, want map[string]columns, paths []string) {
	t.Helper()
	for reading, got := range readOutside[columns](t, "read_results.py", paths) {
		if diff := cmp.Diff(want[filepath.Dir(reading)], got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", reading, diff)
		}
	}
}

func TestOutsideReadersFindTheSameResults(t *testing.T) {
	want, paths := map[string]columns{}, []string{}
	write := func(head results.Head, wanted columns, batches []*column.Batch, files ...string) {
		folder := t.TempDir()
		sink := open(t, Content{Head: head}, specsIn(folder, files...)...)
		must(t, writeAll(sink, batches, 1))
		want[folder], paths = wanted, append(paths, sink.Paths()...)
	}
	first := append(nastyObjects(nastyTexts), rdf.Term{}, rdf.Term{})
	second := slices.Concat([]rdf.Term{{}}, first[:len(first)-1])
	spelled := columns{}
	for i := range first {
		spelled["a"], spelled["é"] = append(spelled["a"], first[i].String()), append(spelled["é"], second[i].String())
	}
	head, batch := results.Head{Variables: []string{"a", "é"}}, batchOf(column.NewShapes(), first, second)
	write(head, spelled, []*column.Batch{batch.Slice(0, 7), batch.Slice(7, batch.Rows)}, "r.tsv", "r.json", "r.xml")
	write(head, columns{"a": {}, "é": {}}, nil, "r.tsv", "r.json", "r.xml")
	ask, row := results.Head{Ask: true}, []*column.Batch{{Rows: 1}}
	write(ask, columns{"boolean": {"True"}}, row, "r.tsv", "r.json", "r.xml")
	write(ask, columns{"boolean": {"False"}}, nil, "r.tsv", "r.json", "r.xml")
	write(ask, columns{"boolean": {"bool", rdf.XSDBoolean, "True"}}, row, "r.parquet", "r.arrow")
	write(results.Head{Variables: []string{"n", "x"}, Datatypes: []string{rdf.XSDInteger, ""}},
		columns{"n": {"int64", rdf.XSDInteger}, "x": {"string", rdf.XSDString}}, nil, "r.parquet", "r.arrow")
	checkColumns(t, want, paths)
}

func TestColumnTypesLoseNothing(t *testing.T) {
	terms, want := map[string][]rdf.Term{}, columns{}
	add := func(name, arrowType, class string, first, second rdf.Term, values ...string) {
		terms[name], want[name] = []rdf.Term{first, {}, second}, []string{arrowType, class, values[0], "None", values[1]}
	}
	literals := func(name, datatype, first, second, arrowType string, values ...string) {
		if values == nil {
			values = []string{first, second}
		}
		add(name, arrowType, rdf.XSD+datatype, rdf.NewLiteral(first, rdf.XSD+datatype), rdf.NewLiteral(second, rdf.XSD+datatype), values...)
	}
	literals("integers", "integer", "9007199254740993", "-9223372036854775808", "int64")
	literals("derived", "int", "0", "-1", "int64")
	literals("wide", "integer", "-1", "9223372036854775808", "decimal128(38, 0)")
	literals("huge", "integer", "1", strings.Repeat("9", 39), "string")
	literals("illTyped", "integer", "1", "1.5", "string")
	literals("codes", "integer", "1", "007", "string")
	literals("decimals", "decimal", "-.5", "12345678901234567890123.125", "decimal128(38, 3)", "-0.500", "12345678901234567890123.125")
	literals("long", "decimal", strings.Repeat("1", 20), "0."+strings.Repeat("1", 19), "string")
	literals("doubles", "double", "1.5E0", "-INF", "double", "1.5", "-inf")
	literals("floats", "float", "0.25", "NaN", "float", "0.25", "nan")
	literals("hexadecimal", "double", "1", "0x1p4", "string")
	literals("overflow", "double", "1", "1e999", "string")
	literals("booleans", "boolean", "false", "1", "bool", "False", "True")
	literals("yes", "boolean", "true", "yes", "string")
	literals("instants", "dateTime", "1969-12-31T23:59:59.999Z", "2024-02-29T00:00:00+00:00", "timestamp[us, tz=UTC]",
		"1969-12-31 23:59:59.999000+00:00", "2024-02-29 00:00:00+00:00")
	literals("local", "dateTime", "0001-01-01T00:00:00", "2024-01-01T01:02:03.000004000", "timestamp[us]",
		"0001-01-01 00:00:00", "2024-01-01 01:02:03.000004")
	literals("offsets", "dateTime", "2024-01-01T00:00:00Z", "2024-01-01T00:00:00+02:00", "string")
	literals("someZones", "dateTime", "2024-01-01T00:00:00Z", "2024-01-01T00:00:00", "string")
	literals("nanoseconds", "dateTime", "2024-01-01T00:00:00Z", "2024-01-01T00:00:00.0000001Z", "string")
	literals("farFuture", "dateTime", "2024-01-01T00:00:00Z", "12024-01-01T00:00:00Z", "string")
	literals("dates", "date", "1969-07-20", "2024-02-29", "date32[day]")
	literals("zonedDates", "date", "1969-07-20", "2024-02-29Z", "string")
	literals("strings", "string", "", "\x00é\n", "string")
	add("iris", "string", "iri", rdf.NewIRI(ex+"a"), rdf.NewIRI(ex+"b"), ex+"a", ex+"b")
	add("resources", "string", "resource", rdf.NewIRI(ex+"a"), rdf.NewBlank("b1"), ex+"a", "_:b1")
	add("french", "string", "@fr", rdf.NewTagged("a", "fr"), rdf.NewTagged("b", "fr"), "a", "b")
	add("mixed", "struct<kind: string, value: string, datatype: string, language: string>", "term",
		rdf.NewTagged("a", "fr"), rdf.NewBlank("b1"),
		"{'kind': 'literal', 'value': 'a', 'datatype': '"+rdf.LangString+"', 'language': 'fr'}",
		"{'kind': 'blank', 'value': 'b1', 'datatype': None, 'language': None}")
	terms["unbound"], want["unbound"] = make([]rdf.Term, 3), []string{"string", rdf.XSDString, "None", "None", "None"}

	head := results.Head{Variables: slices.Sorted(maps.Keys(terms))}
	var ordered [][]rdf.Term
	for _, name := range head.Variables {
		ordered = append(ordered, terms[name])
	}
	folder, batch := t.TempDir(), batchOf(column.NewShapes(), ordered...)
	sink := open(t, Content{Head: head}, specsIn(folder, "r.parquet", "r.arrow")...)
	must(t, writeAll(sink, []*column.Batch{batch.Slice(0, 2), batch.Slice(2, 3)}, 1))
	checkColumns(t, map[string]columns{folder: want}, sink.Paths())
}
