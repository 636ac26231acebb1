package compound_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/bench/reference/graph"
	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

const prefixes = `@prefix rr: <http://www.w3.org/ns/r2rml#>. @prefix xrr: <http://i3s.unice.fr/xr2rml#>.
	@prefix rml: <http://w3id.org/rml/>. @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>.
	@prefix xsd: <http://www.w3.org/2001/XMLSchema#>. @prefix : <http://e/>. `

func load(t testing.TB, source, object string) *mapping.Mapping {
	t.Helper()
	text := fmt.Sprintf(`%s <#M> %s; rr:subject :s; rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ %s ] ].`, prefixes, source, object)
	loaded, faults := mapping.Load([]mapping.Input{{Name: "test.ttl", Text: text}}, mapping.Options{})
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	return loaded
}

const collection = `rr:logicalTable [ rr:tableName "c" ]`

func parse(t testing.TB, text string) document.Value {
	t.Helper()
	value, err := extjson.ParseValue([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// example is a record, an object map, the objects that it gives in Turtle, and a part of each data error.
type example struct {
	name, record, object, want string
	errors                     []string
}

// check also holds the reference materializer to the example, down to the labels.
func (e example) check(t *testing.T, source string) {
	loaded, record := load(t, source, e.object), parse(t, e.record)
	subject, predicate := rdf.NewIRI("http://e/s"), rdf.NewIRI("http://e/p")
	result := compound.Evaluate(loaded.TriplesMaps[0].PredicateObjects[0].Object, record, []rdf.Term{subject})
	got := result.Structure
	for _, term := range result.Terms {
		got = append(got, rdf.Quad{Subject: subject, Predicate: predicate, Object: term})
	}
	want := &turtle.Document{}
	if e.want != "" {
		var err error
		if want, err = turtle.Parse(prefixes+":s :p "+e.want+" .", turtle.Options{}); err != nil {
			t.Fatal(err)
		}
	}
	if err := compare.Graphs(got, want.Quads); err != nil {
		t.Error(err)
	}
	if len(result.Errors) != len(e.errors) {
		t.Fatalf("got the errors %v, want %q", result.Errors, e.errors)
	}
	for i, err := range result.Errors {
		if !strings.Contains(err.Error(), e.errors[i]) {
			t.Errorf("got the error %q, want %q", err, e.errors[i])
		}
	}
	reference, dataErrors, err := graph.Materialize(loaded, func(*mapping.LogicalSource) ([]bson.Raw, error) { return []bson.Raw{record.Data}, nil })
	if err != nil || dataErrors != len(e.errors) || fmt.Sprint(setOf(reference)) != fmt.Sprint(setOf(got)) {
		t.Errorf("the reference gives %v, %d data errors and %v; Evaluate gives %v", reference, dataErrors, err, got)
	}
}

func setOf(quads []rdf.Quad) map[string]bool {
	set := map[string]bool{}
	for _, quad := range quads {
		set[quad.String()] = true
	}
	return set
}

func checkAll(t *testing.T, source string, examples []example) {
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) { e.check(t, source) })
	}
}

