package files

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

const shop = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE shop [<!ENTITY co "Tea &amp; Co">]>
<shop name="Café">
  <order id="1"><item n="a">x<![CDATA[<y>]]></item>
    <item n="b"><item n="c">&co;</item></item><customer>Ann</customer></order>
  <order id="2"><customer>Bob</customer><!-- none -->
    <item n="d"/></order>
  <owner>Eve</owner>
</shop>`

func xmlFile(iterator string, fields ...string) mapping.File {
	return mapping.File{Path: "f.xml", Format: mapping.XML, XPath: iterator, Fields: fields}
}

func TestXML(t *testing.T) {
	s := folderOf(t, "f.xml", shop)
	for _, c := range [][3]string{
		{"/shop/order/item", ".", `["x<y>"] ["Tea & Co"] [""]`},
		{"/shop/order/item", "text()", `["x<y>"] [] []`},
		{"//item", "@n", `["a"] ["b"] ["c"] ["d"]`},
		{"//*//item", "@n", `["a"] ["b"] ["c"] ["d"]`},
		{"/shop/order/item", "../@id", `["1"] ["1"] ["2"]`},
		{"/shop/order/item", "ancestor::shop/@name", `["Café"] ["Café"] ["Café"]`},
		{"/shop/order/item", "../customer", `["Ann"] ["Ann"] ["Bob"]`},
		{"/shop/order/item", "../../owner", `["Eve"] ["Eve"] ["Eve"]`},
		{"/shop/order/item", "concat(@n, /shop/owner)", `["aEve"] ["bEve"] ["dEve"]`},
		{"/shop/order/item", "count(preceding-sibling::item)", `["0"] ["1"] ["0"]`},
		{"/shop/order/item[2]", "@n", `["b"]`},
		{"/shop/order[last()]/item", "@n", `["d"]`},
		{"/shop/order[customer='Ann']/item", "@n", `["a"] ["b"]`},
		{"/shop/order/@id", ".", `["1"] ["2"]`},
		{"/shop/owner | /shop/order/customer", ".", `["Eve"] ["Ann"] ["Bob"]`},
		{"shop/order", "item/@n", `["a","b"] ["d"]`},
		{"/", "shop/owner", `["Eve"]`},
		{"/nothing", ".", ``},
	} {
		records, err := readEveryWay(t, s, named(xmlFile(c[0], c[1])))
		got := strings.NewReplacer(`{"`+c[1]+`":`, "", "}", "").Replace(joined(records))
		if err != nil || got != c[2] {
			t.Errorf("%s, %s: got %s, %v; want %s", c[0], c[1], got, err, c[2])
		}
	}
}

func TestXMLEncodings(t *testing.T) {
	variants := savings(shop)
	variants["declared"] = encoded(charmap.CodePage850, strings.Replace(shop, "UTF-8", "IBM850", 1))
	for way, data := range variants {
		t.Run(way, func(t *testing.T) {
			records := expect(t, folderOf(t, "f.xml", data), named(xmlFile("/shop/order", "../@name")), `{"../@name":["Café"]} {"../@name":["Café"]}`)
			expectPlaces(t, records, "f.xml:4", "f.xml:6")
		})
	}
}

func TestXMLOptions(t *testing.T) {
	s := folderOf(t, "f.xml", `<r xmlns="urn:a" xmlns:p="urn:b"><e xml:lang="fr"><p:v>1</p:v><p:v>-</p:v><v>2</v></e></r>`)
	expect(t, s, named(xmlFile("/r/e", "p:v", "v")), `{"p:v":["1","-"],"v":["2"]}`)
	file := xmlFile("/a:r/a:e", "b:v", "@xml:lang")
	file.Namespaces, file.Nulls, file.Numbered = map[string]string{"a": "urn:a", "b": "urn:b"}, []string{"-"}, true
	expect(t, s, named(file), `{"b:v":["1"],"@xml:lang":["fr"],"\u0001number":1}`)
}

func TestXMLErrors(t *testing.T) {
	for text, want := range map[string]string{
		"<r>\n<e/>\n<e>":           "f.xml:3: the file is cut off: <e> of line 3 is not closed",
		"<r>\n<e a='":              "f.xml:2: invalid XML: the file is cut off",
		"<r><e>\n</r>":             "f.xml:2: invalid XML: <e> of line 1 is closed by </r>",
		"a,b":                      "f.xml:1: invalid XML: there is text outside",
		strings.Repeat("<r>", 1e4): "f.xml:1: the document is nested more than 500",
		`<!DOCTYPE r [<!ENTITY x SYSTEM "secret.txt">]><r><e>&x;</e></r>`:                                  "invalid character entity &x;",
		`<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><r><e>&b;</e></r>`:                             "invalid character entity &b;",
		`<!DOCTYPE r [<!ENTITY a "` + strings.Repeat("a", 1e5) + `">]><r><e>` + strings.Repeat("&a;", 1e5): "more than 128 MiB of XML",
	} {
		s := folderOf(t, "f.xml", text, "secret.txt", "secret")
		if _, err := read(t, s, named(xmlFile("/r/e", "."))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", text, err, want)
		}
	}
	expectError(t, folderOf(t, "f.xml", shop), named(xmlFile("/shop", "a[")), `f.xml: invalid XPath "a["`)
}

// FuzzXML checks that reading in units gives what reading the whole tree gives, which the parentheses force.
func FuzzXML(f *testing.F) {
	f.Add(shop)
	f.Fuzz(func(t *testing.T, text string) {
		s := folderOf(t, "f.xml", text)
		streamed, err := read(t, s, named(xmlFile("/*/*/*", ".", "../@id")))
		whole, wholeErr := read(t, s, named(xmlFile("(/*/*/*)", ".", "../@id")))
		if (err == nil) != (wholeErr == nil) || err == nil && joined(streamed) != joined(whole) {
			t.Errorf("streamed %v, %v; whole %v, %v", streamed, err, whole, wholeErr)
		}
	})
}
