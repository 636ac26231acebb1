package syntax

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// Kind is a kind of token.
type Kind uint8

// The kinds of token, each with what its Text holds.
const (
	End          Kind = iota
	IRIRef            // the reference, unescaped and unresolved
	PrefixedName      // the local part, unescaped
	BlankLabel        // the label without "_:"
	Variable          // the name without "?" or "$"
	String            // the value, unescaped
	LanguageTag       // the tag without "@"; Turtle's @prefix and @base too
	Integer           // the number as written, with its sign
	Decimal           // the same
	Double            // the same
	Word              // a keyword as written
	Symbol            // punctuation or an operator
)

// Token is a terminal of the Turtle and SPARQL grammars.
type Token struct {
	Kind Kind
	Text string
	// Prefix is that of a PrefixedName, without the colon.
	Prefix string
	// Start and End are byte offsets, and Line is the line of Start.
	Start, End, Line int
}

// Language is the language of a text.
type Language uint8

// The languages. They differ in that "<" can be an operator in SPARQL.
const (
	Turtle Language = iota
	SPARQL
)

// Lexer reads one token at a time.
//
// The first failure sticks: from then on Token is End, so a parser's loops run out without checking for errors,
// and the parser asks for Err once, when it is done. The escapes \u and \U are read in IRIs and strings only.
type Lexer struct {
	// Token is the next token, not yet consumed.
	Token Token
	// Consumed is the offset of the end of the token before it.
	Consumed int

	file, text string
	language   Language
	line       int
	// colonFreeUntil is the end of a run of name characters that is known to be no prefix. Without it, each word
	// of "true-true-true" would scan the whole run.
	colonFreeUntil int
	err            error
}

// NewLexer returns a lexer at the first token of text.
func NewLexer(file, text string, language Language) *Lexer {
	l := &Lexer{file: file, text: text, language: language, line: 1}
	if strings.HasPrefix(text, byteOrderMark) {
		l.Token.End = len(byteOrderMark)
	}
	if !utf8.ValidString(text) {
		l.Fail(firstInvalidByte(text), "the text is not valid UTF-8")
	}
	l.Next()
	return l
}

func firstInvalidByte(text string) int {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			return i
		}
	}
	return len(text)
}

// Err returns the first failure, which is an *Error, or nil.
func (l *Lexer) Err() error { return l.err }

// Fail records an error at the offset, unless there is one already, and ends the input.
func (l *Lexer) Fail(offset int, format string, args ...any) {
	if l.err == nil {
		l.err = ErrorAt(l.file, l.text, offset, fmt.Sprintf(format, args...))
	}
	l.Token = Token{Start: len(l.text), End: len(l.text), Line: l.line}
}

// Written returns the next token as the text has it.
func (l *Lexer) Written() string { return l.text[l.Token.Start:l.Token.End] }

// Seek moves on to the token at or after an offset. Lines are no longer counted right.
func (l *Lexer) Seek(offset int) {
	l.Token.End, l.colonFreeUntil = offset, 0
	l.Next()
}

// Next consumes the token.
func (l *Lexer) Next() {
	l.Consumed = l.Token.End
	start := l.skipSpace(l.Token.End)
	l.Token = Token{Start: start, End: start, Line: l.line}
	if start == len(l.text) {
		return
	}
	switch b := l.text[start]; {
	case b == '<':
		l.scanIRI(start)
	case b == '"' || b == '\'':
		l.scanString(start)
	case b == '@':
		l.scanLanguageTag(start)
	case b == '?' || b == '$':
		l.scanVariable(start)
	case b == '_' && l.at(start+1) == ':':
		l.scanBlankLabel(start)
	case b == ':' || l.nameCharacter(start, nameBase) > 0:
		l.scanName(start)
	case isDigit(b) || b == '+' || b == '-' || b == '.':
		l.scanNumber(start)
	default:
		l.scanSymbol(start)
	}
}

// emit completes the token, unless scanning it failed.
func (l *Lexer) emit(kind Kind, text string, end int) {
	if l.err == nil {
		l.Token.Kind, l.Token.Text, l.Token.End = kind, text, end
	}
}

// at returns the byte at the offset, or 0 past the end.
func (l *Lexer) at(offset int) byte {
	if offset < len(l.text) {
		return l.text[offset]
	}
	return 0
}

func (l *Lexer) skipSpace(i int) int {
	for ; i < len(l.text); i++ {
		switch l.text[i] {
		case ' ', '\t':
		case '\n':
			l.line++
		case '\r':
			if l.at(i+1) != '\n' {
				l.line++
			}
		case '#':
			for i+1 < len(l.text) && l.text[i+1] != '\n' && l.text[i+1] != '\r' {
				i++
			}
		default:
			return i
		}
	}
	return i
}

func (l *Lexer) scanSymbol(start int) {
	switch pair := l.text[start:min(start+2, len(l.text))]; pair {
	case "^^", "||", "&&", "!=", "<=", ">=":
		l.emit(Symbol, pair, start+2)
	default:
		if strings.IndexByte(".,;[](){}*/+-=<>!|^?", pair[0]) < 0 {
			r, _ := utf8.DecodeRuneInString(l.text[start:])
			l.Fail(start, "unexpected character %q", r)
		}
		l.emit(Symbol, pair[:1], start+1)
	}
}

// scanNumber reads a number, or else the sign or dot as a symbol.
func (l *Lexer) scanNumber(start int) {
	digits := start
	if b := l.text[start]; b == '+' || b == '-' {
		digits++
	}
	kind, end := Integer, l.skip(digits, isDigit)
	if l.at(end) == '.' && (isDigit(l.at(end+1)) || end > digits && l.skipExponent(end+1) > end+1) {
		kind, end = Decimal, l.skip(end+1, isDigit)
	}
	if end == digits {
		l.scanSymbol(start)
		return
	}
	if exponentEnd := l.skipExponent(end); exponentEnd > end {
		kind, end = Double, exponentEnd
	}
	l.emit(kind, l.text[start:end], end)
}

func (l *Lexer) skipExponent(start int) int {
	if l.at(start)|0x20 != 'e' {
		return start
	}
	digits := start + 1
	if b := l.at(digits); b == '+' || b == '-' {
		digits++
	}
	if !isDigit(l.at(digits)) {
		return start
	}
	return l.skip(digits, isDigit)
}

func (l *Lexer) scanLanguageTag(start int) {
	end := l.skip(start+1, isLetter)
	if end == start+1 {
		l.Fail(start, "expected a language tag after '@'")
		return
	}
	for l.at(end) == '-' && isAlphanumeric(l.at(end+1)) {
		end = l.skip(end+1, isAlphanumeric)
	}
	l.emit(LanguageTag, l.text[start+1:end], end)
}

// skip returns the offset of the first byte from i on that fails the test.
func (l *Lexer) skip(i int, test func(byte) bool) int {
	for i < len(l.text) && test(l.text[i]) {
		i++
	}
	return i
}

func isLetter(b byte) bool       { return 'a' <= b|0x20 && b|0x20 <= 'z' }
func isDigit(b byte) bool        { return '0' <= b && b <= '9' }
func isAlphanumeric(b byte) bool { return isLetter(b) || isDigit(b) }
func isHex(b byte) bool          { return isDigit(b) || 'a' <= b|0x20 && b|0x20 <= 'f' }
