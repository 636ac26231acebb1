package rdf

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

// AppendEscaped appends text as it stands between the quotes of an N-Triples literal.
func AppendEscaped(dst, text []byte) []byte {
	start := 0
	for i, b := range text {
		letter := literalEscapes[b]
		if letter == 0 {
			continue
		}
		dst = append(append(dst, text[start:i]...), '\\', letter)
		if letter == 'u' {
			dst = append(dst, '0', '0', upperHex[b>>4], upperHex[b&15])
		}
		start = i + 1
	}
	return append(dst, text[start:]...)
}
