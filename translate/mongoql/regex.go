package mongoql

// The server's regular expressions are PCRE's. Go's look the same, but differ in small ways: $ does not match before
// a final newline, \s lacks the vertical tab, and (?i)\w takes in the Kelvin sign. Each such construct is spelled out.

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// LinearRegex compiles a regular expression of the server's, or fails if package regexp cannot match exactly the same.
func LinearRegex(pattern, flags string) (*regexp.Regexp, error) {
	t := translate(pattern, flags, false)
	if t.err != nil {
		return nil, t.err
	}
	return regexp.Compile(t.out.String())
}

// BacktrackingRegex rewrites a regular expression of the server's for an engine that has lookaround.
func BacktrackingRegex(pattern, flags string) (string, error) {
	t := translate(pattern, flags, true)
	return t.out.String(), t.err
}

type regexTranslator struct {
	rest       string
	out        strings.Builder
	lookaround bool
	// flags holds the flags in force in each open group.
	flags []string
	err   error
}

var (
	errNeedsLookaround = errors.New("the regular expression needs a backtracking engine")
	// From PCRE2 10.45 on, the flag i makes a class of one case match every cased letter.
	errServersDiffer  = errors.New("servers differ on the regular expression")
	casedProperty     = regexp.MustCompile(`^\{\^?L[ult]\}$`)
	inlineFlags       = regexp.MustCompile(`^\?([imsx]*)(?:-([imsx]+))?([:)])`)
	repetition        = regexp.MustCompile(`^\d+(,\d*)?\}`)
	leadingZeros      = regexp.MustCompile(`\b0+(\d)`)
	property          = regexp.MustCompile(`^(\{[^}]*\}|[A-Z])`)
	requiredCharacter = regexp.MustCompile(`^\w($|[^?*{\s#])`)
	// classes holds the ranges of each class escape.
	classes = map[byte]string{
		'd': `0-9`, 'w': `0-9A-Z_a-z`, 's': `\t-\r\x20`, 'v': `\n-\r\x85\x{2028}\x{2029}`,
		'h': `\t\x20\xA0\x{1680}\x{180E}\x{2000}-\x{200A}\x{202F}\x{205F}\x{3000}`,
		'D': `\x00-/:-\x{10FFFF}`, 'W': `\x00-/:-@\[-\^\x60{-\x{10FFFF}`, 'S': `\x00-\x08\x0E-\x1F!-\x{10FFFF}`,
	}
)

func translate(pattern, flags string, lookaround bool) *regexTranslator {
	t := &regexTranslator{rest: pattern, lookaround: lookaround, flags: []string{flags}}
	t.writeFlags(flags, "", ")")
	for t.rest != "" && t.err == nil {
		t.atom()
	}
	return t
}

func (t *regexTranslator) has(flag rune) bool {
	return strings.ContainsRune(t.flags[len(t.flags)-1], flag)
}

func (t *regexTranslator) next() string {
	_, size := utf8.DecodeRuneInString(t.rest)
	return t.take(t.rest[:size])
}

func (t *regexTranslator) take(prefix string) string {
	t.rest = t.rest[len(prefix):]
	return prefix
}

func (t *regexTranslator) writeLookaround(text string) {
	if !t.lookaround {
		t.err = errNeedsLookaround
	}
	t.out.WriteString(text)
}

func (t *regexTranslator) atom() {
	switch c := t.next(); {
	case t.has('x') && strings.Contains(" \t\n\v\f\r", c):
	case t.has('x') && c == "#":
		_, t.rest, _ = strings.Cut(t.rest, "\n")
	case c == `\`:
		t.escape()
	case c == "[":
		t.brackets()
	case c == "{":
		// Go would take a count with a leading zero for text.
		t.out.WriteString(c + leadingZeros.ReplaceAllString(t.take(repetition.FindString(t.rest)), "$1"))
	case c == "(":
		t.group()
	case c == ")":
		t.flags = t.flags[:max(1, len(t.flags)-1)]
		t.out.WriteString(c)
	case c == "$" && !t.has('m'):
		t.end()
	case c == "^" && t.has('m') && !requiredCharacter.MatchString(t.rest):
		// No line starts after a final newline.
		t.writeLookaround(`(?:\A|(?<=\n)(?!\z))`)
	default:
		t.out.WriteString(c)
	}
}

// end writes the anchor that also holds before a final newline. Where nothing follows, it may consume that newline.
func (t *regexTranslator) end() {
	last := strings.Trim(t.rest, ")") == "" || len(t.flags) == 1 && t.rest[0] == '|'
	if last && !t.lookaround {
		t.out.WriteString(`\n?\z`)
	} else {
		t.writeLookaround(`(?=\n?\z)`)
	}
}

func (t *regexTranslator) group() {
	current := t.flags[len(t.flags)-1]
	found := inlineFlags.FindStringSubmatch(t.rest)
	if found == nil {
		t.flags = append(t.flags, current)
		t.out.WriteString("(")
		return
	}
	t.take(found[0])
	if found[3] == ":" {
		t.flags = append(t.flags, "")
	}
	t.flags[len(t.flags)-1] = without(current+found[1], found[2])
	t.writeFlags(found[1], found[2], found[3])
}

func without(flags, dropped string) string {
	return strings.Map(func(flag rune) rune {
		if strings.ContainsRune(dropped, flag) {
			return -1
		}
		return flag
	}, flags)
}

func (t *regexTranslator) writeFlags(on, off, closing string) {
	flags := strings.TrimSuffix(without(on+"-"+off, "xu"), "-")
	if flags != "" || closing == ":" {
		t.out.WriteString("(?" + flags + closing)
	}
}

func (t *regexTranslator) escape() {
	const word, boundary = `(?-i:[0-9A-Z_a-z])`, `(?:(?<=%[1]s)(?%[2]s%[1]s)|(?<!%[1]s)(?%[3]s%[1]s))`
	switch c := t.next(); {
	case c == "Z":
		t.end()
	case c == "b" && t.lookaround:
		fmt.Fprintf(&t.out, boundary, word, "!", "=")
	case c == "B" && t.lookaround:
		fmt.Fprintf(&t.out, boundary, word, "=", "!")
	default:
		text, isClass := t.commonEscape(c)
		if isClass {
			text = "(?-i:[" + text + "])"
		}
		t.out.WriteString(text)
	}
}

// commonEscape translates an escape that means the same inside and outside brackets.
func (t *regexTranslator) commonEscape(c string) (text string, isClass bool) {
	switch {
	case c == "" || strings.Contains("CHKLNRUVXglu", c):
		t.err = fmt.Errorf(`the escape \%s is not supported`, c)
	case classes[c[0]] != "":
		return classes[c[0]], true
	case c == "p" || c == "P":
		name := t.take(property.FindString(t.rest))
		if t.has('i') && !t.lookaround && casedProperty.MatchString(name) {
			t.err = errServersDiffer
		}
		return `\` + c + name, true
	case c == "Q":
		text, t.rest, _ = strings.Cut(t.rest, `\E`)
		return strings.ReplaceAll(regexp.QuoteMeta(text), "-", `\-`), false
	case c == "e":
		return `\x1B`, false
	case len(c) > 1:
		return c, false
	case c != "E":
		return `\` + c, false
	}
	return "", false
}
