package syntax

import (
	"slices"
	"strings"
	"testing"
)

func TestErrorShowsThePlace(t *testing.T) {
	x := strings.Repeat("x", 200)
	for text, want := range map[string]string{
		"a\r\nb\rc\n\té !\nd": "f:4:4: bad\n  \té !\n  \t  ^",
		"\uFEFF日本!":           "f:1:3: bad\n  日本!\n      ^",
		"\x1b!":               "f:1:2: bad\n  \uFFFD!\n   ^",
		x + "!" + x:           "f:1:201: bad\n  ..." + x[:60] + "!" + x[:60] + "...\n  " + strings.Repeat(" ", 63) + "^",
	} {
		if got := ErrorAt("f", text, strings.Index(text, "!"), "bad").Error(); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	if got := ErrorAt("", "", 5, "bad").Error(); got != "1:1: bad" {
		t.Errorf("got %q", got)
	}
}

func TestNearest(t *testing.T) {
	candidates := []string{"subjectMap", "objectMap", "class", "accounts", "id"}
	for word, want := range map[string]string{
		"SubjectMap": "subjectMap", "subjetcMap": "subjectMap", "objctMap": "objectMap", "klass": "class", "account": "accounts",
		"ID": "id", "ix": "", "template": "", "": "",
	} {
		if got, ok := Nearest(word, candidates); got != want || ok != (want != "") {
			t.Errorf("%q gives %q, %t; want %q", word, got, ok, want)
		}
	}
}

func TestTokens(t *testing.T) {
	for text, want := range map[string][]string{
		"1. 1.5 .5 1.e3 1e -2+ 3": {"1", ".", "1.5", ".5", "1.e3", "1", "e", "-2", "+", "3"},
		"?a<?b||$c<=<u:\\u0041>":  {"a", "<", "b", "||", "c", "<=", "u:A"},
		`a.b:c.d\.. :. _:x.y.`:    {"c.d.", ".", "", ".", "x.y", "."},
		"true.FILTER :p? #c\n?x":  {"true", ".", "FILTER", "p", "?", "x"},
		`"" '''a''b''' "\t"@e-1`:  {"", "a''b", "\t", "e-1"},
	} {
		var got []string
		l := NewLexer("", text, SPARQL)
		for ; l.Token.Kind != End; l.Next() {
			got = append(got, l.Token.Text)
		}
		if !slices.Equal(got, want) || l.Err() != nil {
			t.Errorf("%s: got %q, %v", text, got, l.Err())
		}
	}
}
