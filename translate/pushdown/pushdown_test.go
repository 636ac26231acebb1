package pushdown_test

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// load returns the records of a logical source with some more properties, and the form of an object map.
func load(t testing.TB, source, object string, options mapping.Options) (*plan.Records, *plan.Form) {
	t.Helper()
	text := fmt.Sprintf(`@prefix rr: <http://www.w3.org/ns/r2rml#>. @prefix xrr: <http://i3s.unice.fr/xr2rml#>.
		@prefix rml: <http://semweb.mmlab.be/ns/rml#>. @prefix xsd: <http://www.w3.org/2001/XMLSchema#>.
		<#M> xrr:logicalSource [ xrr:query "db.c.find({})"; %s ]; rr:subject <e:s>;
		rr:predicateObjectMap [ rr:predicate <e:p>; rr:objectMap [ %s ] ].`, source, object)
	loaded, faults := mapping.Load([]mapping.Input{{Name: "test.ttl", Text: text}}, options)
	if loaded == nil {
		t.Fatal(text, faults)
	}
	m := loaded.TriplesMaps[0]
	return &plan.Records{Iterator: m.Source.Iterator, PushDowns: m.Source.PushDowns}, plan.NewForm(m.PredicateObjects[0].Object, m.Subject)
}

func parseCondition(t testing.TB, text string) (condition sparql.Expr) {
	t.Helper()
	query, err := sparql.Parse("ASK { FILTER("+text+") }", sparql.Options{Prefixes: map[string]string{"xsd": rdf.XSD, "rdf": rdf.RDF}})
	if err != nil {
		t.Fatal(err)
	}
	sparql.Inspect(query.Pattern, func(p sparql.Pattern) {
		if filter, ok := p.(*sparql.Filter); ok {
			condition = filter.Condition
		}
	})
	return condition
}

func ref(path string) string { return "xrr:reference " + strconv.Quote(path) }

func template(text string) string { return "rr:template " + strconv.Quote(text) }

func typed(datatype string) string { return ref("$.f") + "; rr:datatype xsd:" + datatype }

const impossible = "impossible"

func show(filter mongoql.Filter, possible bool) string {
	if !possible {
		return impossible
	}
	return filter.String()
}

// reprinted lets a table spell a filter in any way that the shell takes.
func reprinted(filter string) string {
	if filter == impossible {
		return filter
	}
	return parseFilter(filter).String()
}

func parseFilter(text string) mongoql.Filter {
	return must(mongoql.Parse("db.c.find(" + text + ")")).Filter
}

var (
	natural  = ref("$.f")
	taxon    = template("http://e/taxon/{$.f}")
	labelled = ref("$.f") + `; xrr:languageReference "$.l"`
)

