// Package extjson parses JSON text straight to BSON bytes, in one pass. It reads canonical, relaxed and legacy
// Extended JSON, and what MongoDB's shells print.
//
// It is not a supported API; use package jobs.
package extjson

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// ErrCutOff is the cause of an Error that more text might have prevented.
var ErrCutOff = errors.New("the JSON is cut off")

// Error is a fault at a byte offset of the text.
type Error struct {
	Offset int
	Cause  error
}

func (e *Error) Error() string { return fmt.Sprintf("at byte %d: %v", e.Offset+1, e.Cause) }

func (e *Error) Unwrap() error { return e.Cause }

// Parser holds buffers that are reused from call to call. The zero Parser is ready, for one goroutine.
// Its errors are of type *Error.
type Parser struct {
	// Lenient keeps an object that only looks like a wrapper, such as {"$date": "soon"}, as an object.
	// That suits JSON which need not come from MongoDB.
	Lenient bool
	// Nulls lists the strings that are read as null.
	Nulls []string

	text []byte
	at   int
	// out gets each value's bytes at its end. The type is known only afterwards, and is patched in.
	out     []byte
	scratch []byte
	depth   int
}

// ParseValue parses a text that is one JSON value.
func ParseValue(text []byte) (document.Value, error) {
	var p Parser
	data, valueType, end, err := p.AppendValue(make([]byte, 0, len(text)+16), text, 0)
	if err != nil {
		return document.Value{}, err
	}
	if p.at = SkipSpace(text, end); p.at < len(text) {
		return document.Value{}, p.expected("the end of the text")
	}
	return document.Value{Type: valueType, Data: data}, nil
}

// AppendValue appends the BSON of the value that starts at text[at], after any space, and returns where it ends.
// Invalid UTF-8 in strings is copied as it is.
func (p *Parser) AppendValue(dst, text []byte, at int) (out []byte, valueType bson.Type, end int, err error) {
	p.text, p.at, p.out, p.depth = text, at, dst, 0
	if valueType, err = p.value(); err != nil {
		return dst, 0, at, err
	}
	if len(p.out)-len(dst) > document.MaxSize {
		return dst, 0, at, &Error{Offset: at, Cause: document.ErrTooLarge}
	}
	return p.out, valueType, p.at, nil
}

// AppendDocument is AppendValue for a value that must be an object.
func (p *Parser) AppendDocument(dst, text []byte, at int) (out []byte, end int, err error) {
	out, valueType, end, err := p.AppendValue(dst, text, at)
	if err == nil && valueType != bson.TypeEmbeddedDocument {
		return dst, at, &Error{Offset: at, Cause: fmt.Errorf("expected a document, found a value of type %v", valueType)}
	}
	return out, end, err
}

// peek moves past any space, and returns the byte there, or 0 at the end.
func (p *Parser) peek() byte {
	if p.at = SkipSpace(p.text, p.at); p.at < len(p.text) {
		return p.text[p.at]
	}
	return 0
}

// next is peek for compact text, and is inlined. It returns 0 where peek is needed.
func (p *Parser) next() byte {
	if p.at < len(p.text) && !mayStartSpace[p.text[p.at]] {
		return p.text[p.at]
	}
	return 0
}

// take moves past c if it is next, and past one space after it. It is inlined.
func (p *Parser) take(c byte) bool {
	if p.at+1 >= len(p.text) || p.text[p.at] != c {
		return false
	}
	if p.at++; p.text[p.at] == ' ' {
		p.at++
	}
	return true
}

// separator is the slow way past the comma after a member. It stops at the closing bracket.
func (p *Parser) separator(closer byte) error {
	if c := p.peek(); c == ',' {
		p.at++
	} else if c != closer {
		return p.expected(`"," or "` + string(closer) + `"`)
	}
	return nil
}

