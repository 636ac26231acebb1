package xsd

// The translation uses only syntax that Go's regexp and regexp2 read alike. It leaves nothing to their ideas of
// flags or classes: ".", "\w" and a letter under the flag i all become explicit ranges of characters.

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxRegexDepth bounds the nesting of groups and of classes.
const maxRegexDepth = 500

var (
	leadingFlags = regexp.MustCompile(`^\(\?([smix]+)\)`)
	quantifier   = regexp.MustCompile(`^(?:[?*+]|\{[0-9]+(?:,[0-9]*)?\})\??`)
	groupKind    = regexp.MustCompile(`^\?(?::|<?[=!])`)
)

type translator struct {
	rest                        string
	dotAll, multiline, foldCase bool
	out                         strings.Builder
	// closed tells, for each capturing group so far, whether it has ended.
	closed []bool
}

func translate(pattern, flags string) (*translator, error) {
	if strings.Trim(flags, "smixq") != "" {
		return nil, fmt.Errorf("flags %q are not among s, m, i, x and q", flags)
	}
	if strings.Contains(flags, "q") {
		pattern = regexp.QuoteMeta(pattern)
		flags = strings.ReplaceAll(flags, "x", "")
	} else if match := leadingFlags.FindStringSubmatch(pattern); match != nil {
		pattern, flags = pattern[len(match[0]):], flags+match[1]
	}
	if strings.Contains(flags, "x") {
		pattern = dropSpace(pattern)
	}
	t := &translator{
		rest:   pattern,
		dotAll: strings.Contains(flags, "s"), multiline: strings.Contains(flags, "m"), foldCase: strings.Contains(flags, "i"),
	}
	if err := t.branches(0); err != nil {
		return nil, err
	}
	if t.rest != "" {
		return nil, errors.New("a ) closes nothing")
	}
	return t, nil
}

// dropSpace removes the white space that is outside classes.
func dropSpace(pattern string) string {
	depth, escaped := 0, false
	return strings.Map(func(r rune) rune {
		switch {
		case depth == 0 && strings.ContainsRune(" \t\r\n", r):
			return -1
		case escaped:
			escaped = false
		case r == '\\':
			escaped = true
		case r == '[':
			depth++
		case r == ']' && depth > 0:
			depth--
		}
		return r
	}, pattern)
}

