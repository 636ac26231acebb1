package mongoql

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// SyntaxError is a fault in the text of a query. Lines and columns count from 1, within that text.
type SyntaxError struct {
	Line, Column int
	Message      string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

// scanner reads the tokens of the shell's JavaScript. It keeps the first fault and then moves to the end of
// the text, so that callers need no check of their own to stop.
type scanner struct {
	text string
	at   int
	err  error
}

func (s *scanner) failAt(offset int, format string, arguments ...any) {
	if s.err == nil {
		before := s.text[:offset]
		s.err = &SyntaxError{
			Line:    1 + strings.Count(before, "\n"),
			Column:  1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]),
			Message: fmt.Sprintf(format, arguments...),
		}
	}
	s.at = len(s.text)
}

func (s *scanner) unexpected(wanted string) {
	found := "the end of the query"
	if s.peek() != 0 || s.at < len(s.text) {
		r, _ := utf8.DecodeRuneInString(s.text[s.at:])
		found = strconv.Quote(string(r))
	}
	s.failAt(s.at, "expected %s, found %s", wanted, found)
}

// skip passes white space and comments, and returns the offset of the next token.
func (s *scanner) skip() int {
	for {
		s.while(func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
		switch rest := s.text[s.at:]; {
		case strings.HasPrefix(rest, "//"):
			s.while(func(r rune) bool { return r != '\n' && r != '\r' })
		case strings.HasPrefix(rest, "/*"):
			if end := strings.Index(rest[2:], "*/"); end >= 0 {
				s.at += end + 4
			} else {
				s.failAt(s.at, "the comment is not closed")
			}
		default:
			return s.at
		}
	}
}

func (s *scanner) while(test func(rune) bool) string {
	start := s.at
	s.at = len(s.text) - len(strings.TrimLeftFunc(s.text[start:], test))
	return s.text[start:s.at]
}

// peek returns the first byte of the next token, or 0 at the end.
func (s *scanner) peek() byte {
	if s.skip() == len(s.text) {
		return 0
	}
	return s.text[s.at]
}

func (s *scanner) accept(punctuation byte) bool {
	if s.peek() != punctuation {
		return false
	}
	s.at++
	return true
}

func (s *scanner) expect(punctuation byte) {
	if !s.accept(punctuation) {
		s.unexpected(strconv.Quote(string(punctuation)))
	}
}

// list calls item for each member of a list whose opening bracket has been read. A comma may follow the last.
func (s *scanner) list(closing byte, item func()) {
	for s.err == nil && !s.accept(closing) {
		item()
		if !s.accept(',') && s.peek() != closing {
			s.unexpected(fmt.Sprintf(`"," or "%c"`, closing))
		}
	}
}

func isNameRune(r rune) bool {
	return r == '_' || r == '$' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func (s *scanner) name() string {
	s.skip()
	return s.while(isNameRune)
}

func isQuote(c byte) bool { return c == '"' || c == '\'' || c == '`' }

func (s *scanner) quoted() string {
	if !isQuote(s.peek()) {
		s.unexpected("a string")
		return ""
	}
	start := s.at
	s.at++
	var text []byte
	for s.at < len(s.text) {
		c := s.text[s.at]
		s.at++
		switch {
		case c == s.text[start]:
			return string(text)
		case c == '\\' && s.at < len(s.text):
			text = s.appendEscape(text)
		case c == '$' && s.text[start] == '`' && strings.HasPrefix(s.text[s.at:], "{"):
			s.failAt(s.at-1, "a template string cannot hold an expression here")
		default:
			text = append(text, c)
		}
	}
	s.failAt(start, "the string is not closed")
	return ""
}

func (s *scanner) appendEscape(text []byte) []byte {
	c := s.text[s.at]
	s.at++
	switch c {
	case '\r', '\n':
		if c == '\r' && strings.HasPrefix(s.text[s.at:], "\n") {
			s.at++
		}
		return text
	case 'x':
		return utf8.AppendRune(text, s.hexadecimal(2))
	case 'u':
		r := s.codePoint()
		if utf16.IsSurrogate(r) && strings.HasPrefix(s.text[s.at:], `\u`) {
			s.at += 2
			r = utf16.DecodeRune(r, s.codePoint())
		}
		return utf8.AppendRune(text, r)
	}
	if i := strings.IndexByte("bfnrtv0", c); i >= 0 {
		c = "\b\f\n\r\t\v\x00"[i]
	}
	return append(text, c)
}

func (s *scanner) codePoint() rune {
	if !strings.HasPrefix(s.text[s.at:], "{") {
		return s.hexadecimal(4)
	}
	s.at++
	r := s.hexadecimal(max(0, strings.IndexByte(s.text[s.at:], '}')))
	s.expect('}')
	return r
}

func (s *scanner) hexadecimal(digits int) rune {
	code, err := strconv.ParseUint(s.text[s.at:min(s.at+digits, len(s.text))], 16, 21)
	if err != nil || s.at+digits > len(s.text) {
		s.failAt(s.at, "the escape needs hexadecimal digits")
		return 0
	}
	s.at += digits
	return rune(code)
}

// regex reads /pattern/flags.
func (s *scanner) regex() (pattern, flags string) {
	start, inClass := s.at, false
	for s.at++; s.at < len(s.text) && s.text[s.at] != '\n'; s.at++ {
		switch c := s.text[s.at]; {
		case c == '\\':
			s.at++
		case c == '[' || c == ']':
			inClass = c == '['
		case c == '/' && !inClass:
			pattern = s.text[start+1 : s.at]
			s.at++
			return pattern, s.while(isNameRune)
		}
	}
	s.failAt(start, "the regular expression is not closed")
	return "", ""
}

// skipFunction passes the parameters and the body of a function. As JavaScript does, it tells a regular expression
// from a division by the token before the slash.
func (s *scanner) skipFunction(start int) {
	afterOperand := false
	for depth := 0; s.skip() < len(s.text); {
		switch c := s.peek(); {
		case isQuote(c):
			s.skipString(c)
			afterOperand = true
		case c == '/' && !afterOperand:
			s.regex()
			afterOperand = true
		default:
			if word := s.name(); word != "" {
				afterOperand = word != "return" && word != "typeof" && word != "case"
				continue
			}
			s.at++
			afterOperand = c == ')' || c == ']'
			switch c {
			case '{':
				depth++
			case '}':
				if depth--; depth <= 0 {
					return
				}
			}
		}
	}
	s.failAt(start, "the function is not closed")
}

func (s *scanner) skipString(quote byte) {
	for s.at++; s.at < len(s.text) && s.text[s.at] != quote; s.at++ {
		if s.text[s.at] == '\\' {
			s.at++
		}
	}
	s.at = min(s.at+1, len(s.text))
}
