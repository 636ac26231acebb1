package rdf

import (
	"bytes"
	"encoding/hex"
	"unicode/utf8"
)

// Encoding is the way in which a value's text enters a term. Every encoding is injective and works
// character by character, so the parts of a template can be encoded one at a time.
type Encoding uint8

const (
	// Verbatim leaves the text as it is.
	Verbatim Encoding = iota
	// IRISafe percent-encodes all but RFC 3987's iunreserved (R2RML section 7.3).
	IRISafe
	// URISafe percent-encodes all but RFC 3986's unreserved.
	URISafe
	// LabelSafe writes all but ASCII letters and digits as _XX, for a blank node label.
	LabelSafe
)

// The first letter of a blank node label tells where the node is from, so the families never collide.
const (
	// ValueLabelPrefix precedes the LabelSafe text of a value or template.
	ValueLabelPrefix = "b"
	// CollectionLabelPrefix starts the labels of list cells and containers.
	CollectionLabelPrefix = "l"
	// QueryLabelPrefix starts the labels that BNODE() and CONSTRUCT make.
	QueryLabelPrefix = "q"
	// ServiceLabelPrefix starts the labels of blank nodes from a remote endpoint.
	ServiceLabelPrefix = "s"
)

// keptBytes holds, for each encoding, the ASCII bytes that it leaves alone.
var keptBytes = func() (kept [LabelSafe + 1][256]bool) {
	for b := range 128 {
		alphanumeric := 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9'
		unreserved := alphanumeric || b == '-' || b == '.' || b == '_' || b == '~'
		kept[Verbatim][b], kept[IRISafe][b], kept[URISafe][b], kept[LabelSafe][b] = true, unreserved, unreserved, alphanumeric
	}
	return kept
}()

// Keeps reports whether text is ASCII that the encoding leaves as it is.
func (e Encoding) Keeps(text []byte) bool {
	kept := &keptBytes[e]
	for _, b := range text {
		if !kept[b] {
			return false
		}
	}
	return true
}

// CanProduce reports whether the byte may occur in encoded text.
func (e Encoding) CanProduce(b byte) bool {
	if b >= utf8.RuneSelf {
		return e == Verbatim || e == IRISafe
	}
	return keptBytes[e][b] || b == e.escapeByte()
}

func (e Encoding) escapeByte() byte {
	if e == LabelSafe {
		return '_'
	}
	return '%'
}

// Append appends the encoded form of text, which is valid UTF-8.
func (e Encoding) Append(dst, text []byte) []byte {
	if e == Verbatim {
		return append(dst, text...)
	}
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if keptBytes[e][text[0]] || e == IRISafe && IsUCSChar(r) {
			dst = append(dst, text[:size]...)
		} else {
			for _, b := range text[:size] {
				dst = append(dst, e.escapeByte(), upperHex[b>>4], upperHex[b&15])
			}
		}
		text = text[size:]
	}
	return dst
}

// Encode returns the encoded form of text.
func (e Encoding) Encode(text string) string { return string(e.Append(nil, []byte(text))) }

// Decode returns the one text that encodes to encoded, if there is one.
func (e Encoding) Decode(encoded string) (text string, ok bool) {
	if e == Verbatim || every(encoded, func(b byte) bool { return keptBytes[e][b] }) {
		return encoded, true
	}
	var decoded []byte
	for i := 0; i < len(encoded); i++ {
		if encoded[i] != e.escapeByte() {
			decoded = append(decoded, encoded[i])
			continue
		}
		var err error
		if decoded, err = hex.AppendDecode(decoded, []byte(encoded[i+1:min(i+3, len(encoded))])); err != nil {
			return "", false
		}
		i += 2
	}
	return string(decoded), utf8.Valid(decoded) && bytes.Equal(e.Append(nil, decoded), []byte(encoded))
}

// IsUCSChar reports whether r is a ucschar of RFC 3987: a character beyond ASCII that an IRI may hold.
func IsUCSChar(r rune) bool {
	switch {
	case r < 0x10000:
		return 0xA0 <= r && r <= 0xD7FF || 0xF900 <= r && r <= 0xFDCF || 0xFDF0 <= r && r <= 0xFFEF
	case 0xE0000 <= r && r < 0xE1000:
		return false
	default:
		return r < 0xF0000 && r&0xFFFF <= 0xFFFD
	}
}
