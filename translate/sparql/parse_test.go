package sparql

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

var translations = []struct{ query, algebra string }{
	{"ASK { {} { {} } }", "{}"},
	{"ASK { FILTER(?a) ?s :p _:x FILTER(?b && ?c) _:x :q 1 }", "(Filter ?a && ?b && ?c {[?s :p ?.b1] [?.b1 :q 1]})"},
	{"ASK { ?s :p 1 { ?s :p 2 } ?s :p 3 }", "(Join (Join {[?s :p 1]} {[?s :p 2]}) {[?s :p 3]})"},
	{"ASK { { ?s :p 1 } ?s :p 2 }", "(Join {[?s :p 1]} {[?s :p 2]})"},
	{"ASK { ?s :p 1 OPTIONAL { ?s :q ?v FILTER(?v) } }", "(LeftJoin ?v {[?s :p 1]} {[?s :q ?v]})"},
	{"ASK { OPTIONAL { { ?s :q ?v FILTER(?v) } } }", "(LeftJoin {} (Filter ?v {[?s :q ?v]}))"},
	{"ASK { {} UNION { ?s :p 1 } UNION {} MINUS { ?s :p ?v } BIND(1 AS ?v) }", "(Extend ?v 1 (Minus (Union {} {[?s :p 1]} {}) {[?s :p ?v]}))"},
	{"ASK { GRAPH ?g {} VALUES (?a ?b) { (1 UNDEF) } }", "(Join (Graph ?g {}) (Values ?a ?b 1))"},
	{"ASK { ?s :p [ a :C ], (1) }", "{[?s :p ?.b1] [?.b1 rdf:type :C] [?s :p ?.b2] [?.b2 rdf:first 1] [?.b2 rdf:rest rdf:nil]}"},
	{"ASK { ?s :a/^:b/:c* ?o; (:d) 1 }", "{[?s :a ?.via1] [?.via2 :b ?.via1] [?s :d 1] [?.via2 (star (link u:c)) ?o]}"},
	{"ASK { ?s :a|^:b+/:c? ?o }", "{[?s (alt (link u:a) (seq (inv (plus (link u:b))) (opt (link u:c)))) ?o]}"},
	{"ASK { ?s !(:a|^:b|:c) 1; !^:d 2; !() 3 }", "{[?s (alt (not u:a u:c) (inv (not u:b))) 1] [2 (not u:d) ?s] [?s (not) 3]}"},
	{"SELECT * { ?b :p+ ?a . ?c :p [] FILTER(?z) MINUS { ?y :p 1 } } VALUES ?v {}",
		"(Project ?b ?a ?c ?v (Join (Filter ?z (Minus {[?c :p ?.b1] [?b (plus (link u:p)) ?a]} {[?y :p 1]})) (Values ?v 0)))"},
	{"SELECT DISTINCT ?a (?a+1 AS ?b) ?a {} ORDER BY DESC(?b) ?a OFFSET 2 LIMIT 3",
		"(Slice 2 3 (Distinct (Project ?a ?b (OrderBy ?b desc ?a (Extend ?b ?a + 1 {})))))"},
	{"SELECT REDUCED ?a {} LIMIT 99999999999999999999", "(Slice 0 4611686018427387903 (Project ?a {}))"},
	{"SELECT (COUNT(*) AS ?n) (?n*2 AS ?m) {} HAVING(COUNT(*) > 1) VALUES ?v {1}",
		"(Project ?n ?m (Extend ?m ?n * 2 (Extend ?n ?.agg1 (Join (Filter ?.agg1 > 1 (Group (COUNT ?.agg1) {})) (Values ?v 1)))))"},
	{"SELECT ?k (GROUP_CONCAT(DISTINCT ?o) AS ?o) { ?s :p ?o } GROUP BY (STR(?s) AS ?k) LANG(?o) (?k) ORDER BY ?o ?s ?k",
		"(Project ?k ?o (OrderBy ?o ?.agg3 ?k (Extend ?o ?.agg1 (Group ?k ?.key2 (GROUP_CONCAT ?.agg1 distinct ?o ' ') (SAMPLE ?.agg3 ?s) " +
			"(Extend ?.key2 LANG(?o) (Extend ?k STR(?s) {[?s :p ?o]}))))))"},
	{"SELECT (SUM(?a) AS ?b) { SELECT (MIN(?c) AS ?a) {} }",
		"(Project ?b (Extend ?b ?.agg1 (Group (SUM ?.agg1 ?a) (Project ?a (Extend ?a ?.agg2 (Group (MIN ?.agg2 ?c) {}))))))"},
	{"ASK { FILTER(isURI(uri(?a -1*2)) || (?b || :f())) }", "(Filter ISIRI(IRI(?a - 1 * 2)) || ?b || :f() {})"},
}