func TestConditions(t *testing.T) {
	const wrapped = `"regex", "dbPointer", "javascript", "javascriptWithScope", "timestamp", "maxKey", "minKey"`
	for _, c := range []struct{ object, condition, want string }{
		{taxon, `?v = <http://e/taxon/60585>`, `{f: {$in: ["60585", 60585]}}`},
		{taxon, `?v = <http://e/taxon/6058>`, `{$or: [{f: {$in: ["6058", 6058]}}, {f: {$type: "binData"}}]}`},
		{taxon, `?v = <http://e/taxon/007>`, `{f: "007"}`},
		{taxon, `?v = <http://e/taxon/1.5>`, `{f: {$in: ["1.5", 1.5]}}`},
		{taxon, `?v = <http://e/taxon/0.1>`, `{f: {$in: ["0.1", 0.1, NumberDecimal("0.1")]}}`},
		{taxon, `?v = <http://e/taxon/1152921504606847000>`, `{f: {$in: ["1152921504606847000", NumberLong("1152921504606847000"), 1.152921504606847e+18]}}`},
		{taxon, `?v = <http://e/taxon/true>`, `{f: {$in: ["true", true]}}`},
		{taxon, `?v = <http://e/taxon/5ca4bbcea2dd94ee58162a68>`, `{f: {$in: ["5ca4bbcea2dd94ee58162a68", ObjectId("5ca4bbcea2dd94ee58162a68")]}}`},
		{taxon, `?v = <http://e/taxon/2020-01-02T03%3A04%3A05Z>`, `{f: {$in: ["2020-01-02T03:04:05Z", ISODate("2020-01-02T03:04:05Z")]}}`},
		{taxon, `?v = <http://e/taxon/0A0B0C0D>`, `{$or: [{f: {$in: ["0A0B0C0D", BinData(0,"CgsMDQ=="), BinData(2,"CgsMDQ==")]}},
			{f: {$gte: BinData(1,"AAAAAA=="), $lte: BinData(255,"/////w==")}}]}`},
		{taxon, `?v IN (<http://e/taxon/1>, <http://e/other/2>, <http://e/taxon/a%20b>)`, `{f: {$in: ["1", 1, "a b"]}}`},
		{taxon, `?v = <http://e/other/1>`, impossible},
		{taxon, `?v = <http://e/taxon/a/b>`, impossible},
		{taxon, `STR(?v) = "http://e/taxon/x"`, `{f: "x"}`},
		{taxon, `STRSTARTS(STR(?v), "http://e/")`, `{f: {$exists: true}}`},
		{taxon, `STRSTARTS(STR(?v), "http://e/taxon/x%20y")`, `{f: /^x y/}`},
		{taxon, `STRSTARTS(STR(?v), "http://e/taxon/60")`, `{$or: [{f: /^60/}, {f: {$type: ["number", "binData", "objectId", "date"]}}]}`},
		{taxon, `STRENDS(STR(?v), "xyz")`, `{f: /xyz$/}`},
		{taxon, `STR(?v) > "http://e/taxon/~"`, `{f: {$gt: "~"}}`},
		{taxon, `STR(?v) < "http://a"`, impossible},
		{template("http://e/{$.a}-{$.b}"), `?v = <http://e/x-y-z>`, `{$or: [{a: "x", b: "y-z"}, {a: "x-y", b: "z"}]}`},
		{template("http://e/{$.a}/{$.b}"), `?v IN (<http://e/x/y>, <http://e/z/y>)`, `{a: {$in: ["x", "z"]}, b: "y"}`},
		{template("http://e/{$.a}/{$.b}"), `STRSTARTS(STR(?v), "http://e/x/")`, `{a: "x", b: {$exists: true}}`},
		{template("http://e/sha1({$.a})/{$.b}"), `?v = <http://e/x/y>`, `{a: {$exists: true}, b: "y"}`},

		{natural, `?v = "60585"`, `{f: "60585"}`},
		{natural, `?v = "$where"`, `{f: "$where"}`},
		{natural, `?v = "{$ne: null}"`, `{f: "{$ne: null}"}`},
		{natural, `?v = '{"$ne": null}'`, `{$or: [{f: "{\"$ne\": null}"}, {f: {$type: ["object", ` + wrapped + `]}}]}`},
		{natural, `?v = ".*"`, `{f: ".*"}`},
		{natural, `?v = "a\u0000b"`, `{f: "a\u0000b"}`},
		{natural, `?v = "[null]"`, `{$or: [{f: "[null]"}, {f: {$type: "array"}}]}`},
		{natural, `?v = 5`, `{f: 5}`},
		{natural, `sameTerm(?v, 1.5E0)`, `{f: 1.5}`},
		{natural, `sameTerm(?v, 05)`, impossible},
		{natural, `5 < ?v && ?v <= 7.5`, `{f: {$gt: 5, $lte: 7.5}}`},
		{natural, `?v < 5 || ?v = true`, `{$or: [{f: true}, {f: {$lt: 5}}]}`},
		{natural, `?v >= 0.1`, `{f: {$gte: 0.09999999999999999}}`},
		{natural, `!(?v < 5)`, `{$or: [{f: NaN}, {f: {$gte: 5}}]}`},
		{natural, `?v < "NaN"^^xsd:double`, impossible},
		{natural, `?v > 5 && ?v < "a"`, impossible},
		{natural, `?v > 5 && ?other`, `{f: {$gt: 5}}`},
		{natural, `?v > 5 || ?other`, `{f: {$exists: true}}`},
		{natural, `?v != 5`, `{f: {$exists: true}}`},
		{natural, `?v >= "M" && ?v < "N"`, `{$or: [{f: {$gte: "M", $lt: "N"}}, {f: {$type: ["binData", "objectId"]}}]}`},
		{natural, `?v > false`, `{f: true}`},
		{natural, `?v >= "2020-01-01T01:00:00+01:00"^^xsd:dateTime`, `{f: {$gte: ISODate("2020-01-01T00:00:00Z")}}`},
		{natural, `STRSTARTS(?v, "x.*\u0000")`, `{f: /^x\.\*\x00/}`},
		{natural, `REGEX(?v, "^St\\. Jo?(a+)+$")`, `{f: /^St\. J/}`},
		{typed("string"), `REGEX(?v, "^x|y")`, `{f: {$exists: true}}`},
		{natural, `CONTAINS(?v, "x")`, `{$or: [{f: /x/}, {f: {$type: ["object", "array", ` + wrapped + `]}}]}`},
		{natural, `isNumeric(?v)`, `{f: {$type: "number"}}`},
		{natural, `DATATYPE(?v) = xsd:integer`, `{f: {$type: ["int", "long"]}}`},
		{natural, `BOUND(?v) && LANG(?v) = ""`, `{f: {$exists: true}}`},
		{typed("integer"), `?v > 5`, `{$or: [{f: {$gt: 5}}, {f: {$type: ["string", "binData", "objectId", "symbol"]}}]}`},
		{typed("integer"), `?v = 5`, `{$or: [{f: 5}, {f: /^[+-]?0*5(\.|$)/}, {f: {$type: ["binData", "objectId"]}}]}`},
		{typed("boolean"), `?v`, `{f: {$in: ["true", true, "1", 1]}}`},
		{typed("date"), `sameTerm(?v, "2020-01-02"^^xsd:date)`, `{$or: [{f: "2020-01-02"}, {f: {$gte: ISODate("2020-01-02"), $lt: ISODate("2020-01-03")}}]}`},

		{labelled, `LANG(?v) = "en-GB"`, `{f: {$exists: true}, l: /^en-GB$/i}`},
		{labelled, `?v = "chat"@fr`, `{f: "chat", l: /^fr$/i}`},
		{labelled + `; rr:language "en"`, `LANGMATCHES(LANG(?v), "fr")`, `{f: {$exists: true}, l: /^fr(-|$)/i}`},
		{labelled + `; rr:language "en"`, `LANGMATCHES(LANG(?v), "EN")`, `{f: {$exists: true}, $or: [{l: /^EN(-|$)/i}, {l: {$not: /^[A-Za-z]/}}]}`},
		{ref("$.f[*]") + `; rr:termType xrr:RdfList`, `isBlank(?v)`, `{f: {$exists: true}}`},
	} {
		records, form := load(t, "", c.object, mapping.Options{})
		if got := show(pushdown.Condition(records, form, "v", parseCondition(t, c.condition))); got != reprinted(c.want) {
			t.Errorf("%s with %s\n got %s\nwant %s", c.object, c.condition, got, c.want)
		}
	}
}

