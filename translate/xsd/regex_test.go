package xsd_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func TestRegexMatch(t *testing.T) {
	for _, c := range []struct{ pattern, flags, match, mismatch string }{
		{`bc`, "", "abcd", "aBc"},
		{`^a.c$`, "", "a😀c", "a\rc"},
		{`^a.c$`, "s", "a\nc", "a\nc\n"},
		{`^b$`, "m", "a\nb\nc", "ab\nc"},
		{`^é[x-z]$`, "i", "ÉY", "eY"},
		{`^[^a]$`, "i", "b", "A"},
		{`^\p{Lu}$`, "i", "A", "a"},
		{` a [ ] b{ 2 } `, "x", "a bb", "abb"},
		{`a.* b(`, "qix", "A.* B(", "axx b("},
		{`^[a-z-[aeiou-[e]]]+$`, "", "bed", "bad"},
		{`^[^a-c-[x]]$`, "", "y", "x"},
		{`^a[b-[b]]?$`, "", "a", "ab"},
		{`^[-a\]-]+$`, "", "-a]", "b"},
		{`^\d\s\w$`, "", "٣\té", "1 _"},
		{`^[\D]\S\W$`, "", "ab!", "1b!"},
		{`^\i\c*$`, "", "_a-1.", "1a"},
		{`^\p{IsGreek}\P{L}$`, "", "α1", "αα"},
		{`^(a|é)\1$`, "", "éé", "aé"},
		{`^(a)\1$`, "i", "aA", "ab"},
		{`^(a)?b\1$`, "", "b", "ba"},
		{`^(a)\10$`, "", "aa0", "aa"},
		{`^a{1001}$`, "", strings.Repeat("a", 1001), strings.Repeat("a", 1000)},
		{`^(?:ab)+?\/$`, "", "abab/", "aba/"},
		{`(?i)\bété\b`, "", "un ÉTÉ.", "répété"},
		{`a(?!b)`, "", "ac", "ab"},
		{`(?<=a)b`, "", "ab", "cb"},
	} {
		// The empty look-ahead sends the same translation to the backtracking engine.
		for _, suffix := range []string{"", "(?=)"} {
			if strings.Contains(c.flags, "q") {
				suffix = ""
			}
			regex, err := xsd.CompileRegex(c.pattern+suffix, c.flags)
			if err != nil {
				t.Errorf("%s%s: %v", c.pattern, suffix, err)
				continue
			}
			for text, want := range map[string]bool{c.match: true, c.mismatch: false} {
				if got, err := regex.Match([]byte(text)); got != want || err != nil {
					t.Errorf("%s%s with flags %q on %q gives %t, %v", c.pattern, suffix, c.flags, text, got, err)
				}
			}
		}
	}
}

func TestInvalidRegex(t *testing.T) {
	for _, pattern := range []string{
		`(`, `)`, `[`, `[]`, `[^]`, `[a`, `[z-a]`, `[a-\d]`, `[a-[b]c]`, `[[:alpha:]]`, `*a`, `a**`, `a{2,1}`, `a{`, `\`, `\q`, `\1`, `(a\1)`,
		`\p{Nope}`, `\p{L`, `\pL`, `(?P<n>a)`, `a{99999999999}`, strings.Repeat("(", 100_000), strings.Repeat("[a-", 100_000),
	} {
		if _, err := xsd.CompileRegex(pattern, ""); err == nil {
			t.Errorf("%.20s compiles", pattern)
		}
	}
	if _, err := xsd.CompileRegex("a", "igs"); err == nil {
		t.Error("the flag g is accepted")
	}
}

func replace(text, pattern, replacement, flags string) (string, error) {
	regex, err := xsd.CompileRegex(pattern, flags)
	if err != nil {
		return "", err
	}
	replacer, err := regex.Replacer(replacement)
	if err != nil {
		return "", err
	}
	result, err := replacer.Append(nil, []byte(text))
	return string(result), err
}

func TestReplace(t *testing.T) {
	// An empty result stands for an error.
	for _, c := range [][5]string{
		{"banana", "an", "<$0>", "", "b<an><an>a"},
		{"banana", "a(.)", "$1$1a", "", "bnnannaa"},
		{"banana", "a.*?a", "-", "", "b-na"},
		{"ab", "(a)|(b)", "[$1|$2|$3|$10]", "", "[a|||a0][|b||0]"},
		{"ab", "a", `\$\\`, "", `$\b`},
		{"a.b", ".", `$1\`, "q", `a$1\b`},
		{"éxxéyy", `(.)\1|(z)`, "$1$2", "", "éxéy"},
		{"aaa", "^a", "b", "", "baa"},
		{"a", "a*", "b", "", ""}, {"a", "", "b", "", ""}, {"a", "a", "$", "", ""}, {"a", "a", `\n`, "", ""},
	} {
		if got, err := replace(c[0], c[1], c[2], c[3]); got != c[4] || (err != nil) != (c[4] == "") {
			t.Errorf("replace%q gives %q, %v", c, got, err)
		}
	}
}

func TestRunawayBacktrackingIsStopped(t *testing.T) {
	regex, err := xsd.CompileRegex(`^(a|aa)+\1b$`, "")
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{strings.Repeat("a", 200) + "cb", "aab"} {
		if _, err := regex.Match([]byte(text)); !errors.Is(err, xsd.ErrRegexLimit) {
			t.Errorf("on %.10q the error is %v", text, err)
		}
	}
}

// FuzzRegex checks that the two engines read a translation alike.
func FuzzRegex(f *testing.F) {
	f.Add(`^(a|[^b-d-[x]])+?\p{L}{1,2}$`, "im", "aé\nb")
	f.Fuzz(func(t *testing.T, pattern, flags, text string) {
		linear, err := xsd.CompileRegex(pattern, flags)
		if err != nil || strings.Contains(flags, "q") {
			return
		}
		backtracking, err := xsd.CompileRegex(pattern+"(?=)", flags)
		if err != nil {
			return
		}
		want, errA := linear.Match([]byte(strings.ToValidUTF8(text, "")))
		got, errB := backtracking.Match([]byte(strings.ToValidUTF8(text, "")))
		if errA == nil && errB == nil && got != want && pattern == strings.ToValidUTF8(pattern, "") {
			t.Fatalf("the engines differ on %q with flags %q over %q", pattern, flags, text)
		}
	})
}
