package rdfxml

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

const base = "http://h/d"

func document(body string) string {
	return `<r:RDF xmlns:r="` + rdf.RDF + `" xmlns="u:" xmlns:e="u:">` + "\n" + body + "</r:RDF>"
}

func withEntities(declarations, body string) string {
	return "<!DOCTYPE r:RDF [" + declarations + "]>" + document(body)
}

// graphs maps documents to their triples in Turtle.
var graphs = map[string]string{
	document(`<C r:about="a" e:p="v" r:type="D" xml:lang="en-us"><q>t</q><q xml:lang=""/><q r:datatype="T">1</q></C>`): `
		<a> a :C, <D>; :p "v"@en-US; :q "t"@en-US, "", "1"^^<T> .`,
	document(`<r:Description r:nodeID="x."><p r:nodeID="x."/><p><C r:ID="i" xml:base="o#f"/></p><p e:q="1"/><p r:resource=""> </p></r:Description>`): `
		_:x :p _:x, <o#i>, [ :q "1" ], <> . <o#i> a :C .`,
	document(`<r:Seq about="s"><r:li>a</r:li><r:li r:parseType="Resource"><r:li>b</r:li></r:li></r:Seq>`): `
		<s> a r:Seq; r:_1 "a"; r:_2 [ r:_1 "b" ] .`,
	document(`<C><p r:parseType="Collection"><C r:about="a"/><r:Description/></p><q r:parseType="Collection"/></C>`): `
		[ a :C; :p (<a> []); :q () ] . <a> a :C .`,
	document(`<r:Description r:about="a"><p r:ID="s">x<!-- c --><![CDATA[<y>]]></p></r:Description>`): `
		<a> :p "x<y>" . <#s> a r:Statement; r:subject <a>; r:predicate :p; r:object "x<y>" .`,
	document(`<C><p r:parseType="Literal">a&gt;<b z='"' e:y="1" a="2"><i/></b><e:c xmlns=""><d/></e:c><!--x--></p></C>`): `
		[ a :C; :p '''a&gt;<b xmlns="u:" xmlns:e="u:" a="2" z="&quot;" e:y="1"><i></i></b><e:c xmlns:e="u:"><d></d></e:c><!--x-->'''^^r:XMLLiteral ] .`,
	withEntities(`<!ENTITY b '&a;&#98;&amp;'> <!-- <!ENTITY a "no"> --> <!ENTITY a "u:"> <!ENTITY x SYSTEM "x">`, `<C r:about="&b;" e:p="&a;"/>`): `
		<u:b&> a :C; :p "u:" .`,
	document("<C e:p='a\r\n\tb&#10;'/>"):                                       `[ a :C; :p "a  b\n" ] .`,
	"<?xml version='1.0' encoding='ISO-8859-1'?><C xmlns='u:'><p>\xe9</p></C>": `[ a :C; :p "é" ] .`,
	"\uFEFF<?xml version='1.0' encoding='UTF-16'?><C xmlns='u:'><p>é</p></C>":  `[ a :C; :p "é" ] .`,
}

func TestGraphs(t *testing.T) {
	for text, triples := range graphs {
		want, err := turtle.Parse("PREFIX : <u:> PREFIX r: <"+rdf.RDF+"> "+triples, turtle.Options{Base: base})
		if err != nil {
			t.Fatal(err)
		}
		got, err := Parse(text, "", base)
		if err == nil {
			err = compare.Graphs(got, want.Quads)
		}
		if err != nil {
			t.Errorf("%s\n%v", text, err)
		}
	}
}

func TestErrors(t *testing.T) {
	laughs := `<!ENTITY l0 "ha">`
	for i := range 30 {
		laughs += fmt.Sprintf(`<!ENTITY l%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&l%d;", i), 10))
	}
	large := strings.Repeat("x", 1<<20)
	for text, want := range map[string]string{
		"":                                         "one root element",
		"<a/>":                                     "the element a has no namespace",
		"<C xmlns='u:'>":                           "C has no end tag",
		document("") + "<a/>":                      "second root",
		document("<C></D>"):                        "o:2:4: </D> does not close",
		document("<C a=1/>"):                       "malformed XML",
		document("<x:C/>"):                         "the prefix 'x:' is not declared",
		document("<r:li/>"):                        "r:li cannot be a node element",
		document("<C>text</C>"):                    "holds text",
		document("<C name='a'/>"):                  "the attribute name has no namespace",
		document("<C r:ID='1'/>"):                  "not an XML name",
		document("<C r:bagID='a'/>"):               "cannot have the attribute r:bagID",
		document("<C xml:lang='e n'/>"):            "not a language tag",
		document("<C e:p='1' e:p='2'/>"):           "given twice",
		document("<C><r:Description/></C>"):        "cannot be a property element",
		document("<C r:ID='a'/><C r:ID='a'/>"):     "used twice",
		document("<C r:about='a' r:nodeID='a'/>"):  "only one attribute",
		document("<C><p><C/><C/></p></C>"):         "more than one node element",
		document("<C><p r:resource='a'>b</p></C>"): "both names a node and holds text",
		document("<C><p r:resource='a' r:parseType='Literal'/></C>"):         "cannot have the attribute r:resource",
		document(strings.Repeat("<C><p>", 1<<16)):                            "nested more than 500 deep",
		withEntities(`<!ENTITY x SYSTEM "x.txt">`, "<C><p>&x;</p></C>"):      "&x;",
		withEntities(`<!ENTITY x "&x;&x;">`, "<C e:p='&x;'/>"):               "refers to itself",
		withEntities(`<!ENTITY x "<p/>">`, "<C>&x;</C>"):                     "holds markup",
		withEntities(laughs, "<C e:p='&l30;'/>"):                             "spelled out",
		withEntities(`<!ENTITY x "`+large+`">`, strings.Repeat("&x;", 200)):  "spelled out",
		"<C xmlns='u:" + large + "'>" + strings.Repeat("<p/>", 200) + "</C>": "spelled out",
	} {
		if _, err := Parse(text, "o", base); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.200s: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range graphs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		quads, err := Parse(text, "", base)
		if _, located := errors.AsType[*syntax.Error](err); err != nil && !located {
			t.Fatalf("got %#v", err)
		}
		for _, q := range quads {
			if q.Subject.IsZero() || q.Subject.Kind == rdf.Literal || q.Predicate.Kind != rdf.IRI || q.Object.IsZero() {
				t.Fatalf("got %v", q)
			}
		}
	})
}
