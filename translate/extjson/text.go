package extjson

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/bits"
	"unicode/utf16"
	"unicode/utf8"
)

// Eight bytes are tested at once, as the lanes of a word.
const (
	lanes    = 0x0101010101010101
	highBits = lanes * 0x80
	lowBits  = lanes * 0x7F
)

// AppendKey appends the name of the object member at text[at], and returns the place after its colon.
func (p *Parser) AppendKey(dst, text []byte, at int) (out []byte, end int, err error) {
	p.text, p.at, p.out = text, at, dst
	if err := p.key(p.peek()); err != nil {
		return dst, at, err
	}
	return p.out[:len(p.out)-1], p.at, nil
}

// key writes the name that starts with first, and a zero, and moves past the colon.
func (p *Parser) key(first byte) error {
	offset, start := p.at, len(p.out)
	if first != '"' || !p.plain(offset+1) {
		if err := p.unusualKey(first, offset, start); err != nil {
			return err
		}
	}
	if p.take(':') {
		return nil
	}
	if p.peek() != ':' {
		return p.expected(`":"`)
	}
	p.at++
	return nil
}

// unusualKey finishes a name that starts at text[offset], and at out[start].
func (p *Parser) unusualKey(first byte, offset, start int) error {
	if first != '"' && first != '\'' {
		name := p.name()
		if len(name) == 0 {
			return p.expected("a field name")
		}
		p.out = append(append(p.out, name...), 0)
		return nil
	}
	p.at = max(p.at, offset+1)
	if err := p.restOfString(first); err != nil {
		return err
	}
	if bytes.IndexByte(p.out[start:len(p.out)-1], 0) >= 0 {
		return &Error{Offset: offset, Cause: errors.New("a field name cannot hold the character U+0000")}
	}
	return nil
}

// plain copies a string in double quotes from text[at] on, a word at a time. If it reaches the closing quote,
// it writes a zero, moves past the quote and returns true. It stops before an escape, and near the text's end.
func (p *Parser) plain(at int) bool {
	text, out := p.text, p.out
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		out = binary.LittleEndian.AppendUint64(out, word)
		// A borrow can mark lanes wrongly, but only after the first quote, backslash or control character.
		stops := (((word ^ lanes*'"') - lanes) | ((word ^ lanes*'\\') - lanes) | (word - lanes*' ')) &^ word & highBits
		if stops == 0 {
			continue
		}
		length := bits.TrailingZeros64(stops) >> 3
		out, at = out[:len(out)-8+length], at+length
		if text[at] != '"' {
			break
		}
		p.out, p.at = append(out, 0), at+1
		return true
	}
	p.out, p.at = out, at
	return false
}

// restOfString writes what is left of a string, and a zero.
func (p *Parser) restOfString(quote byte) error {
	for quote != '"' || !p.plain(p.at) {
		if p.at == len(p.text) || p.text[p.at] < ' ' && p.text[p.at] != '\t' {
			return p.expected("the string's closing quote")
		}
		c := p.text[p.at]
		p.at++
		switch c {
		case quote:
			p.out = append(p.out, 0)
			return nil
		case '\\':
			if err := p.escape(); err != nil {
				return err
			}
		default:
			p.out = append(p.out, c)
		}
	}
	return nil
}

var escapes = [256]byte{
	'"': '"', '\'': '\'', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v',
}

func (p *Parser) escape() error {
	switch {
	case p.at < len(p.text) && escapes[p.text[p.at]] != 0:
		p.out = append(p.out, escapes[p.text[p.at]])
		p.at++
		return nil
	case p.accept("u"):
		return p.codePoint(4)
	case p.accept("x"):
		return p.codePoint(2)
	default:
		return p.expected(`an escape such as \n or \\`)
	}
}

func (p *Parser) codePoint(digits int) error {
	r, ok := p.hex(digits)
	if !ok {
		return p.expected("a hex digit")
	}
	if !utf16.IsSurrogate(r) {
		p.out = utf8.AppendRune(p.out, r)
		return nil
	}
	afterFirst := p.at
	if p.accept(`\u`) {
		second, ok := p.hex(4)
		if pair := utf16.DecodeRune(r, second); ok && pair != utf8.RuneError {
			p.out = utf8.AppendRune(p.out, pair)
			return nil
		}
	}
	// Half a pair is no character. It becomes invalid UTF-8, so that it is reported rather than replaced.
	p.out, p.at = append(p.out, 0xE0|byte(r>>12), 0x80|byte(r>>6)&0x3F, 0x80|byte(r)&0x3F), afterFirst
	return nil
}

func (p *Parser) hex(digits int) (r rune, ok bool) {
	for ; digits > 0 && p.at < len(p.text); digits, p.at = digits-1, p.at+1 {
		switch c := p.text[p.at]; {
		case isDigit(c):
			r = r<<4 | rune(c-'0')
		case c|0x20 >= 'a' && c|0x20 <= 'f':
			r = r<<4 | rune(c|0x20-'a'+10)
		default:
			return 0, false
		}
	}
	return r, digits == 0
}

func (p *Parser) accept(prefix string) bool {
	if !hasPrefix(p.text[p.at:], prefix) {
		return false
	}
	p.at += len(prefix)
	return true
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// name moves past a bare word, which may be empty.
func (p *Parser) name() []byte {
	start := p.at
	for p.at < len(p.text) && isNameByte(p.text[p.at]) {
		p.at++
	}
	return p.text[start:p.at]
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isLetter(c byte) bool { return c|0x20-'a' < 26 }

func isNameByte(c byte) bool {
	return isLetter(c) || isDigit(c) || c == '_' || c == '$' || c == '.' || c >= utf8.RuneSelf
}
