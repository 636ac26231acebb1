package expr_test

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func parse(t testing.TB, text string) (e sparql.Expr) {
	t.Helper()
	query, err := sparql.Parse("ASK { FILTER("+text+") }", sparql.Options{Prefixes: map[string]string{"xsd": rdf.XSD, "rdf": rdf.RDF}})
	if err != nil {
		t.Fatal(err)
	}
	return query.Pattern.(*sparql.Filter).Condition
}

func compile(t testing.TB, env *expr.Env, e sparql.Expr, vars ...sparql.Var) *expr.Program {
	t.Helper()
	program, err := expr.Compile(e, vars, env)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func spelled(terms *column.Terms) (texts []string) {
	for row := range terms.Len() {
		texts = append(texts, terms.Term(row).String())
	}
	return texts
}

func TestResults(t *testing.T) {
	const typeError = "?unbound"
	for text, want := range map[string]string{
		`100 / 3`: `33.333333333333333333`, `4 / 2`: `2.0`, `1 / 0`: typeError, `1 / 0e0`: `"INF"^^xsd:double`, `0.1 + 0.2`: `0.3`,
		`9223372036854775807 + 1`: `9223372036854775808`, `"1"^^xsd:byte + "1"^^xsd:float`: `"2.0E0"^^xsd:float`,
		`ROUND(-2.5)`: `"-2"^^xsd:decimal`, `ROUND(-0.2e0)`: `-0.0E0`, `ROUND(0.49999999999999994e0)`: `0.0E0`,
		`1 / 0 || true`: `true`, `1 / 0 && false`: `false`, `1 / 0 || false`: typeError, `!"x"^^xsd:integer`: `true`, `!<a:b>`: typeError,
		`"1" = 1`: `false`, `"1" < 1`: typeError, `"a"^^<a:t> != "b"^^<a:t>`: typeError, `<a:b> <= <a:b>`: typeError, `"a"@en < "b"@en`: `true`,
		`?u IN ()`: `false`, `2 IN (1 / 0, 2.0)`: `true`, `2 NOT IN (1 / 0, 3)`: typeError, `"NaN"^^xsd:double IN ("NaN"^^xsd:double)`: `false`,
		`IF(1 / 0, 1, 2)`: typeError, `COALESCE(?u, 1 / 0, 01)`: `01`, `COALESCE()`: typeError,
		`SUBSTR("a😀cd"@en, 0, 3)`: `"a😀"@en`, `SUBSTR("abc", 2, -1)`: `""`, `SUBSTR("abc", 1.0)`: typeError,
		`SUBSTR("abc", -100000000000000000000, 100000000000000000003)`: `"ab"`,
		`UCASE("straße")`: `"STRASSE"`, `LCASE("ΟΔΟΣ")`: `"οδος"`, `STRBEFORE("ab"@en, "")`: `""@en`, `STRAFTER("ab"@en, "c")`: `""`,
		`CONTAINS("ab", "a"@en)`: typeError, `CONCAT("a"@en, "b", "c"@en)`: `"abc"`, `LANGMATCHES("en-US", "EN")`: `true`,
		`IRI("../x")`: `<http://example.org/x>`, `IRI("a b")`: typeError, `STRLANG("a", "not a tag")`: typeError,
		`STRLANG("a", "")`: typeError, `STRLANG("a", "EN-us")`: `"a"@en-US`, `STRDT("a", rdf:langString)`: typeError,
		`SECONDS("2020-01-01T00:00:07.250Z"^^xsd:dateTime)`: `7.25`, `YEAR("2019-12-31T24:00:00"^^xsd:dateTime)`: `2020`,
		`TIMEZONE("2020-01-01-05:30"^^xsd:date)`: `"-PT5H30M"^^xsd:dayTimeDuration`, `HOURS("2020-01-01"^^xsd:date)`: typeError,
		`xsd:string(<a:b>)`: `"a:b"`, `xsd:integer(<a:b>)`: typeError, `xsd:int("7")`: `"7"^^xsd:int`, `REGEX("a", "(")`: typeError,
		`NOW() = NOW() && DATATYPE(NOW()) = xsd:dateTime && YEAR(NOW()) > 2000`: `true`,
	} {
		constant, _ := parse(t, want).(sparql.Constant)
		program := compile(t, expr.NewEnv(column.NewShapes(), base), parse(t, text))
		if got := spelled(program.Eval(&column.Batch{Rows: 2})); !slices.Equal(got, slices.Repeat([]string{constant.Term.String()}, 2)) {
			t.Errorf("%s gives %q, want %s", text, got, want)
		}
		if empty := (&column.Batch{}); program.Eval(empty).Len() != 0 || len(program.Filter(empty)) != 0 {
			t.Errorf("%s gives rows for none", text)
		}
	}
}

func TestCheckNamesTheFunction(t *testing.T) {
	for text, want := range map[string]string{
		`1 + <http://example.org/f>(?x)`: "unknown function <http://example.org/f>",
		`xsd:integer(1, 2)`:              "too many arguments for <" + rdf.XSDInteger + ">",
		`xsd:integer()`:                  "too few arguments for <" + rdf.XSDInteger + ">",
	} {
		_, compileErr := expr.Compile(parse(t, text), nil, expr.NewEnv(column.NewShapes(), ""))
		for _, err := range []error{expr.Check(parse(t, text)), compileErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: the error is %v, want %q", text, err, want)
			}
		}
	}
	if err := expr.Check(parse(t, `!EXISTS { ?s ?p ?o } || STRLEN(?s) > 1`)); err != nil {
		t.Error(err)
	}
}