func (t *translator) take(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

func (t *translator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

// copyMatch copies what the expression matches at the front of the rest, if anything.
func (t *translator) copyMatch(expression *regexp.Regexp) bool {
	text := expression.FindString(t.rest)
	t.out.WriteString(text)
	t.rest = t.rest[len(text):]
	return text != ""
}

// branches translates up to a closing parenthesis or the end.
func (t *translator) branches(depth int) error {
	if depth > maxRegexDepth {
		return errors.New("groups nest too deeply")
	}
	for t.rest != "" && t.rest[0] != ')' {
		if t.take("|") {
			t.out.WriteByte('|')
			continue
		}
		if err := t.atom(depth); err != nil {
			return err
		}
		t.copyMatch(quantifier)
	}
	return nil
}

func (t *translator) atom(depth int) error {
	switch r := t.next(); r {
	case '(':
		return t.group(depth)
	case '[':
		set, err := t.class(depth)
		set.write(&t.out)
		return err
	case '\\':
		return t.escapedAtom()
	case '.':
		excluded := charSet{{'\n', '\n'}, {'\r', '\r'}}
		if t.dotAll {
			excluded = nil
		}
		excluded.complement().write(&t.out)
	case '^', '$':
		t.anchor(r)
	case '?', '*', '+', '{':
		return fmt.Errorf("a %c has nothing to repeat, or is malformed", r)
	default:
		t.span(r, r).write(&t.out)
	}
	return nil
}

func (t *translator) anchor(r rune) {
	switch {
	case t.multiline:
		fmt.Fprintf(&t.out, "(?m:%c)", r)
	case r == '^':
		t.out.WriteString(`\A`)
	default:
		t.out.WriteString(`\z`)
	}
}

func (t *translator) group(depth int) error {
	t.out.WriteByte('(')
	index, captures := len(t.closed), !t.copyMatch(groupKind)
	if captures {
		t.closed = append(t.closed, false)
	}
	if err := t.branches(depth + 1); err != nil {
		return err
	}
	if !t.take(")") {
		return errors.New("a ( is not closed")
	}
	if captures {
		t.closed[index] = true
	}
	t.out.WriteByte(')')
	return nil
}

func (t *translator) escapedAtom() error {
	switch {
	case t.take("b"):
		// The empty look-ahead picks the engine whose word boundaries know Unicode.
		t.out.WriteString(`(?:(?=)\b)`)
	case t.take("B"):
		t.out.WriteString(`(?:(?=)\B)`)
	case t.rest != "" && '1' <= t.rest[0] && t.rest[0] <= '9':
		return t.backReference()
	default:
		r, set, err := t.escape()
		if set == nil {
			set = t.span(r, r)
		}
		set.write(&t.out)
		return err
	}
	return nil
}

func (t *translator) backReference() error {
	group := int(t.next() - '0')
	for t.rest != "" && t.rest[0]-'0' <= 9 && 10*group+int(t.rest[0]-'0') <= len(t.closed) {
		group = 10*group + int(t.next()-'0')
	}
	if group > len(t.closed) || !t.closed[group-1] {
		return fmt.Errorf(`\%d refers to no closed group`, group)
	}
	flag := ""
	if t.foldCase {
		flag = "i"
	}
	// In XPath, a group that took no part stands for the empty string.
	fmt.Fprintf(&t.out, `(?(%d)(?%s:\k<%d>)|)`, group, flag, group)
	return nil
}

// escape reads what follows a backslash: a set of characters, or else one character.
func (t *translator) escape() (rune, charSet, error) {
	if t.rest == "" {
		return 0, nil, errors.New(`a \ ends the pattern`)
	}
	r := t.next()
	if at := strings.IndexRune("nrt", r); at >= 0 {
		return rune("\n\r\t"[at]), nil, nil
	}
	if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
		return r, nil, nil
	}
	name := string(unicode.ToLower(r))
	set := escapeSet(name)
	if name == "p" && t.take("{") {
		property, rest, closed := strings.Cut(t.rest, "}")
		if t.rest, set = rest, propertySet(property); !closed || set == nil {
			return 0, nil, fmt.Errorf("unknown category or block %q", property)
		}
	}
	switch {
	case set == nil || r >= utf8.RuneSelf:
		return 0, nil, fmt.Errorf(`unknown escape \%c`, r)
	case unicode.IsUpper(r):
		return 0, set.complement(), nil
	default:
		return 0, set, nil
	}
}

// span returns a range of characters, and under the flag i their other cases.
func (t *translator) span(first, last rune) charSet {
	if t.foldCase {
		return foldedSpan(first, last)
	}
	return charSet{{first, last}}
}

// class reads a character class after its opening bracket.
func (t *translator) class(depth int) (charSet, error) {
	if depth > maxRegexDepth {
		return nil, errors.New("classes nest too deeply")
	}
	negated := t.take("^")
	var set, subtracted charSet
	for empty := true; empty || !t.take("]"); empty = false {
		var member charSet
		var err error
		if !empty && t.take("-[") {
			if subtracted, err = t.class(depth + 1); err == nil && !strings.HasPrefix(t.rest, "]") {
				err = errors.New("a subtraction does not end its class")
			}
		} else {
			member, err = t.classMember()
		}
		if err != nil {
			return nil, err
		}
		set = append(set, member...)
	}
	if negated {
		set = set.complement()
	}
	return append(set.complement(), subtracted...).complement(), nil
}

func (t *translator) classMember() (charSet, error) {
	first, set, err := t.classCharacter()
	if set != nil || err != nil {
		return set, err
	}
	if strings.HasPrefix(t.rest, "-]") || strings.HasPrefix(t.rest, "-[") || !t.take("-") {
		return t.span(first, first), nil
	}
	last, set, err := t.classCharacter()
	if err == nil && (set != nil || last < first) {
		err = fmt.Errorf("the range from %q has no valid end", first)
	}
	return t.span(first, last), err
}

func (t *translator) classCharacter() (rune, charSet, error) {
	switch {
	case t.rest == "":
		return 0, nil, errors.New("a [ is not closed")
	case t.rest[0] == '[' || t.rest[0] == ']':
		return 0, nil, fmt.Errorf("a %c in a class needs a backslash", t.rest[0])
	case t.take(`\`):
		return t.escape()
	default:
		return t.next(), nil, nil
	}
}
