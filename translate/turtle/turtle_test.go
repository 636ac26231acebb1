package turtle

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

const trigSample = `@prefix : <u:> . :s :p 1 .
	{ :s :p 'a'@EN } :g { :s :p :o . :s a :o . } GRAPH _:g { [ :p () ] } [] { _:anon1 :p [] } graph :h {}`

func parse(t *testing.T, text string, options Options) *Document {
	t.Helper()
	document, err := Parse(text, options)
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func TestTriG(t *testing.T) {
	want := parse(t, `<u:s> <u:p> "1"^^<`+rdf.XSDInteger+`> .
		<u:s> <u:p> "a"@en .
		<u:s> <u:p> <u:o> <u:g> .
		<u:s> <`+rdf.Type+`> <u:o> <u:g> .
		_:a <u:p> <`+rdf.Nil+`> _:g .
		_:b <u:p> _:c _:d .`, Options{Syntax: NQuads})
	if err := compare.Graphs(parse(t, trigSample, Options{Syntax: TriG}).Quads, want.Quads); err != nil {
		t.Error(err)
	}
}

func TestDocument(t *testing.T) {
	document := parse(t, "\uFEFF<#a> <p> '''x\ny''' ,\r\n[ <q>\r2 ] .\n@base <http://h/> . BASE <d/> PREFIX e: <e#>\ne:a a <b> .", Options{})
	if want := []int{1, 3, 4, 6}; !slices.Equal(document.Lines, want) {
		t.Errorf("got the lines %v, want %v", document.Lines, want)
	}
	if document.Base != "http://h/d/" || document.Prefixes["e"] != "http://h/d/e#" || document.Quads[0].Subject.Value != "#a" {
		t.Errorf("got %+v", document)
	}
	if document := parse(t, "<a> a <b> .", Options{Base: "http://h/"}); document.Base != "" || document.Quads[0].Subject.Value != "http://h/a" {
		t.Errorf("got %+v", document)
	}
}

func TestErrors(t *testing.T) {
	for _, test := range []struct {
		syntax     Syntax
		text, want string
	}{
		{Turtle, "<s> <p> <o>\n  <q> <o> .", "m:2:3: expected ';', ',' or '.', found '<q>'\n    <q> <o> .\n    ^"},
		{Turtle, "<s> <p> [ <p> 1 \n\n", "m:1:16: expected ';', ',' or ']', found the end of the text"},
		{Turtle, "@prefix xrr: <u:> . xr2r:a a 1 .", "1:21: the prefix 'xr2r:' is not declared; did you mean 'xrr:'?"},
		{Turtle, "<s> <p> 'a\n' .", "1:9: this string has no closing ' on its line"},
		{Turtle, `<s> <p> "\{" .`, `1:10: invalid escape`},
		{Turtle, `<s> <p> "\u12" .`, `expected 4 hexadecimal digits after \u`},
		{Turtle, "<a b> a 1 .", "1:3: an IRI cannot hold ' '"},
		{Turtle, "<s> a '\xe9' .", "1:8: the text is not valid UTF-8"},
		{Turtle, "<s> a “b” .", "1:7: unexpected character '“'"},
		{Turtle, "@base <a> .", "the base IRI <a> has no scheme"},
		{Turtle, "<g> { <s> a 1 }", "expected a predicate"},
		{Turtle, "<s> a " + strings.Repeat("([a", 1<<20), "nested more than 500 deep"},
		{Turtle, "@prefix : <" + strings.Repeat("x", 1<<20) + "> . :a a (" + strings.Repeat(":a ", 200) + ").", "spelled out"},
		{TriG, "{ { } }", "expected a subject"},
		{TriG, "GRAPH () { }", "a graph's name must be"},
		{TriG, "[ a 1 ] { }", "found '{'"},
		{NTriples, "<u:s> <u:p> <u:o> <u:g> .", "expected '.'"},
		{NTriples, "<u:s> <u:p> <u:o> . <u:s> <u:p> <u:o> .", "expected the end of the line"},
		{NQuads, "<u:s> <u:p>\n<u:o> .", "does not end on its line"},
	} {
		if _, err := Parse(test.text, Options{File: "m", Syntax: test.syntax}); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.60q: got %v, want %s", test.text, err, test.want)
		}
	}
}

// FuzzParse checks that a text is either refused at a place, or survives a trip through N-Quads.
func FuzzParse(f *testing.F) {
	f.Add(trigSample, uint8(TriG))
	f.Add(`BASE <http://h/a/b> PREFIX e: <../> e:a\,%20 <?q> (1.0e3 -.5 true """\u00e9"""^^e:t); a [], _:x .`, uint8(Turtle))
	f.Add("<u:s> <u:p> \"a\\n\"@en _:g . # c\n", uint8(NQuads))
	f.Fuzz(func(t *testing.T, text string, dialect uint8) {
		document, err := Parse(text, Options{Base: "http://h/", Syntax: Syntax(dialect % 4)})
		if err != nil {
			if located, ok := errors.AsType[*syntax.Error](err); !ok || located.Error() == "" {
				t.Fatalf("got %#v", err)
			}
			return
		}
		var lines strings.Builder
		for _, quad := range document.Quads {
			lines.WriteString(quad.String() + "\n")
		}
		if again := parse(t, lines.String(), Options{Syntax: NQuads}); !slices.Equal(again.Quads, document.Quads) {
			t.Fatalf("got %v, and then %v", document.Quads, again.Quads)
		}
	})
}

func BenchmarkParseMapping(b *testing.B) {
	content, err := os.ReadFile(testenv.Shared(b, "workloads", "taxref", "mapping.ttl"))
	if err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(len(content)))
	for text := string(content); b.Loop(); {
		if _, err := Parse(text, Options{Base: "file:///mapping.ttl"}); err != nil {
			b.Fatal(err)
		}
	}
}
