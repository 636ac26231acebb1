package jsonpath

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	blanks = " \t\n\r"
	// maxInteger bounds indexes to the range that I-JSON keeps exact (RFC 9535 section 2.1).
	maxInteger = 1<<53 - 1
)

var (
	integerSyntax = regexp.MustCompile(`^(0|-?[1-9][0-9]*)`)
	numberSyntax  = regexp.MustCompile(`^-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?`)
)

// scanner keeps its first error and then stands at the end of the text, so that every loop over it ends.
type scanner struct {
	text string
	at   int
	err  error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		position := utf8.RuneCountInString(s.text[:s.at]) + 1
		s.err = fmt.Errorf("JSONPath %q: %s at character %d", s.text, fmt.Sprintf(format, args...), position)
	}
	s.at = len(s.text)
}

func (s *scanner) rest() string { return s.text[s.at:] }

// peek returns the next byte, and 0 at the end.
func (s *scanner) peek() byte {
	if s.at == len(s.text) {
		return 0
	}
	return s.text[s.at]
}

func (s *scanner) take(token string) bool {
	found := strings.HasPrefix(s.rest(), token)
	if found {
		s.at += len(token)
	}
	return found
}

// takeSpaced takes the token and the blanks around it, or nothing.
func (s *scanner) takeSpaced(token string) bool {
	start := s.at
	s.skipBlanks()
	if !s.take(token) {
		s.at = start
		return false
	}
	s.skipBlanks()
	return true
}

func (s *scanner) takeMatch(syntax *regexp.Regexp) string {
	match := syntax.FindString(s.rest())
	s.at += len(match)
	return match
}

func (s *scanner) expect(token string) {
	s.skipBlanks()
	if !s.take(token) {
		s.fail("expected %q", token)
	}
}

func (s *scanner) skipBlanks() { s.at = len(s.text) - len(strings.TrimLeft(s.rest(), blanks)) }

// integer returns nil if no integer follows.
func (s *scanner) integer() *int64 {
	digits := s.takeMatch(integerSyntax)
	if digits == "" {
		return nil
	}
	value, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || value > maxInteger || value < -maxInteger {
		s.fail("%s is out of range", digits)
	}
	return &value
}

func (s *scanner) atQuote() bool { return s.peek() == '\'' || s.peek() == '"' }

func (s *scanner) quoted() string {
	quote := s.peek()
	s.at++
	var text []byte
	for s.at < len(s.text) {
		b := s.peek()
		s.at++
		switch {
		case b == quote:
			return string(text)
		case b == '\\':
			text = utf8.AppendRune(text, s.escape(quote))
		case b < ' ':
			s.fail("a control character must be escaped")
		default:
			text = append(text, b)
		}
	}
	s.fail("missing closing quote")
	return ""
}

func (s *scanner) escape(quote byte) rune {
	if i := strings.IndexByte(`bfnrt/\`+string(quote), s.peek()); i >= 0 {
		s.at++
		return rune(("\b\f\n\r\t/\\" + string(quote))[i])
	}
	r := s.codeUnit("u")
	if utf16.IsSurrogate(r) {
		if r = utf16.DecodeRune(r, s.codeUnit(`\u`)); r == utf8.RuneError {
			s.fail("unpaired surrogate")
		}
	}
	return r
}

func (s *scanner) codeUnit(prefix string) rune {
	if s.take(prefix) && len(s.rest()) >= 4 {
		if unit, err := strconv.ParseUint(s.rest()[:4], 16, 16); err == nil {
			s.at += 4
			return rune(unit)
		}
	}
	s.fail("invalid escape")
	return 0
}
