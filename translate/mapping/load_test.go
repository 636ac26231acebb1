package mapping_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// prefixes takes no line of its own, so that lines count from the start of a test's text.
const prefixes = `@prefix rr: <http://www.w3.org/ns/r2rml#>. @prefix xrr: <http://www.i3s.unice.fr/ns/xr2rml#>. ` +
	`@prefix rml: <http://semweb.mmlab.be/ns/rml#>. @prefix ql: <http://semweb.mmlab.be/ns/ql#>. ` +
	`@prefix core: <http://w3id.org/rml/>. @prefix csvw: <http://www.w3.org/ns/csvw#>. ` +
	`@prefix fnml: <http://semweb.mmlab.be/ns/fnml#>. @prefix : <http://e/>. `

const (
	people  = `xrr:logicalSource [ xrr:query "db.people.find()" ]`
	subject = `rr:subjectMap [ rr:template "http://e/{$.id}" ]`
)

func inputs(texts ...string) (files []mapping.Input) {
	for i, text := range texts {
		files = append(files, mapping.Input{Name: fmt.Sprintf("%c.ttl", 'a'+i), Text: prefixes + text})
	}
	return files
}

func load(t *testing.T, options mapping.Options, texts ...string) *mapping.Mapping {
	t.Helper()
	loaded, faults := mapping.Load(inputs(texts...), options)
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	return loaded
}

func withObject(source, object string) string {
	return fmt.Sprintf(`<#M> %s; %s; rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ %s ] ].`, source, subject, object)
}

func withSource(source string) string { return `<#M> ` + source + `; rr:subject :s.` }

func TestEveryFaultAtOnce(t *testing.T) {
	loaded, faults := mapping.Load(inputs(`<#Order> xrr:logicalSource [ xrr:query "db.orders.find()" ];
		rr:subjectMap [ rr:template "http://e/{id"; rr:klass :Order ];
		rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ xrr:referenze "$.a[" ] ];
		rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ rr:parentTriplesMap <#Persn> ] ];
		rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ rr:reference "a"; rr:termType rr:Iri ] ].`,
		`<#Person> rr:logicalTable [ rr:sqlQuery "SELECT 1" ];
		rr:predicateObjectMap [ rr:object 1 ].`), mapping.Options{})
	var got []string
	for _, fault := range faults {
		got = append(got, fault.Error())
	}
	want := []string{
		`a.ttl:2: triples map <#Order>: unknown term rr:klass: did you mean rr:class?`,
		`a.ttl:2: triples map <#Order>: template "http://e/{id": missing closing brace`,
		`a.ttl:3: triples map <#Order>: unknown term xrr:referenze: did you mean xrr:reference?`,
		`a.ttl:3: triples map <#Order>: reference: JSONPath "$.a[": expected a quoted name, an index, a slice, * or a filter at character 5`,
		`a.ttl:4: triples map <#Order>: the parent <#Persn> is not a triples map: did you mean <#Person>?`,
		`a.ttl:5: warning: triples map <#Order>: rr:reference is read as xrr:reference`,
		`a.ttl:5: triples map <#Order>: unknown term rr:Iri: did you mean rr:IRI?`,
		`b.ttl:1: triples map <#Person>: missing subject map`,
		`b.ttl:2: triples map <#Person>: missing predicate map`,
	}
	if diff := cmp.Diff(want, got); diff != "" || loaded != nil {
		t.Errorf("loaded %v, with the faults (-want +got):\n%s", loaded, diff)
	}
}