func TestPaths(t *testing.T) {
	const object = `{a: {$type: "object", $not: {$type: "array"}}}`
	const pushing = `rml:iterator "$.a[0:]"; xrr:pushDown [ xrr:reference "$.id"; xrr:as "one" ], [ xrr:reference "$.ids[:]"; xrr:as "many" ]`
	for _, c := range []struct{ source, path, want, present string }{
		{"", "$.a.b", `{"a.b": "x"}`, `{"a.b": {$exists: true}}`},
		{"", "$._id.$oid", `{_id: "x"}`, `{}`},
		{"", "$.a.$id", `{"a.$id": "x"}`, `{"a.$id": {$exists: true}}`},
		{"", "$.a.*", `{$or: [{a: "x"}, ` + object + `]}`, ""},
		{"", "$.a[*].b", `{$or: [{"a.b": "x"}, ` + object + `]}`, `{$or: [{"a.b": {$exists: true}}, ` + object + `]}`},
		{"", "$['a','b']", `{$or: [{a: "x"}, {b: "x"}]}`, `{$or: [{a: {$exists: true}}, {b: {$exists: true}}]}`},
		{"", "$.a[1]", `{"a.1": "x"}`, `{"a.1": {$exists: true}}`},
		{"", "$.a['1']", `{"a.1": "x"}`, `{"a.1": {$exists: true}}`},
		{"", "$.a[-1]", `{a: "x"}`, ""},
		{"", "$.a[1:3][1:]", `{a: {$elemMatch: {$elemMatch: {$eq: "x"}}}}`, ""},
		{"", "$.a[:][0]", `{a: {$elemMatch: {"0": "x"}}}`, `{a: {$elemMatch: {"0": {$exists: true}}}}`},
		{"", "$.a[?@.n > 1 && @.ok == true].b", `{$or: [{a: {$elemMatch: {n: {$gt: 1}, ok: true, b: "x"}}}, ` + object + `]}`,
			`{$or: [{a: {$elemMatch: {n: {$gt: 1}, ok: true, b: {$exists: true}}}}, ` + object + `]}`},
		{"", "$.a['b.c']", object, object},
		{"", "$.a..b", `{a: {$exists: true}}`, ""},
		{"", "$['$where']", `{}`, `{}`},
		{"", "$['$id']", `{}`, `{}`},
		{"", "$.*", `{}`, `{}`},
		{"", "$.a" + strings.Repeat("[:]", 500), `{a: {$exists: true}}`, ""},
		{"", "JSONPath($.a)/CSV(1)", `{a: {$exists: true}}`, ""},
		{pushing, "$.b", `{"a.b": "x"}`, `{"a.b": {$exists: true}}`},
		{pushing, "$", `{a: "x"}`, ""},
		{pushing, "$.one", `{id: "x"}`, `{id: {$exists: true}}`},
		{pushing, "$.many", `{ids: {$exists: true}}`, `{ids: {$exists: true}}`},
	} {
		records, form := load(t, c.source, ref(c.path), mapping.Options{})
		if got := show(pushdown.Terms(records, form, []rdf.Term{rdf.NewString("x")})); got != c.want {
			t.Errorf("%s gives x\n got %s\nwant %s", c.path, got, c.want)
		}
		if got, want := pushdown.Present(records, form).String(), cmp.Or(c.present, `{a: {$exists: true}}`); got != want {
			t.Errorf("%s is present\n got %s\nwant %s", c.path, got, want)
		}
	}
}

