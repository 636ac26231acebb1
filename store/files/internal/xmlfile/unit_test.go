package xmlfile

import "testing"

func TestUnitPath(t *testing.T) {
	for _, c := range [][3]string{
		{"/a/b/c", "d/e[2]/@f", "/a/b/c"},
		{"/a/b/c", "*/d[@url='/x/../y']", "/a/b/c"},
		{"/a/b/c", "../../@id", "/a/b/c"},
		{"/a/b/c", "ancestor::a/@id", "/a/b/c"},
		{"/a/b/c", "../d", "/a/b"},
		{"/a/b/c", "following-sibling::c", "/a/b"},
		{"/a/b/c", "position()", "/a/b"},
		{"/a/b/c", "../../d", "/a"},
		{"/a/b/c", "ancestor::a/d", ""},
		{"/a/b/c", "d[. = //e]", ""},
		{"/a/b/c", "2*/a/n", ""},
		{"//p:c", ".//d", "//p:c"},
		{"a/b/@c", ".", "/a/b"},
		{"/a/b/text()", ".", "/a/b"},
		{"/a/b[d='1']/c", ".", "/a/b"},
		{"/a/b/c[@d][e]", ".", "/a/b/c"},
		{"/a/b/c[1]", ".", "/a/b"},
		{"/a/b/c[count(d[e=1])]", ".", "/a/b"},
		{"/a/b/c[position() < 3]", ".", "/a/b"},
		{"/a/b/c[@d = ../e]", ".", "/a/b"},
		{"/a/b/c/..", ".", ""},
		{"/a/b | /a/c", ".", ""},
		{"(/a/b)[1]", ".", ""},
	} {
		if got := unitPath(c[0], []string{c[1]}); got != c[2] {
			t.Errorf("%s with %s: got %q, want %q", c[0], c[1], got, c[2])
		}
	}
}