// oneFault holds mappings with one fault each, and a part of its message.
var oneFault = map[string]string{
	`:a :b :c.`:             "no triples map",
	`<#M> rr:subject`:       "a.ttl:1:",
	`<#M> ` + subject + `.`: "missing logical source",
	withSource(people) + `<#M> ` + subject + `.`:                                                                 "only one is allowed",
	withSource(`xrr:logicalSource <#S>`):                                                                         "<#S>, which is not defined",
	withSource(`xrr:logicalSource [ xrr:query "db.a.find({" ]`):                                                  "query: ",
	withSource(`rr:logicalTable [ rr:sqlQuery " ; " ]`):                                                          "SQL query is empty",
	withSource(`xrr:logicalSource [ xrr:query "db.a.aggregate([{$out: 'b'}])" ]`):                                "$out",
	withSource(`xrr:logicalSource [ rr:tableName "a"; xrr:pushDown [ xrr:reference "b"; xrr:as "c" ] ]`):         "needs an rml:iterator",
	withSource(`rml:logicalSource [ rml:source "https://me:secret@e/a.csv" ]`):                                   `"https" address`,
	withSource(`rml:logicalSource [ rml:source "a.html"; rml:referenceFormulation ql:CSS3 ]`):                    "ql:CSS3 is not supported",
	withSource(`rml:logicalSource [ rml:source "a.xml"; rml:iterator "/a[" ]`):                                   "iterator: XPath",
	withSource(`rml:logicalSource [ rml:source [ csvw:url "a.csv"; csvw:dialect [ csvw:header false ] ] ]`):      "csvw:header",
	withSource(`core:logicalSource [ core:source [ core:path "a.csv"; core:compression core:zip ] ]`):            "rml:zip is not supported",
	`<#M> ` + people + `; rr:subjectMap [ xrr:reference "a"; rr:termType xrr:RdfList ].`:                         "subject map cannot have the term type list",
	`<#M> ` + people + `; rr:subject "text".`:                                                                    "needs an IRI",
	`<#M> ` + people + `; rr:subject <relative>.`:                                                                "there is no base",
	withObject(people, `rr:constant "a b"; rr:termType rr:IRI`):                                                  "there is no base",
	withObject(people, `rr:template "http://e/a b"`):                                                             "not a valid IRI",
	withObject(people, `rr:termType rr:BlankNode`):                                                               "missing rr:constant",
	withObject(people, `xrr:reference "a"; rr:language "english"`):                                               "language tag",
	withObject(people, `xrr:reference "a"; rr:template "{a}"`):                                                   "only one is allowed",
	withObject(people, `xrr:reference "JSONPath($.a"`):                                                           "missing closing parenthesis",
	withObject(people, `xrr:reference "XPath(a)"`):                                                               "cannot start with XPath()",
	withObject(people, `rr:template "http://e/sha1({a}"`):                                                        "sha1(",
	withObject(people, `rr:template "http://e/{}"`):                                                              "names nothing",
	withObject(people, `rr:template "{a} {b}"`):                                                                  "warning: triples map <#M>: the template holds ' '",
	withObject(people, `xrr:reference "a"; rr:class :C`):                                                         "warning: triples map <#M>: rr:class has no effect",
	withObject(people, `rr:constant 1; rr:termType xrr:RdfBag`):                                                  "a constant can have neither",
	withObject(people, `xrr:reference "a"; rr:language "en"; rr:datatype :t`):                                    "both a language and a datatype",
	withObject(people, `xrr:reference "a"; rr:termType rr:IRI; rr:language "en"`):                                "only literals",
	withObject(people, `xrr:reference "a"; xrr:nestedTermMap <#N>`) + `<#N> xrr:nestedTermMap <#N>.`:             "cycle",
	withObject(people, `core:functionExecution [ core:function :f ]`):                                            "rml:functionExecution is not supported (functions",
	withObject(people, `fnml:functionValue [ `+people+`; rr:predicateObjectMap [] ]`):                            "fnml:functionValue is not supported",
	withObject(people, `core:gather ()`):                                                                         "rml:gather is not supported",
	withObject(people, `rr:parentTriplesMap <#P>`) + `<#P> rr:logicalTable [ rr:tableName "b" ]; rr:subject :s.`: "a join condition is needed",
	withObject(people, `rr:parentTriplesMap <#M>; rr:joinCondition [ rr:child "a" ]`):                            "missing rr:parent",
}