func TestAllows(t *testing.T) {
	formOf := func(object string) *plan.Form {
		_, form := load(t, "", object, mapping.Options{})
		return form
	}
	for _, c := range []struct {
		form             *plan.Form
		allowed, refused string
	}{
		{plan.Any, `isIRI(?v); !isIRI(?v); ?v < 5; ?v = <e:x>; LANG(?v) = "en"; !BOUND(?w); <e:f>(?v); EXISTS {}`, `!BOUND(?v); false; ?v < <e:x>; ?v IN ()`},
		{formOf(taxon), `isIRI(?v); ?v = ?w; ?v != <http://e/taxon/1>; STRSTARTS(STR(?v), "http://e/taxon/1"); isBlank(?v) || ?w`,
			`isLiteral(?v); isBlank(?v); isNumeric(?v); !isIRI(?v); LANG(?v) = ""; DATATYPE(?v) != xsd:string; ?v; ?v < ?w; !(?v < 5); ?v = 5;
			sameTerm(<http://e/x>, ?v); ?v IN (<http://e/taxon/a/b>, "x"); STRSTARTS(STR(?v), "http://f"); !STRSTARTS(STR(?v), "http:"); REGEX(?v, "")`},
		{formOf(natural), `isNumeric(?v); !isNumeric(?v); ?v > 5; DATATYPE(?v) = xsd:dateTime; LANG(?v) = ""`,
			`isIRI(?v); LANGMATCHES(LANG(?v), "*"); DATATYPE(?v) = xsd:date; ?v = "a"@en; ?v > 5 && CONTAINS(?v, "a")`},
		{formOf(typed("integer")), `?v > 5.5; !isNumeric(?v); ?v != "a"`, `?v > "a"; ?v = true; STRSTARTS(?v, "1"); DATATYPE(?v) != xsd:integer`},
		{formOf(natural + `; rr:language "en-GB"`), `LANGMATCHES(LANG(?v), "EN"); ?v = "a"@en-gb; DATATYPE(?v) = rdf:langString`,
			`LANG(?v) = "en"; LANG(?v) != "en-GB"; !LANGMATCHES(LANG(?v), "en"); ?v = "a"; STRSTARTS(?v, "a"@fr)`},
		{formOf(labelled), `LANG(?v) = "fr"; LANG(?v) = ""; ?v > 5`, `isIRI(?v)`},
		{plan.ConstantForm(rdf.NewIRI("e:p")), `?v IN (<e:q>, <e:p>); ?v != <e:q>`, `?v != <e:p>; ?v NOT IN (<e:q>, <e:p>); STRENDS(STR(?v), "q")`},
		{plan.ConstantForm(rdf.NewLiteral("5", rdf.XSDInteger)), `?v = 5.0; ?v < 6; !sameTerm(?v, 5.0)`, `?v != 5.0; ?v > 5; !(?v <= 5)`},
		{plan.GeneralForm(rdf.Shape{Kind: rdf.Blank}), `isBlank(?v)`, `STR(?v) != ""; isIRI(?v)`},
	} {
		for want, conditions := range map[bool]string{true: c.allowed, false: c.refused} {
			for condition := range strings.SplitSeq(conditions, ";") {
				if pushdown.Allows(c.form, "v", parseCondition(t, condition)) != want {
					t.Errorf("%s allows %s: want %t", c.form.Name, condition, want)
				}
			}
		}
	}
}

