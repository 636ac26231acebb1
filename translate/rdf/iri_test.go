package rdf

import (
	"strings"
	"testing"
)

func TestValidIRI(t *testing.T) {
	valid := strings.Fields(`a: urn:x:y http://ex.org http://ex.org/é?q=%20#f/? file:///a//b mailto:a@b.c
		http://u:p@h:80/ http://h:/ http://@h http://[::1]:8/ http://u@[::ffff:1.2.3.4] http://[v1.a:b]/ x+y-z.1:/a:b@c
		http://h?q http://h#f http://例.jp/`)
	for _, iri := range append(valid, "a:?\uE000") {
		if !ValidIRI(iri) {
			t.Errorf("%q is refused", iri)
		}
		if n := testing.AllocsPerRun(1, func() { ValidIRI(iri) }); n != 0 {
			t.Errorf("%q takes %v allocations", iri, n)
		}
	}
	invalid := strings.Fields(`a /a :a 1a:b é:a a:% a:%4 a:%zz a:b#c#d a:[b] a:<b> a:"b" a:{b} a:b|c a:b\c a:b^c
		http://h:8a/ http://h:1:2/ http://a@b@c/ http://[::1 http://[::1]x http://[1.2.3.4] http://[::1%25e] http://[] http://[v.a]
		http://[v1.] http://h[::1]/`)
	for _, iri := range append(invalid, "", "a:b c", "a:\n", "a:\x7f", "a:\xff", "a:\u0085", "a:\uFFFD", "a:\uE000", "a:#\uE000") {
		if ValidIRI(iri) {
			t.Errorf("%q is accepted", iri)
		}
	}
}

// The references are those of RFC 3986 section 5.4.
func TestResolve(t *testing.T) {
	for reference, want := range map[string]string{
		"g:h": "g:h", "g": "http://a/b/c/g", "./g": "http://a/b/c/g", "g/": "http://a/b/c/g/", "/g": "http://a/g",
		"//g": "http://g", "?y": "http://a/b/c/d;p?y", "#s": "http://a/b/c/d;p?q#s", "g?y#s": "http://a/b/c/g?y#s",
		"": "http://a/b/c/d;p?q", ".": "http://a/b/c/", "..": "http://a/b/", "../g": "http://a/b/g", "../..": "http://a/",
		"../../../g": "http://a/g", "/./g": "http://a/g", "/../g": "http://a/g", "g.": "http://a/b/c/g.", "..g": "http://a/b/c/..g",
		"./g/.": "http://a/b/c/g/", "g/../h": "http://a/b/c/h", "g?y/../x": "http://a/b/c/g?y/../x", "g#s/./x": "http://a/b/c/g#s/./x",
		"?": "http://a/b/c/d;p?", "g//../h": "http://a/b/c/g/h", "x://a/./b": "x://a/./b",
	} {
		if got, err := Resolve("http://a/b/c/d;p?q#f", reference); got != want || err != nil {
			t.Errorf("%q gives %q, %v; want %q", reference, got, err, want)
		}
	}
	for base, want := range map[string]string{"http://a": "http://a/g", "urn:a:b": "urn:g", "file:///a/b": "file:///g", "": "", "a/b": ""} {
		if got, err := Resolve(base, "../g"); got != want || (err != nil) != (want == "") {
			t.Errorf("against %q: got %q, %v; want %q", base, got, err, want)
		}
	}
}

func BenchmarkValidIRI(b *testing.B) {
	for b.Loop() {
		ValidIRI("http://inpn.mnhn.fr/taxref/9.0/taxon/60585#name")
	}
}
