package extjson

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

const byteOrderMark = "\uFEFF"

var mayStartSpace = [256]bool{' ': true, '\t': true, '\n': true, '\r': true, '/': true, 0xEF: true}

// SkipSpace returns the first place from at on that is not white space, a comment or a byte-order mark
// (which files that were joined have in their midst). It stops at a /* that is not closed.
func SkipSpace(text []byte, at int) int {
	for at < len(text) && mayStartSpace[text[at]] {
		rest := text[at:]
		switch {
		case rest[0] <= ' ':
			at++
			if len(rest) > 8 {
				at += bits.TrailingZeros64(binary.LittleEndian.Uint64(rest[1:])^lanes*' ') >> 3
			}
		case hasPrefix(rest, "//"):
			line, _, _ := bytes.Cut(rest, []byte("\n"))
			at += len(line)
		case hasPrefix(rest, "/*"):
			length := bytes.Index(rest[2:], []byte("*/"))
			if length < 0 {
				return at
			}
			at += length + 4
		case hasPrefix(rest, byteOrderMark):
			at += len(byteOrderMark)
		default:
			return at
		}
	}
	return at
}

// SkipNested returns the end of the object or array that starts at text[at], and false if the text ends first.
// It is several times faster than parsing, since it only counts the brackets outside strings. Its answer
// is right for whatever the Parser accepts, and arbitrary otherwise.
func SkipNested(text []byte, at int) (end int, closed bool) {
	depth, quotes := 0, 0
	for {
		at, quotes = nextMark(text, at, quotes)
		if at >= len(text) {
			return len(text), false
		}
		c := text[at]
		at++
		switch {
		case c == '\\':
			at++
		case quotes&1 != 0:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			if depth--; depth == 0 {
				return at, true
			}
		case c == '\'':
			at = closingQuote(text, at) + 1
		case c == '/':
			at = skipSlash(text, at-1)
		}
	}
}

// nextMark finds the next backslash or, outside strings, the next of [ ] { } | ' and /. It counts the double
// quotes on its way, and an odd count means a string. Near the end it stops at every other byte.
func nextMark(text []byte, at, quotes int) (int, int) {
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		low, ascii := word&lowBits, ^word&highBits
		folded := low | lanes*0x20
		bracket := (folded + lanes*(0x80-'{')) &^ (folded + lanes*(0x7F-'}'))
		slashOrApostrophe := lanesEqual(low|lanes*0x08, '/')
		// The product has in each lane the number of quotes up to there.
		counts := ((lanesEqual(low, '"')&ascii)>>7 + uint64(quotes&1)) * lanes
		if marks := ascii & ((bracket|slashOrApostrophe)&^(counts<<7) | lanesEqual(low, '\\')); marks != 0 {
			shift := bits.TrailingZeros64(marks) &^ 7
			return at + shift>>3, int(counts >> shift & 1)
		}
		quotes = int(counts >> 56)
	}
	for ; at < len(text) && text[at] == '"'; at++ {
		quotes++
	}
	return at, quotes
}

// lanesEqual sets the high bit of each lane that holds c. No lane of low has its own high bit set.
func lanesEqual(low uint64, c byte) uint64 { return ^((low ^ lanes*uint64(c)) + lowBits) }

func closingQuote(text []byte, at int) int {
	for ; at < len(text) && text[at] != '\''; at++ {
		if text[at] == '\\' {
			at++
		}
	}
	return at
}

// skipSlash moves past a comment or the pattern of a regular expression.
func skipSlash(text []byte, at int) int {
	if end := SkipSpace(text, at); end > at {
		return end
	}
	return patternEnd(text, at) + 1
}

// patternEnd returns the slash that closes the one at text[at], or else the end of the line or the text.
func patternEnd(text []byte, at int) int {
	if hasPrefix(text[at:], "/*") {
		return len(text)
	}
	inClass := false
	for at++; at < len(text); at++ {
		switch c := text[at]; {
		case c == '\n' || c == '/' && !inClass:
			return at
		case c == '\\' && !hasPrefix(text[at+1:], "\n"):
			at++
		case c == '[' || c == ']':
			inClass = c == '['
		}
	}
	return len(text)
}