func TestOneFaultGivesOneMessage(t *testing.T) {
	for text, want := range oneFault {
		loaded, faults := mapping.Load(inputs(text), mapping.Options{})
		if len(faults) != 1 || !strings.Contains(faults[0].Error(), want) || faults[0].Line != 1 ||
			faults[0].Warning != (loaded != nil) || strings.Contains(faults[0].Error(), "secret") {
			t.Errorf("%s\ngives %v, want %q", text, faults, want)
		}
	}
}

// objectMaps holds object maps, and how they print once loaded.
var objectMaps = map[string]string{
	`xrr:reference "JSONPath($._id.$oid)"`:                    `literal $._id`,
	`rr:column "\"a.b\""; rr:language "EN-us"`:                `literal $['a.b'] @en-US`,
	`rr:template "http://e/\\{{a}"; rr:datatype :t`:           `literal "http://e/\{{$.a}" ^^<http://e/t>`,
	`rr:template "http://e/sha1({a})sha1(a)"`:                 `iri "http://e/{sha1 $.a}86f7e437faa5a7fce15d1ddcb9eaeaea377667b8"`,
	`rr:template "http://e/{a}"; rr:termType core:URI`:        `iri "http://e/{$.a}" uri-safe`,
	`rr:template "http://e/a"`:                                `<http://e/a>`,
	`rr:constant "http://e/a"; rr:termType rr:IRI`:            `<http://e/a>`,
	`rr:constant "a"; rr:language "fr"`:                       `"a"@fr`,
	`xrr:reference "a"; xrr:nestedTermMap [ rr:datatype :t ]`: `literal $.a ^^<http://e/t>`,
	`xrr:reference "a"; core:datatypeMap [ rr:constant :t ]`:  `literal $.a ^^<http://e/t>`,
	`xrr:reference "a"; xrr:languageReference "b"`:            `literal $.a language(literal $.b plain)`,
	`xrr:reference "Column(a)/CSV(0)/XPath(count\\(\\/b\\))"`: `literal $.a/CSV("0")/XML("count(/b)")`,
	`xrr:reference "a.*"; rr:termType xrr:RdfSeq`:             `seq $ id "<#M>/1" each(literal $.a[*])`,
	`rr:parentTriplesMap <#M>`:                                `iri "http://e/{$.id}"`,
}

func TestObjectMaps(t *testing.T) {
	for text, want := range objectMaps {
		if got := load(t, mapping.Options{}, withObject(people, text)).TriplesMaps[0].PredicateObjects[0].Object.String(); got != want {
			t.Errorf("%s\nis loaded as %s, want %s", text, got, want)
		}
	}
}

func TestOptionsAndBases(t *testing.T) {
	relative := withObject(people, `rr:template "{a}"`)
	for _, test := range []struct {
		options    mapping.Options
		text, want string
	}{
		{mapping.Options{}, `@base <http://file/>. ` + relative, `iri "{$.a}" base <http://file/>`},
		{mapping.Options{Base: "http://option/"}, `@base <http://file/>. ` + relative, `iri "{$.a}" base <http://option/>`},
		{mapping.Options{Base: "http://option/"}, relative + `<#M> core:baseIRI <http://own/>.`, `iri "{$.a}" base <http://own/>`},
		{mapping.Options{NoIRIEncoding: true, Trim: true}, relative, `iri "{$.a}" unencoded`},
		{mapping.Options{Trim: true}, withObject(people, `xrr:reference "a"`), `literal $.a trimmed`},
	} {
		if got := load(t, test.options, test.text).TriplesMaps[0].PredicateObjects[0].Object.String(); got != test.want {
			t.Errorf("%+v and %s\ngive %s, want %s", test.options, test.text, got, test.want)
		}
	}
}

