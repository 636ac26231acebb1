package harness

import (
	"strings"
	"testing"
)

func TestDigestsDifferOnlyWhereAnswersDo(t *testing.T) {
	read := func(text string) tableDigest {
		d, err := tableDigestOf(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	want := read("s,n\nhttp://a,1.5E0\n_:x,true\n")
	for text, same := range map[string]bool{
		"n,s\n1,_:b0\n1.5,<http://a>\n":           true,
		"s,n\nhttp://a,true\n_:x,1.5\n":           false,
		"n,s\nhttp://a,1.5\n_:x,true\n":           false,
		"s,n\nhttp://a,1.6\n_:x,true\n":           false,
		"s,n\nhttp://a,1.5\n_:x,true\n_:x,true\n": false,
	} {
		if got := read(text); (got == want) != same {
			t.Errorf("%q: alike is %t", text, !same)
		}
	}
}