// Each is named for the section of xR2RML 5.2 whose example it follows.
func TestSpecification(t *testing.T) {
	const person = `{"id": 5, "first": ["Ada", "Mae Lou"], "last": "Roe"}`
	const teams = `{"teams": [["Al", "Bo"], ["Cy", "Di"]]}`
	checkAll(t, collection, []example{
		{name: "2.4", record: `{"m": "[\"a\", 2]"}`, object: `xrr:reference "Column(m)/JSONPath($.*)"`, want: `"a", 2`},
		{name: "2.5", record: person, want: `("Ada"@en "Mae Lou"@en)`,
			object: `xrr:reference "$.first.*"; rr:termType xrr:RdfList; xrr:nestedTermMap [ rr:language "en" ]`},
		{name: "3.2.1.3", record: `{"item": [{"name": "a", "lang": "FR"}, {"name": "b"}]}`, want: `"a"@fr, "b"@en`,
			object: `xrr:reference "$.item.*"; xrr:nestedTermMap [ xrr:reference "$.name"; rr:language "en"; xrr:languageReference "$.lang" ]`},
		{name: "3.2.1.3 with no tag", record: person, object: `xrr:reference "$.last"; xrr:languageReference "$.lang"`, want: `"Roe"`},
		{name: "3.2.1.4", record: person, object: `rr:template "http://e/{$.first.*}"; rr:termType xrr:RdfAlt`,
			want: `[ a rdf:Alt; rdf:_1 :Ada; rdf:_2 <http://e/Mae%20Lou> ]`},
		{name: "3.2.2.1", record: `{"p": {"a": 1}}`, object: `xrr:reference "$.p"`, want: `'{"a":1}'`},
		{name: "3.2.2.3", record: person, object: `rr:template "http://e/{$.first.*}/{$.last }"`,
			want: `<http://e/Ada/Roe>, <http://e/Mae%20Lou/Roe>`},
		{name: "3.2.2.3 in XML", record: `{"x": "<p><items>[1,2]</items></p>"}`, want: `"1"^^xsd:int, "2"^^xsd:int`,
			object: `xrr:reference "Column(x)/XPath(\\/p\\/items)/JSONPath($.*)"; rr:datatype xsd:int`},
		{name: "3.2.2.4", record: person, want: `"Person 5: Ada", "Person 5: Mae Lou"`,
			object: `xrr:reference " $.first"; xrr:pushDown [ xrr:reference "$.id"; xrr:as "personId" ];
				xrr:nestedTermMap [ rr:template "Person {$.personId}: {$.*}"; rr:termType rr:Literal ]`},
		{name: "3.2.2.5", record: `{"k": ["http://e/a", "http://e/b"]}`, want: `[ a rdf:Bag; rdf:_1 :a; rdf:_2 :b ]`,
			object: `xrr:reference "$.k.*"; rr:termType xrr:RdfBag; xrr:nestedTermMap [ rr:termType rr:IRI ]`},
		{name: "3.2.2.5 from a template", record: person, want: `("Ada Roe" "Mae Lou Roe")`,
			object: `rr:template "{$.first.*} {$.last}"; rr:termType xrr:RdfList; xrr:nestedTermMap [ rr:datatype xsd:string ]`},
		{name: "3.2.3 in XML", record: `{"x": "<ts><t><m>Al</m><m>Bo</m></t><t><m>Cy</m></t></ts>"}`, want: `("Al" "Bo"), ("Cy")`,
			object: `xrr:reference "Column(x)/XPath(/ts/t)"; xrr:nestedTermMap [ xrr:reference "/m"; rr:termType xrr:RdfList ]`},
		{name: "3.2.3", record: teams, want: `[ a rdf:Seq; rdf:_1 ("Player Al"@en "Player Bo"@en); rdf:_2 ("Player Cy"@en "Player Di"@en) ]`,
			object: `xrr:reference "$.teams.*"; rr:termType xrr:RdfSeq; xrr:nestedTermMap [ rr:template "Player {$.*}";
				rr:termType xrr:RdfList; xrr:nestedTermMap [ rr:termType rr:Literal; rr:language "en" ] ]`},
		{name: "3.2.3 from a template", record: person, want: `("Ada" "Roe"), ("Mae Lou" "Roe")`,
			object: `rr:template '\\{ "f": "{$.first.*}", "l": "{$.last}" \\}'; xrr:nestedTermMap [ xrr:reference "$.*"; rr:termType xrr:RdfList ]`},
		{name: "3.2.4", record: teams, object: `xrr:reference "$.teams.*"; xrr:nestedTermMap [ xrr:reference "$.*" ]`, want: `"Al", "Bo", "Cy", "Di"`},
		{name: "3.2.4 mixed", record: `{"col": "<p><name>Al</name></p>"}`, want: `"Al"`,
			object: `rr:column "col"; xrr:nestedTermMap [ xrr:reference "XPath(\\/p\\/name)" ]`},
		{name: "3.4.1", record: `{"name": "John", "birthdate": "1996-05-23"}`, object: `rr:template "http://e/sha1({$.name}_{$.birthdate})"`,
			want: `:1f83650790e2cee21218078f96d9ac88dbdc5621`},
	})
}

