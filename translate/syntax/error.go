// Package syntax holds the lexer that Turtle and SPARQL share, and errors that show a place in a text.
//
// It is not a supported API; use package jobs.
package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// shownAround is the number of characters that an error shows on each side of its column, in a long line.
const shownAround = 60

const byteOrderMark = "\uFEFF"

// Error is a fault at a place in a text.
type Error struct {
	File string
	// Line and Column count from 1, and Column counts characters.
	Line, Column int
	Message      string
	// Source is the line itself.
	Source string
}

// ErrorAt returns the error at this byte offset of text.
func ErrorAt(file, text string, offset int, message string) *Error {
	offset = min(max(offset, 0), len(text))
	start := strings.LastIndexAny(text[:offset], "\r\n") + 1
	if start == 0 && strings.HasPrefix(text[:offset], byteOrderMark) {
		start = len(byteOrderMark)
	}
	source := text[start:]
	if end := strings.IndexAny(source, "\r\n"); end >= 0 {
		source = source[:end]
	}
	return &Error{
		File:    file,
		Line:    1 + countLineBreaks(text[:offset]),
		Column:  1 + utf8.RuneCountInString(text[start:offset]),
		Message: message,
		Source:  source,
	}
}

// countLineBreaks counts LF, CRLF and lone CR.
func countLineBreaks(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// Error gives "file:line:column: message", and below it the line with a caret under the column.
func (e *Error) Error() string {
	heading := fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message)
	if e.File != "" {
		heading = e.File + ":" + heading
	}
	if strings.TrimSpace(e.Source) == "" {
		return heading
	}
	before, after := e.excerpt()
	return heading + "\n  " + before + after + "\n  " + blankOut(before) + "^"
}

// excerpt returns the part of the line that is shown, split at the column.
func (e *Error) excerpt() (before, after string) {
	first := 1
	if e.Column > 2*shownAround {
		first = e.Column - shownAround
		before = "..."
	}
	last := max(e.Column+shownAround, 2*shownAround)
	column := 0
	for _, r := range e.Source {
		if r != '\t' && unicode.IsControl(r) {
			r = utf8.RuneError // a terminal would obey it
		}
		switch column++; {
		case column > last:
			return before, after + "..."
		case column >= e.Column:
			after += string(r)
		case column >= first:
			before += string(r)
		}
	}
	return before, after
}

// blankOut returns white space that a terminal shows as wide as text.
func blankOut(text string) string {
	var blank strings.Builder
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case r == '\t':
			blank.WriteByte('\t')
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			blank.WriteString("  ")
		case !unicode.Is(unicode.Mn, r):
			blank.WriteByte(' ')
		}
	}
	return blank.String()
}

// Clip shortens a user's text for a message, to the start of its first line.
func Clip(text string) string {
	count := 0
	for i, r := range text {
		if count++; count > shownAround || unicode.IsControl(r) {
			return text[:i] + "..."
		}
	}
	return text
}
