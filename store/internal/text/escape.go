package text

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Replacing returns the escape that replaces these ASCII bytes.
func Replacing(replacements map[byte]string) Escape {
	var replaced [256]bool
	var table [utf8.RuneSelf]string
	for b, replacement := range replacements {
		replaced[b], table[b] = true, replacement
	}
	return func(dst, text []byte) []byte {
		start := 0
		for i, b := range text {
			if replaced[b] {
				dst = append(append(dst, text[start:i]...), table[b]...)
				start = i + 1
			}
		}
		return append(dst, text[start:]...)
	}
}

// XML escapes the text of an element or an attribute. A carriage return would be read back as a line feed.
var XML = Replacing(map[byte]string{'&': "&amp;", '<': "&lt;", '>': "&gt;", '"': "&quot;", '\r': "&#13;"})

// checkXML refuses the characters that XML 1.0 cannot hold, even as references.
func checkXML(value []byte) error {
	for i, b := range value {
		r := rune(b)
		if b == 0xEF {
			r, _ = utf8.DecodeRune(value[i:])
		}
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF {
			return fmt.Errorf("XML cannot hold the character %U in %.80q; any other format can", r, string(value))
		}
	}
	return nil
}

// XMLLiteral spells a literal as the rest of an element, whose start tag is open and takes its language or datatype.
func XMLLiteral(open string, shape *rdf.Shape, datatypeAttribute, closing string) Spelling {
	escaped := *shape
	escaped.Datatype = XML.String(shape.Datatype)
	if attribute := Annotation(&escaped, ` xml:lang="`, " "+datatypeAttribute+`="`); attribute != "" {
		open += attribute + `"`
	}
	spelling := Whole(shape, appendXMLText).Checked(shape, checkXML)
	spelling.Open, spelling.Close = open+">", closing
	return spelling
}

var xmlSpaces = Replacing(map[byte]string{' ': "&#32;", '\t': "&#9;", '\n': "&#10;", '\r': "&#13;"})

// appendXMLText writes the white space at either end as references, since some readers trim it.
func appendXMLText(dst, text []byte) []byte {
	const spaces = " \t\n\r"
	start := len(text) - len(bytes.TrimLeft(text, spaces))
	end := start + len(bytes.TrimRight(text[start:], spaces))
	return xmlSpaces(XML(xmlSpaces(dst, text[:start]), text[start:end]), text[end:])
}
