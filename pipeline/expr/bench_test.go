package expr_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

const benchRows = 4096

var benchSchema = []sparql.Var{"iri", "int", "decimal", "double", "text", "when"}

func benchBatch() (*expr.Env, *column.Batch) {
	shapes, batch := column.NewShapes(), &column.Batch{Rows: benchRows}
	taxon := shapes.ID(rdf.Shape{Kind: rdf.IRI, Prefix: "http://example.org/taxon/"})
	formats := []string{"%d", "%d", "%d.25", "1.%dE2", "Delphinus delphis %d", "2020-03-04T05:06:07.%dZ"}
	for i, shape := range []column.ShapeID{taxon, column.Integer, column.Decimal, column.Double, column.String, column.DateTime} {
		builder := column.NewBuilder(shapes, benchRows, 0)
		for row := range benchRows {
			builder.Append(shape, fmt.Appendf(nil, formats[i], row*7919%100_000))
		}
		batch.Columns = append(batch.Columns, builder.Finish())
	}
	return expr.NewEnv(shapes, ""), batch
}

func members(format string) string {
	list := make([]string, 1000)
	for i := range list {
		list[i] = fmt.Sprintf(format, 7*i)
	}
	return strings.Join(list, ", ")
}

// conditions are the kernels that make no allocation for a row.
var conditions = [][2]string{
	{"EqualIRI", `?iri = <http://example.org/taxon/7919>`},
	{"EqualString", `?text != "Delphinus delphis 7919"`},
	{"InIRIs", `?iri IN (` + members("<http://example.org/taxon/%d>") + `)`},
	{"InIntegers", `?int IN (` + members("%d") + `)`},
	{"LessInteger", `?int < 50000`},
	{"LessDouble", `?double < 150.5`},
	{"LessDateTime", `?when < "2020-03-04T05:06:07.5Z"^^xsd:dateTime`},
	{"Range", `?decimal >= 100 && ?decimal < 50000`},
	{"Arithmetic", `?int * 2 + ?decimal / 4 > ROUND(?double)`},
	{"Language", `isLiteral(?text) && LANG(?text) = ""`},
	{"Contains", `CONTAINS(LCASE(?text), "phis 7")`},
	{"StartsIRI", `STRSTARTS(STR(?iri), "http://example.org/taxon/7")`},
	{"Substring", `STRLEN(SUBSTR(CONCAT(?text, "x"), 11)) > 13`},
	{"Year", `YEAR(?when) = 2020`},
	{"Cast", `xsd:integer(STR(?int)) > 7`},
	{"If", `IF(?int < 50000, ?text, "other") = "other"`},
}

func TestKernelsAllocateForEachBatchOnly(t *testing.T) {
	env, batch := benchBatch()
	for _, condition := range conditions {
		program := compile(t, env, parse(t, condition[1]), benchSchema...)
		if count := testing.AllocsPerRun(2, func() { program.Filter(batch) }); count > benchRows/32 {
			t.Errorf("%s makes %.0f allocations for %d rows", condition[0], count, benchRows)
		}
	}
	key := make([]byte, 0, 256)
	for i, terms := range batch.Columns {
		if count := testing.AllocsPerRun(2, func() { expr.AppendSortKey(key, terms, 1) }); count > 0 {
			t.Errorf("the sort key of ?%s allocates", benchSchema[i])
		}
	}
}

func perRow(b *testing.B, name string, batch func()) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			batch()
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/benchRows, "ns/row")
	})
}

func BenchmarkFilter(b *testing.B) {
	env, batch := benchBatch()
	for _, condition := range append([][2]string{
		{"Regex", `REGEX(?text, "^delph.* 7", "i")`},
		{"Replace", `REPLACE(?text, "[0-9]+", "") = ""`},
		{"EndlessQuotient", `?int / 7 > 100`},
	}, conditions...) {
		program := compile(b, env, parse(b, condition[1]), benchSchema...)
		perRow(b, condition[0], func() { program.Filter(batch) })
	}
}

func BenchmarkSortKey(b *testing.B) {
	_, batch := benchBatch()
	var key []byte
	for i, terms := range batch.Columns {
		perRow(b, string(benchSchema[i]), func() {
			for row := range benchRows {
				key = expr.AppendSortKey(key[:0], terms, row)
			}
		})
	}
}

func BenchmarkAggregate(b *testing.B) {
	env, batch := benchBatch()
	groups := make([]int32, benchRows)
	for row := range groups {
		groups[row] = int32(row % 50)
	}
	for _, name := range []string{"COUNT", "SUM", "MAX"} {
		accumulator := expr.NewAccumulator(sparql.Aggregate{Func: name}, env)
		perRow(b, name, func() { accumulator.Add(groups, batch.Columns[2]) })
	}
}