func TestSelective(t *testing.T) {
	for filter, want := range map[string]bool{
		`{}`:                          false,
		`{a: 1, other: 2}`:            true,
		`{other: 2}`:                  false,
		`{a: {$gt: 1}}`:               true,
		`{a: {$ne: 1}}`:               false,
		`{a: {$exists: true}}`:        false,
		`{a: {$type: "string"}}`:      false,
		`{a: /^x\|/}`:                 true,
		`{a: /^x/i}`:                  false,
		`{a: /^x|y/}`:                 false,
		`{a: /x/}`:                    false,
		`{b: {$elemMatch: {c: 1}}}`:   true,
		`{b: {$elemMatch: {a: 1}}}`:   false,
		`{$or: [{a: 1}, {"b.c": 2}]}`: true,
		`{$or: [{a: 1}, {other: 2}]}`: false,
		`{$or: [{a: 1}, {a: {$type: "binData"}}]}`: true,
		`{$or: [{a: 1}, {a: {$type: "array"}}]}`:   false,
	} {
		if pushdown.Selective(parseFilter(filter), []string{"a", "b.c"}) != want {
			t.Errorf("%s: want %t", filter, want)
		}
	}
}

func numbered(format string, count int) []rdf.Term {
	terms := make([]rdf.Term, count)
	for i := range terms {
		terms[i] = rdf.NewIRI(fmt.Sprintf(format, 10000+i))
	}
	return terms
}

func TestManyTermsMakeOneListForEachHole(t *testing.T) {
	records, form := load(t, "", template("http://e/{$.a}/{$.b}"), mapping.Options{})
	filter, _ := pushdown.Terms(records, form, numbered("http://e/%[1]d/x%[1]d", 5000))
	var got []string
	for _, clause := range filter {
		condition, err := clause.Condition()
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprint(condition.Path, condition.Op, len(condition.Values)))
	}
	if want := "[[a]$in10000 [b]$in5000]"; fmt.Sprint(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func BenchmarkTerms(b *testing.B) {
	records, form := load(b, "", taxon, mapping.Options{})
	for _, count := range []int{1, 1000, 50000} {
		terms := numbered("http://e/taxon/%d", count)
		b.Run(strconv.Itoa(count), func(b *testing.B) {
			for b.Loop() {
				pushdown.Terms(records, form, terms)
			}
		})
	}
}

func BenchmarkAllows(b *testing.B) {
	_, form := load(b, "", natural, mapping.Options{})
	condition := parseCondition(b, `isIRI(?v) || LANGMATCHES(LANG(?v), "en")`)
	for b.Loop() {
		pushdown.Allows(form, "v", condition)
	}
}
