package rdf

import "encoding/binary"

const upperHex = "0123456789ABCDEF"

// literalEscapes holds, for each byte that canonical N-Triples escapes, the letter after the backslash.
var literalEscapes = func() (table [256]byte) {
	for b := range 0x20 {
		table[b] = 'u'
	}
	table[0x7f] = 'u'
	table['\b'], table['\t'], table['\n'], table['\f'], table['\r'] = 'b', 't', 'n', 'f', 'r'
	table['"'], table['\\'] = '"', '\\'
	return table
}()

// skipPlain returns the offset of the next byte that must be escaped, or the text's length. It tests eight at a time:
// to subtract from a byte sets its high bit only if the byte was less, or had that bit.
func skipPlain(text []byte, at int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		if ((word-' '*ones)|((word^'"'*ones)-ones)|((word^'\\'*ones)-ones)|((word^0x7f*ones)-ones))&^word&highs != 0 {
			break
		}
	}
	for at < len(text) && literalEscapes[text[at]] == 0 {
		at++
	}
	return at
}

// AppendEscaped appends text as it stands between the quotes of an N-Triples literal.
func AppendEscaped(dst, text []byte) []byte {
	start := 0
	for i := skipPlain(text, 0); i < len(text); i = skipPlain(text, i+1) {
		b := text[i]
		letter := literalEscapes[b]
		dst = append(append(dst, text[start:i]...), '\\', letter)
		if letter == 'u' {
			dst = append(dst, '0', '0', upperHex[b>>4], upperHex[b&15])
		}
		start = i + 1
	}
	return append(dst, text[start:]...)
}