func TestReferences(t *testing.T) {
	loaded := load(t, mapping.Options{}, withObject(people, `rr:template "sha1({a}{b})"; rr:termType xrr:RdfList;
		xrr:nestedTermMap [ xrr:languageReference "c" ]`), withObject(people, `xrr:reference "d";
		xrr:pushDown [ xrr:reference "e"; xrr:as "f" ]; xrr:nestedTermMap [ xrr:reference "g" ]`))
	for i, want := range [][]string{{"a", "b", "c"}, {"d", "e"}} {
		var got []string
		for _, reference := range loaded.TriplesMaps[i].PredicateObjects[0].Object.References() {
			fields, _ := reference.RootFields()
			got = append(got, fields...)
		}
		if !slices.Equal(got, want) {
			t.Errorf("map %d reads %v, want %v", i, got, want)
		}
	}
}

func TestOrigins(t *testing.T) {
	for source, want := range map[string]string{
		`rr:logicalTable [ rr:tableName "\"People\"" ]`:                                `People <nil>`,
		`xrr:logicalSource [ xrr:query "db.a.find({}, {}).sort({b: 1})" ]`:             `a <nil>`,
		`xrr:logicalSource [ xrr:query "db.a.find().limit(2)" ]`:                       `db.a.find({}).limit(2) <nil>`,
		`rml:logicalSource [ rml:source "a.json"; rml:iterator "$.[*]" ]`:              `a.json (JSON, $[*]) $.item`,
		`rml:logicalSource [ rml:source "./a.json"; rml:iterator "$.a[*].b[0].c" ]`:    `a.json (JSON, $.a[*].b) $.item[0].c`,
		`rml:logicalSource [ rml:source "a.json"; rml:iterator "$.a[?@.b].c" ]`:        `a.json (JSON, $.a[*]) $[?@.b && @ == $.item].c`,
		`rml:logicalSource [ rml:source "a.json"; rml:iterator "$.a[?@ == $.b]" ]`:     `a.json (JSON, $) $.item.a[?@ == $.item.b]`,
		`rml:logicalSource [ rml:source "a.tsv.gz"; rml:referenceFormulation ql:CSV ]`: `a.tsv.gz (TSV) <nil>`,
		`rml:logicalSource [ rml:source [ csvw:url "a.csv"; csvw:null "-";
			csvw:dialect [ csvw:delimiter ";"; csvw:encoding "latin1"; csvw:header true ] ] ]`: `a.csv (CSV, delimiter ';', encoding "latin1", nulls ["-"]) <nil>`,
		`core:logicalSource [ core:source [ core:root "data"; core:path "a.xml" ]; core:iterator "/x:a"; core:referenceFormulation
			[ core:namespace [ core:namespacePrefix "x"; core:namespaceURL "urn:x" ] ] ]`: `data/a.xml (XML, "/x:a", fields [], xmlns:x="urn:x") <nil>`,
	} {
		loaded := load(t, mapping.Options{}, withSource(source)).TriplesMaps[0].Source
		if got := fmt.Sprint(loaded.Origin, " ", loaded.Iterator); got != want {
			t.Errorf("%s\nis loaded as %s, want %s", source, got, want)
		}
	}
}

func TestSourcesShareTheirFile(t *testing.T) {
	const source = `rml:logicalSource [ rml:source "a.csv" ]`
	loaded := load(t, mapping.Options{}, `<#A> `+source+`; rr:subjectMap [ rr:template "http://e/{b}" ].`,
		`<#B> `+source+`; rr:subjectMap [ rml:reference "a" ]; rr:predicateObjectMap [ rr:predicate :p;
			rr:objectMap [ rr:parentTriplesMap <#A>; rr:joinCondition [ rr:child "b"; rr:parent "c" ] ] ].`)
	a, b := loaded.TriplesMaps[0], loaded.TriplesMaps[1]
	if file := a.Source.Origin.File; file != b.Source.Origin.File || !slices.Equal(file.Fields, []string{"a", "b", "c"}) {
		t.Errorf("got %+v and %+v", *file, *b.Source.Origin.File)
	}
	if b.PredicateObjects[0].Link.Parent != a {
		t.Error("a parent in another file is not found")
	}
}