func TestVolatileFunctionsDifferInEveryRowOfEveryGoroutine(t *testing.T) {
	const goroutines, rows = 4, 50
	for text, form := range map[string]string{
		`BNODE()`:    `^_:qf\w+$`,
		`BNODE("é")`: `^_:qf\w+$`,
		`UUID()`:     `^<urn:uuid:[0-9a-f-]{36}>$`,
		`STRUUID()`:  `^"[0-9a-f-]{36}"$`,
		`RAND()`:     `^"[1-9]\.\d+E-\d+"`,
		`IF(RAND() < 0.5 && REGEX(STRUUID(), "-") && UUID() NOT IN (<a:b>), BNODE("a"), BNODE("a"))`: `^_:`,
	} {
		program := compile(t, expr.NewEnv(column.NewShapes(), ""), parse(t, text))
		results := make([][]string, goroutines)
		var group sync.WaitGroup
		for i := range results {
			group.Go(func() { results[i] = spelled(program.Eval(&column.Batch{Rows: rows})) })
		}
		group.Wait()
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(results...))))
		if len(all) != goroutines*rows || !regexp.MustCompile(form).MatchString(all[0]) {
			t.Errorf("%s gives %d distinct terms, such as %s", text, len(all), all[0])
		}
	}
}

func TestNamedBlankNodesAgreeWithinASolution(t *testing.T) {
	shapes := column.NewShapes()
	env := expr.NewEnv(shapes, "")
	batch := &column.Batch{Rows: 4, Columns: []*column.Terms{
		column.FromTerms(shapes, typed("string", "a", "a", "b", "1a")),
		column.FromTerms(shapes, typed("integer", "11", "2", "11", "1")),
	}}
	call := sparql.NewCall("BNODE", sparql.Var("name"), sparql.Var(".id"))
	first := spelled(compile(t, env, call, "name", ".id").Eval(batch))
	second := spelled(compile(t, env, call, "name", ".id").Eval(batch))
	if !slices.Equal(first, second) || len(slices.Compact(slices.Sorted(slices.Values(first)))) != batch.Rows {
		t.Errorf("two BINDs give %q and %q", first, second)
	}
	same := compile(t, env, parse(t, `BNODE(?name) = IF(?name = "b", BNODE("b"), BNODE("a"))`), "name")
	if got := same.Filter(batch); !slices.Equal(got, []int32{0, 1, 2}) {
		t.Errorf("one name gives one node in the rows %v", got)
	}
}

func TestRegexLimitIsReported(t *testing.T) {
	env := expr.NewEnv(column.NewShapes(), "")
	compile(t, env, parse(t, `REGEX("a", "(")`)).Filter(&column.Batch{Rows: 1})
	if env.Err() != nil {
		t.Fatalf("a type error is reported: %v", env.Err())
	}
	compile(t, env, parse(t, `REGEX("`+strings.Repeat("a", 200)+`cb", "^(a|aa)+\\1b$")`)).Filter(&column.Batch{Rows: 1})
	if !errors.Is(env.Err(), xsd.ErrRegexLimit) {
		t.Errorf("the error is %v", env.Err())
	}
}
