package pushdown

// The server tests patterns and the order of texts on strings only. A value of any other type passes whenever
// its type can be written in a way that would.

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

const (
	letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	// maxPattern is how many bytes of a text are searched for. More would hardly exclude another document.
	maxPattern = 200
)

// script tells how values of some types are written: as one of the words or, from one of the first characters to one
// of the last, in the alphabet. The empty alphabet is any.
type script struct {
	types                 typeSet
	words                 []string
	first, alphabet, last string
}

var scripts = []script{
	{numberTypes, []string{"NaN", "INF", "-INF"}, "-" + digits, "-.E" + digits, digits},
	{types: typesOf(bson.TypeBoolean), words: []string{"true", "false"}},
	{typesOf(bson.TypeDateTime), nil, "-" + digits, "-:.TZ" + digits, "Z" + digits},
	{typesOf(bson.TypeObjectID), nil, lowerHex, lowerHex, lowerHex},
	{typesOf(bson.TypeBinary), []string{""}, upperHex, upperHex, upperHex},
	{typesOf(bson.TypeBinary), nil, lowerHex, "-" + lowerHex, lowerHex},
	{typesOf(bson.TypeArray), nil, "[", "", "]"},
	{jsonTypes &^ typesOf(bson.TypeArray), nil, "{", "", "}"},
}

// typesWritten returns the types that have a word which passes, or whose other texts may.
func typesWritten(word func(string) bool, other func(script) bool) (types typeSet) {
	for _, s := range scripts {
		if slices.ContainsFunc(s.words, word) || s.first != "" && other(s) {
			types |= s.types
		}
	}
	return types
}

// textsAround returns the values whose text compares so with the constant, in code point order.
func textsAround(accepted orders, constant string) values {
	set := accepted.around(stringValue(constant), stringValue(constant))
	set.types |= typesWritten(
		func(word string) bool { return accepted.acceptsSign(strings.Compare(word, constant)) },
		func(s script) bool {
			return strings.ContainsFunc(s.first, func(first rune) bool {
				return strings.HasPrefix(constant, string(first)) || accepted.acceptsSign(strings.Compare(string(first), constant))
			})
		})
	return set
}

// position is where in a text a part is looked for.
type position uint8

const (
	anywhere position = iota
	atStart
	atEnd
)

func (p position) finds(text, part string) bool {
	switch p {
	case atStart:
		return strings.HasPrefix(text, part)
	case atEnd:
		return strings.HasSuffix(text, part)
	default:
		return strings.Contains(text, part)
	}
}

// shortened returns a piece of the part, of whole characters, that is found wherever the part is.
func (p position) shortened(part string) string {
	if len(part) <= maxPattern {
		return part
	}
	if p == atEnd {
		return strings.ToValidUTF8(part[len(part)-maxPattern:], "")
	}
	return strings.ToValidUTF8(part[:maxPattern], "")
}

// textsWith returns the values in whose text the part is found.
func textsWith(where position, part string) values {
	if part == "" || !utf8.ValidString(part) {
		return values{types: termTypes}
	}
	pattern := strings.ReplaceAll(regexp.QuoteMeta(where.shortened(part)), "\x00", `\x00`)
	switch where {
	case atStart:
		pattern = "^" + pattern
	case atEnd:
		pattern += "$"
	}
	set := matching(pattern, "")
	set.types = typesWritten(
		func(word string) bool { return where.finds(word, part) },
		func(s script) bool {
			return (s.alphabet == "" || consistsOf(part, s.alphabet)) &&
				(where != atStart || strings.Contains(s.first, part[:1])) &&
				(where != atEnd || strings.Contains(s.last, part[len(part)-1:]))
		})
	return set
}

func matching(pattern, flags string) values {
	return spanOf(textTypes, operator{"$regex", mongoql.ValueOf(bson.Regex{Pattern: pattern, Options: flags})})
}