func TestNamesDependOnNeitherFileNorLabel(t *testing.T) {
	body := ` ` + people + `; ` + subject + `.`
	var got []string
	for _, triplesMap := range load(t, mapping.Options{}, `<#M>`+body+`_:x`+body, `<#M>`+body+`@base <http://e/m/a.ttl>. <N>`+body).TriplesMaps {
		got = append(got, triplesMap.Name)
	}
	if want := []string{"<#M>", "[2]", "<#M> (2)", "<N>"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCollectionLabels(t *testing.T) {
	a, b, ab := rdf.NewString("a"), rdf.NewString("b"), rdf.NewString("ab")
	labels := []string{
		mapping.CollectionLabel("", nil, 0, []rdf.Term{a, b}), mapping.CollectionLabel("", nil, 0, []rdf.Term{b, a}),
		mapping.CollectionLabel("", nil, 0, []rdf.Term{ab}), mapping.CollectionLabel("", nil, 1, []rdf.Term{ab}),
		mapping.CollectionLabel("x", nil, 0, []rdf.Term{ab}), mapping.CollectionLabel("", []rdf.Term{a}, 0, []rdf.Term{b}),
		mapping.CollectionLabel("", nil, 0, []rdf.Term{rdf.NewIRI("ab")}),
	}
	for i, label := range labels {
		if slices.Contains(labels[:i], label) || !regexp.MustCompile(`^l[0-9a-f]{32}$`).MatchString(label) {
			t.Errorf("label %d is %s, among %v", i, label, labels)
		}
	}
	if head, structure := mapping.Collect(mapping.List, "l", nil); head != rdf.NewIRI(rdf.Nil) || structure != nil {
		t.Errorf("the empty list is %s with %v", head, structure)
	}
}

// checkLoad fails if Load panics, is silent about a refusal, or returns a mapping with holes.
func checkLoad(t *testing.T, text string) {
	loaded, faults := mapping.Load(inputs(text), mapping.Options{})
	if refused := slices.ContainsFunc(faults, func(f mapping.Fault) bool { return !f.Warning }); refused != (loaded == nil) {
		t.Fatalf("loaded %v with the faults %v", loaded, faults)
	} else if refused {
		return
	}
	for _, triplesMap := range loaded.TriplesMaps {
		termMaps := []*mapping.TermMap{triplesMap.Subject}
		for _, entry := range triplesMap.PredicateObjects {
			termMaps = append(termMaps, entry.Predicate, entry.Graph)
			if entry.Link == nil {
				_ = entry.Object.String()
				continue
			}
			for _, condition := range entry.Link.Conditions {
				termMaps = append(termMaps, condition.Child, condition.Parent)
			}
		}
		if slices.ContainsFunc(termMaps, (*mapping.TermMap).Compound) || triplesMap.Source.Origin == (mapping.Origin{}) {
			t.Errorf("%s has a misplaced compound map or no origin", triplesMap.Name)
		}
	}
}

func FuzzTemplatesAndMixedPaths(f *testing.F) {
	f.Add(`http://e/\{sha1({$.a}(-){Column(b)/CSV(1)})`)
	f.Add(`JSONPath($.a[?(@.b)])/XPath(\/a[@b='\)'])/TSV(c)`)
	f.Fuzz(func(t *testing.T, text string) {
		quoted := rdf.NewString(text).String()
		checkLoad(t, withObject(people, `rr:template `+quoted+`; xrr:nestedTermMap [ xrr:reference `+quoted+` ]`))
	})
}

func FuzzLoad(f *testing.F) {
	for text := range oneFault {
		f.Add(text)
	}
	for text := range objectMaps {
		f.Add(withObject(people, text))
	}
	f.Fuzz(checkLoad)
}
