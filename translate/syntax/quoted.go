package syntax

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// barredFromIRI holds the bytes that IRIREF excludes, written plainly or as an escape.
var barredFromIRI = func() (table [256]bool) {
	for b := range table {
		table[b] = b <= ' ' || strings.IndexByte("<>\"{}|^`\\", byte(b)) >= 0
	}
	return table
}()

// scanIRI reads an IRI reference. In SPARQL, a "<" that starts none is an operator.
func (l *Lexer) scanIRI(start int) {
	end := l.skipIRICharacters(start + 1)
	switch {
	case l.at(end) == '>':
		l.emit(IRIRef, l.unescape(start+1, end, IRIRef), end+1)
	case l.language == SPARQL:
		l.scanSymbol(start)
	default:
		l.failInIRI(start)
	}
}

func (l *Lexer) skipIRICharacters(i int) int {
	for i < len(l.text) && (!barredFromIRI[l.text[i]] || l.text[i] == '\\') {
		i++
	}
	return i
}

// failInIRI says why the "<" at start begins no IRI.
func (l *Lexer) failInIRI(start int) {
	switch end := l.skipIRICharacters(start + 1); l.at(end) {
	case 0, '\n', '\r':
		l.Fail(start, "this IRI has no closing '>'")
	default:
		l.Fail(end, "an IRI cannot hold %q", l.text[end])
	}
}

func (l *Lexer) scanString(start int) {
	quote := l.text[start : start+1]
	if l.at(start+1) == quote[0] && l.at(start+2) == quote[0] {
		quote = l.text[start : start+3]
	}
	long, first := len(quote) > 1, start+len(quote)
	for i := first; i < len(l.text); i++ {
		switch b := l.text[i]; {
		case b == '\\':
			i++
		case b == quote[0] && strings.HasPrefix(l.text[i:], quote):
			if long {
				l.line += countLineBreaks(l.text[first:i])
			}
			l.emit(String, l.unescape(first, i, String), i+len(quote))
			return
		case !long && (b == '\n' || b == '\r'):
			l.Fail(start, "this string has no closing %s on its line", quote)
			return
		}
	}
	l.Fail(start, "this string has no closing %s", quote)
}

// unescape returns the value of the text between the offsets, which is that of a String or an IRIRef.
func (l *Lexer) unescape(start, end int, kind Kind) string {
	rest := l.text[start:end]
	if strings.IndexByte(rest, '\\') < 0 {
		return rest
	}
	var value strings.Builder
	value.Grow(len(rest))
	for l.err == nil {
		plain, _, escaped := strings.Cut(rest, `\`)
		value.WriteString(plain)
		if rest = rest[len(plain):]; !escaped {
			break
		}
		r, size := l.readEscape(end-len(rest), end, kind)
		value.WriteRune(r)
		rest = rest[size:]
	}
	return value.String()
}

// readEscape decodes the escape at start, which must not reach past end.
func (l *Lexer) readEscape(start, end int, kind Kind) (r rune, size int) {
	switch letter := l.at(start + 1); letter {
	case 'u':
		size = len(`\uXXXX`)
	case 'U':
		size = len(`\UXXXXXXXX`)
	default:
		if i := strings.IndexByte(`tbnrf"'\`, letter); i >= 0 && kind == String {
			return rune("\t\b\n\r\f\"'\\"[i]), 2
		}
		if kind == String {
			l.Fail(start, `invalid escape; a backslash itself is written \\`)
		}
		l.Fail(start, `an IRI allows only the escapes \u and \U`)
		return 0, 0
	}
	written := l.text[start:min(start+size, end)]
	code, err := strconv.ParseUint(written[2:], 16, 32)
	switch r = rune(code); {
	case err != nil || len(written) < size:
		l.Fail(start, "expected %d hexadecimal digits after %s", size-2, written[:2])
	case !utf8.ValidRune(r):
		l.Fail(start, "%s is not a Unicode character", written)
	case kind == IRIRef && r < utf8.RuneSelf && barredFromIRI[r]:
		l.Fail(start, "an IRI cannot hold %q", r)
	}
	return r, len(written)
}