func (p *Parser) value() (bson.Type, error) {
	c := p.next()
	if c == 0 {
		c = p.peek()
	}
	switch c {
	case '"', '\'':
		return p.quoted(c)
	case '{':
		return p.object()
	case '[':
		return bson.TypeArray, p.list(']')
	case '-', '+', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		return p.number()
	case '/':
		return bson.TypeRegex, p.regex()
	default:
		return p.word()
	}
}

func (p *Parser) quoted(quote byte) (bson.Type, error) {
	start := p.open()
	if p.at++; quote != '"' || !p.plain(p.at) {
		if err := p.restOfString(quote); err != nil {
			return 0, err
		}
	}
	if len(p.Nulls) > 0 && slices.Contains(p.Nulls, string(p.out[start+4:len(p.out)-1])) {
		p.out = p.out[:start]
		return bson.TypeNull, nil
	}
	binary.LittleEndian.PutUint32(p.out[start:], uint32(len(p.out)-start-4))
	return bson.TypeString, nil
}

// open leaves room for a length, and returns its place.
func (p *Parser) open() int {
	p.out = append(p.out, 0, 0, 0, 0)
	return len(p.out) - 4
}

// enter moves past an opening bracket.
func (p *Parser) enter() error {
	if p.depth++; p.depth > document.MaxDepth {
		return &Error{Offset: p.at, Cause: document.ErrTooDeep}
	}
	p.at++
	return nil
}

// leave moves past a closing bracket, and ends the document that was opened at start.
func (p *Parser) leave(start int) {
	p.depth--
	p.at++
	p.out = append(p.out, 0)
	binary.LittleEndian.PutUint32(p.out[start:], uint32(len(p.out)-start))
}

func (p *Parser) object() (bson.Type, error) {
	offset, start := p.at, p.open()
	if err := p.enter(); err != nil {
		return 0, err
	}
	for {
		c := p.next()
		if c == 0 {
			c = p.peek()
		}
		if c == '}' {
			break
		}
		typeAt := len(p.out)
		p.out = append(p.out, 0)
		if err := p.key(c); err != nil {
			return 0, err
		}
		valueType, err := p.value()
		if err != nil {
			return 0, err
		}
		p.out[typeAt] = byte(valueType)
		if !p.take(',') {
			if err := p.separator('}'); err != nil {
				return 0, err
			}
		}
	}
	p.leave(start)
	if firstName := start + 5; firstName < len(p.out) && p.out[firstName] == '$' {
		return p.unwrap(start, offset)
	}
	return bson.TypeEmbeddedDocument, nil
}

// list parses the items of an array, or the arguments of a call, as a BSON array.
func (p *Parser) list(closer byte) error {
	offset, start := p.at, p.open()
	if err := p.enter(); err != nil {
		return err
	}
	for index := int64(0); p.peek() != closer; index++ {
		typeAt := len(p.out)
		// Items grow most on their way to BSON, so that an array is refused before its end.
		if typeAt-start > document.MaxSize {
			return &Error{Offset: offset, Cause: document.ErrTooLarge}
		}
		p.out = append(strconv.AppendInt(append(p.out, 0), index, 10), 0)
		valueType, err := p.value()
		if err != nil {
			return err
		}
		p.out[typeAt] = byte(valueType)
		if !p.take(',') {
			if err := p.separator(closer); err != nil {
				return err
			}
		}
	}
	p.leave(start)
	return nil
}

func (p *Parser) expected(what string) error { return Unexpected(p.text, p.at, what) }

// Unexpected returns the error for a text that lacks what it needs at text[at].
func Unexpected(text []byte, at int, what string) error {
	if at >= len(text) {
		return &Error{Offset: len(text), Cause: fmt.Errorf("%w: expected %s", ErrCutOff, what)}
	}
	_, size := utf8.DecodeRune(text[at:])
	return &Error{Offset: at, Cause: fmt.Errorf("expected %s, found %q", what, text[at:at+size])}
}
