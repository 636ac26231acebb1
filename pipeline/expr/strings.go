package expr

import (
	"bytes"
	"encoding/hex"
	"hash"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
	"golang.org/x/text/transform"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

var (
	strStarts = stringTest(bytes.HasPrefix)
	strEnds   = stringTest(bytes.HasSuffix)
	contains  = stringTest(bytes.Contains)
	strBefore = stringCut(func(before, _ []byte) []byte { return before })
	strAfter  = stringCut(func(_, after []byte) []byte { return after })
	upperCase = changeCase(cases.Upper, unicode.ToUpper)
	lowerCase = changeCase(cases.Lower, unicode.ToLower)
)

// compatible applies https://www.w3.org/TR/sparql11-query/#func-arg-compatibility.
func compatible(a, b *cursor) bool {
	return a.isString() && (b.isSimple() || a.shape.GeneralID == b.shape.GeneralID)
}

func stringTest(test func(text, part []byte) bool) kernel {
	return truthKernel(func(args operands) truth {
		if !compatible(args[0], args[1]) {
			return failed
		}
		return truthOf(test(args[0].text, args[1].text))
	})
}

func stringCut(choose func(before, after []byte) []byte) kernel {
	return termKernel(func(out *output, args operands) column.ShapeID {
		if !compatible(args[0], args[1]) {
			return column.Unbound
		}
		before, after, found := bytes.Cut(args[0].text, args[1].text)
		if !found {
			return column.String
		}
		out.text = append(out.text, choose(before, after)...)
		return args[0].shape.GeneralID
	})
}

func strLen(args operands) xsd.Number {
	if !args[0].isString() {
		return xsd.Number{}
	}
	return xsd.NewInteger(int64(countCharacters(args[0].text)))
}

func countCharacters(text []byte) (count int) {
	for _, b := range text {
		if utf8.RuneStart(b) {
			count++
		}
	}
	return count
}

func substr(out *output, args operands) column.ShapeID {
	text, start := args[0].text, args[1].number(out.row)
	if !args[0].isString() || start.Space() != xsd.Integer {
		return column.Unbound
	}
	if len(args) == 3 {
		length := args[2].number(out.row)
		if length.Space() != xsd.Integer {
			return column.Unbound
		}
		text = text[:byteOffset(text, start.Add(length))]
	}
	out.text = append(out.text, text[byteOffset(text, start):]...)
	return args[0].shape.GeneralID
}

// byteOffset finds the character at a position, counted from 1, or the nearer end of the text.
func byteOffset(text []byte, position xsd.Number) int {
	offset := 0
	for skipped := position.Float64() - 1; skipped > 0 && offset < len(text); skipped-- {
		_, size := utf8.DecodeRune(text[offset:])
		offset += size
	}
	return offset
}

// changeCase uses Unicode's full mappings, under which "ß" becomes "SS".
func changeCase(newCaser func(language.Tag, ...cases.Option) cases.Caser, simple func(rune) rune) kernel {
	var ascii [utf8.RuneSelf]byte
	for b := range ascii {
		ascii[b] = byte(simple(rune(b)))
	}
	return func(f frame, args []vector) vector {
		// A caser has state, so no two goroutines may share one.
		var caser transform.Transformer = newCaser(language.Und)
		return termKernel(func(out *output, args operands) column.ShapeID {
			if !args[0].isString() {
				return column.Unbound
			}
			for _, b := range args[0].text {
				if b >= utf8.RuneSelf {
					out.text, _, _ = transform.Append(caser, out.text[:0], args[0].text)
					break
				}
				out.text = append(out.text, ascii[b])
			}
			return args[0].shape.GeneralID
		})(f, args)
	}
}

func encodeForURI(out *output, args operands) column.ShapeID {
	if !args[0].isString() {
		return column.Unbound
	}
	out.text = rdf.URISafe.Append(out.text, args[0].text)
	return column.String
}

func concat(out *output, args operands) column.ShapeID {
	shape := column.String
	for i, arg := range args {
		switch {
		case !arg.isString():
			return column.Unbound
		case i == 0:
			shape = arg.shape.GeneralID
		case arg.shape.GeneralID != shape:
			shape = column.String
		}
		out.text = append(out.text, arg.text...)
	}
	return shape
}

// langMatches is the basic filtering of RFC 4647.
func langMatches(args operands) truth {
	if !args[0].isSimple() || !args[1].isSimple() {
		return failed
	}
	tag, wanted := args[0].text, args[1].text
	if string(wanted) == "*" {
		return truthOf(len(tag) > 0)
	}
	if len(tag) > len(wanted) && tag[len(wanted)] == '-' {
		tag = tag[:len(wanted)]
	}
	return truthOf(bytes.EqualFold(tag, wanted))
}

func digest(newHash func() hash.Hash) kernel {
	return func(f frame, args []vector) vector {
		hasher := newHash()
		sum := make([]byte, 0, hasher.Size())
		return termKernel(func(out *output, args operands) column.ShapeID {
			if !args[0].isSimple() {
				return column.Unbound
			}
			hasher.Reset()
			hasher.Write(args[0].text)
			out.text = hex.AppendEncode(out.text, hasher.Sum(sum))
			return column.String
		})(f, args)
	}
}