func TestValues(t *testing.T) {
	checkAll(t, collection, []example{
		{name: "null drops one member", record: `{"a": [1, null, "", 1.5]}`, object: `xrr:reference "a.*"; rr:termType xrr:RdfList`, want: `(1 "" 1.5E0)`},
		{name: "no values give no collection", record: `{"a": [[], [null]]}`,
			object: `xrr:reference "a.*"; rr:termType xrr:RdfBag; xrr:nestedTermMap [ xrr:reference "$.*"; rr:termType xrr:RdfList ]`},
		{name: "equal lists stay two", record: `{"a": [[1], [1]]}`, want: `(1), (1)`,
			object: `xrr:reference "a.*"; xrr:nestedTermMap [ xrr:reference "$.*"; rr:termType xrr:RdfList ]`},
		{name: "a date as its day", record: `{"a": {"$date": "1969-07-20T20:17:00Z"}}`, object: `xrr:reference "a.$date"; rr:datatype xsd:date`, want: `"1969-07-20"^^xsd:date`},
		{name: "blank nodes", record: `{"a": ["a b", "a_b", "a b"]}`, object: `xrr:reference "a.*"; rr:termType rr:BlankNode`, want: `[], []`},
		{name: "a bad IRI spares its siblings", record: `{"a": ["a b", "http://e/é"]}`, object: `xrr:reference "a.*"; rr:termType rr:IRI`,
			want: `:é`, errors: []string{`"a b" is not a valid`}},
		{name: "a bad tag is no missing tag", record: `{"a": "x", "l": "en_US"}`, errors: []string{`"en_US"`},
			object: `xrr:reference "a"; xrr:languageReference "l"; rr:language "en"`},
		{name: "each datatype", record: `{"a": 42.0, "t": ["int", "long"]}`, want: `"42"^^xsd:int, "42"^^xsd:long`,
			object: `xrr:reference "a"; rml:datatypeMap [ rr:template "http://www.w3.org/2001/XMLSchema#{t.*}" ]`},
		{name: "push-down into scalars", record: `{"a": ["x", "y"], "l": "de"}`, want: `"x"@de, "y"@de`,
			object: `xrr:reference "a.*"; xrr:pushDown [ xrr:reference "l"; xrr:as "tag" ]; xrr:nestedTermMap [ xrr:languageReference "tag" ]`},
		{name: "push-down of several values replaces a field", record: `{"a": {"n": 0, "m": 3}, "b": [1, 2]}`, want: `"1-3", "2-3"`,
			object: `xrr:reference "a"; xrr:pushDown [ xrr:reference "b.*"; xrr:as "n" ]; xrr:nestedTermMap [ rr:template "{n.*}-{m}"; rr:termType rr:Literal ]`},
		{name: "CSV by index", record: `{"a": "x,\"y,z\"\n1,\n2,3"}`, object: `xrr:reference "JSONPath($.a)/CSV(1)"`, want: `"y,z", "3"`},
		{name: "TSV by name", record: `{"a": "x\ty\n1\t2"}`, object: `xrr:reference "JSONPath($.a)/TSV(y)"`, want: `"2"`},
		{name: "attributes of text elements", record: `{"x": "<a><b l='fr'>x</b><b>y &amp; z</b></a>"}`, want: `"x"@fr, "y & z"`,
			object: `xrr:reference "Column(x)/XPath(//b)"; xrr:nestedTermMap [ xrr:reference "."; xrr:languageReference "@l" ]`},
		{name: "an XPath function", record: `{"x": "<a><b/><b/></a>"}`, object: `xrr:reference "Column(x)/XPath(count(//b))"`, want: `"2"`},
		{name: "text that does not parse", record: `{"a": ["[1", "[2]", " ", "{"]}`, object: `xrr:reference "JSONPath($.a.*)/JSONPath($.*)"`,
			want: `2`, errors: []string{`"[1" cannot be read as JSON`, `"{"`}},
		{name: "text that is no XML", record: `{"a": "<a>"}`, object: `xrr:reference "Column(a)/XPath(a)"`, errors: []string{`"<a>" cannot be read as XML`}},
	})
}

func TestRMLCoreRefusesArrays(t *testing.T) {
	example{record: `{"a": [[1], 2]}`, object: `rml:reference "$.a[*]"`, want: `2`, errors: []string{`selects the array "[1]"`}}.
		check(t, `rml:logicalSource [ rml:tableName "c" ]`)
}

func TestInvalidUTF8IsADataError(t *testing.T) {
	record, _ := bson.Marshal(bson.M{"a": bson.A{"\xff", "b"}})
	object := load(t, collection, `rr:template "http://e/{a.*}"`).TriplesMaps[0].PredicateObjects[0].Object
	if result := compound.Evaluate(object, document.Of(record), nil); len(result.Terms) != 1 || len(result.Errors) != 1 ||
		!strings.Contains(result.Errors[0].Error(), `\xff`) {
		t.Errorf("got %v", result)
	}
}

func TestPushDownInASource(t *testing.T) {
	triplesMap := load(t, `xrr:logicalSource [ rr:tableName "c"; rml:iterator "$.tags.*"; xrr:pushDown [ xrr:reference "$.id"; xrr:as "id" ] ]`,
		`rr:template "{id}:{@}"; rr:termType rr:Literal`).TriplesMaps[0]
	outer := parse(t, `{"id": 7, "tags": ["a", null, {"id": 1}]}`)
	var got []rdf.Term
	for _, inner := range triplesMap.Source.Iterator.Select(nil, outer) {
		record, err := compound.PushDown(inner, outer, triplesMap.Source.PushDowns)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, compound.Evaluate(triplesMap.PredicateObjects[0].Object, record, nil).Terms...)
	}
	if want := `["7:a" "7:{\"id\":1}"]`; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestSelectAppendsAndIsConcurrent(t *testing.T) {
	reference := load(t, collection, `xrr:reference "Column(a)/XPath(//b[2])"`).TriplesMaps[0].PredicateObjects[0].Object.Reference
	record := parse(t, `{"a": "<a><b>1</b><b>2</b></a>"}`)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 50 {
				got, err := compound.Select(make([]document.Value, 1), reference, record)
				if err != nil || len(got) != 2 || string(got[1].StringBytes()) != "2" {
					t.Errorf("got %v, %v", got, err)
				}
			}
		})
	}
	group.Wait()
}

func BenchmarkList(b *testing.B) {
	object := load(b, collection, `xrr:reference "a.*"; rr:termType xrr:RdfList`).TriplesMaps[0].PredicateObjects[0].Object
	record := parse(b, `{"a": ["alpha", "beta", "gamma", 4, 5]}`)
	for b.Loop() {
		compound.Evaluate(object, record, nil)
	}
}