func TestAlgebra(t *testing.T) {
	for _, test := range translations {
		if got := show(mustParse(t, test.query).Pattern); got != test.algebra {
			t.Errorf("%s\n got %s\nwant %s", test.query, got, test.algebra)
		}
	}
}

func TestForms(t *testing.T) {
	for text, want := range map[string]string{
		"CONSTRUCT { _:a :p ?o } FROM :g FROM NAMED :h { _:a :q ?o }": "2 [_:b1 :p ?o] [u:g] [u:h] {[?.b2 :q ?o]}",
		"CONSTRUCT WHERE { [] :p ?o } LIMIT 1":                        "2 [_:b1 :p ?o] [] [] (Slice 0 1 {[?.b1 :p ?o]})",
		"PREFIX : <v:> BASE <http://h/> DESCRIBE :a <b> ?c":           "3 v:a http://h/b ?c [] [] {}",
		"DESCRIBE * { ?b :p [ :q ?a ] }":                              "3 ?b ?a [] [] {[?b :p ?.b1] [?.b1 :q ?a]}",
	} {
		q := mustParse(t, text)
		if got := spaced(q.Form, all(q.Template), all(q.Described), q.From, q.FromNamed, q.Pattern); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
	if testOptions.Prefixes[""] != "u:" {
		t.Error("a query changed the caller's prefixes")
	}
}

func TestServiceKeepsItsText(t *testing.T) {
	s := mustParse(t, "BASE <http://h/> PREFIX e: <e#> ASK { SERVICE SILENT <s> { ?s e:p '}' } # }\n}").Pattern.(*Service)
	want := "BASE <http://h/>\nPREFIX : <u:>\nPREFIX e: <http://h/e#>\n{ ?s e:p '}' }"
	if s.Prologue+s.Text != want || !s.Silent || s.Endpoint.Term.Value != "http://h/s" {
		t.Errorf("got %+v", s)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"SELECT *\n{ ?s :p 1 ?t :p 2 }":              "q:2:11: expected '.', ';' or '}', found '?t'\n  { ?s :p 1 ?t :p 2 }\n            ^",
		"":                                           "expected SELECT, CONSTRUCT, DESCRIBE or ASK",
		"SELCT * {}":                                 "did you mean 'SELECT'?",
		"ASK { ?s :p 1 OPTINAL {} }":                 "did you mean 'OPTIONAL'?",
		"ASK { FILTER(STRSTART(?a, 1)) }":            "did you mean 'STRSTARTS'?",
		"ASK { ?s <p> 1 }":                           "1:10: relative IRI <p> and no base",
		"ASK { ?s <u:a b> 1 }":                       "1:14: an IRI cannot hold ' '",
		"ASK { ?s <u:%> 1 }":                         "<u:%> is not a valid IRI",
		"ASK { ?s e:p 1 }":                           "the prefix 'e:' is not declared",
		"PREFIX e: <u:> insert data {}":              "1:16: INSERT is SPARQL Update",
		"ASK { FILTER(SUBSTR(?a)) }":                 "SUBSTR takes 2 or 3 arguments, not 1",
		"ASK { FILTER(BOUND(1)) }":                   "expected a variable",
		"ASK { FILTER(COUNT(*)) }":                   "COUNT may stand only in",
		"SELECT (SUM(MAX(?a)) AS ?b) {}":             "MAX may stand only in",
		"ASK {} HAVING EXISTS { FILTER(SUM(?a)) }":   "SUM may stand only in",
		"SELECT (:f(DISTINCT ?a) AS ?b) {}":          "custom aggregates are not supported",
		"SELECT ?a (COUNT(*) AS ?n) {}":              "1:8: ?a is neither in GROUP BY nor inside an aggregate",
		"SELECT * {} GROUP BY ?a":                    "SELECT * cannot be used",
		"SELECT (1 AS ?a) { ?a :p 1 }":               "1:14: ?a is already in scope",
		"ASK { ?a :p 1 } GROUP BY (1 AS ?a)":         "?a is already in scope",
		"ASK { OPTIONAL { ?a :p 1 } BIND(1 AS ?a) }": "?a is already in scope",
		"ASK { _:a :p 1 BIND(1 AS ?b) _:a :p 2 }":    "_:a is already used in another basic graph pattern",
		"ASK { VALUES (?a ?b) { (1) } }":             "expected 2, found 1",
		"ASK { VALUES (?a ?a) {} }":                  "lists ?a twice",
		"ASK { ?s :p 1 SELECT * {} }":                "a subquery needs braces",
		"ASK {} LIMIT -1":                            "without a sign",
		"CONSTRUCT { ?s :p+ 1 . ?s :p/:q 1 } {}":     "expected an object",
	} {
		if _, err := Parse(text, testOptions); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

// numbered repeats the format, with 0, 1, 2 and so on for its verb.
func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	const deep, chained = "nested more than 500 deep", "more than 2000 operators"
	optionals := strings.Repeat("OPTIONAL {} ", MaxDepth/2)
	for _, test := range []struct{ text, want string }{
		{strings.Repeat(" ", MaxQuerySize+1), "the limit is 64 MiB"},
		{"ASK " + strings.Repeat("{", 1e6), deep},
		{"ASK { FILTER " + strings.Repeat("(-", 1e6), deep},
		{"ASK { ?s " + strings.Repeat("(^", 1e6), deep},
		{"ASK { ?s :p " + strings.Repeat("[ :p (", 1e6), deep},
		{"ASK { " + strings.Repeat(optionals, 3), chained},
		{"ASK { { {" + optionals + "}" + optionals + "}" + optionals + "}", chained},
		{"ASK { " + numbered("BIND(1 AS ?v%d) ", MaxDepth), chained},
		{"SELECT " + numbered("(1 AS ?v%d) ", MaxDepth) + "{}", chained},
		{"ASK { FILTER(" + strings.Repeat("true-", 1e6), chained},
		{"ASK { ?s " + strings.Repeat(":p/", 1000) + ":p " + strings.Repeat("1, ", 1000), "more than 100000 triple patterns"},
	} {
		if _, err := Parse(test.text, testOptions); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.60s: got %v, want %s", test.text, err, test.want)
		}
	}
}

func largeValues() string { return "ASK { VALUES (?a ?b) {" + numbered("(:a%d 'b') ", 100_000) + "} }" }

func TestWideQueriesAreFlat(t *testing.T) {
	const width = 5 * MaxDepth
	union := mustParse(t, "ASK { {} "+numbered("UNION { ?s :p/:q %d OPTIONAL {} }", width)+"}").Pattern.(*Union)
	or := mustParse(t, "ASK { FILTER(false "+numbered("|| ?a + 1 = %d", width)+") }").Pattern.(*Filter).Condition.(*Call)
	and := mustParse(t, "ASK { "+numbered("?s :p* 1 FILTER STR(%d) FILTER :f()", width)+"}").Pattern.(*Filter).Condition.(*Call)
	values := mustParse(t, largeValues()).Pattern.(*Values)
	if len(union.Branches) != width+1 || len(or.Args) != width+1 || len(and.Args) != 2*width || len(values.Rows) != 100_000 {
		t.Errorf("got the widths %d, %d, %d and %d", len(union.Branches), len(or.Args), len(and.Args), len(values.Rows))
	}
}

// FuzzParse checks that a query is either refused at a place, or has expressions that survive being written out.
func FuzzParse(f *testing.F) {
	for _, test := range translations {
		f.Add(test.query)
	}
	f.Add("CONSTRUCT { ?s a [] } { SERVICE ?e { FILTER NOT EXISTS { ?s ?p 'a'@en } FILTER(-?a NOT IN (1.5, 2e0 / +3)) } }")
	f.Fuzz(func(t *testing.T, text string) {
		query, err := Parse(text, testOptions)
		if err != nil {
			if located, ok := errors.AsType[*syntax.Error](err); !ok || located.Error() == "" {
				t.Fatalf("got %#v", err)
			}
			return
		}
		Inspect(query.Pattern, func(p Pattern) {
			for _, e := range expressions(p) {
				if written := FormatExpr(e, rdf.Term.String); e != nil && !strings.Contains(written, "?.") && !strings.Contains(written, "...") {
					if again := FormatExpr(parseExpr(t, written), rdf.Term.String); again != written {
						t.Fatalf("%s comes back as %s", written, again)
					}
				}
			}
		})
	})
}

func BenchmarkParseValues(b *testing.B) {
	text := largeValues()
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		mustParse(b, text)
	}
}
