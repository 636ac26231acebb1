package bootstrap

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/jinzhu/inflection"
)

// namespace hands out each name once.
type namespace map[string]bool

// claim returns the first of the names that is free, or else the last with a number.
func (n namespace) claim(names ...string) string {
	last := names[len(names)-1]
	for i := 0; ; i++ {
		name := last + "_" + strconv.Itoa(i-len(names)+2)
		if i < len(names) {
			name = names[i]
		}
		if !n[name] {
			n[name] = true
			return name
		}
	}
}

// isNameRune reports whether Turtle, SPARQL and XML all allow the character in a name.
func isNameRune(r rune) bool {
	return (r < unicode.MaxASCII || 0xC0 <= r && r <= 0xD7FF) && unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
}

func pieces(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return !isNameRune(r) })
}

func startingWithLetter(name, fallback string) string {
	if first := []rune(cmp.Or(name, fallback))[0]; !unicode.IsLetter(first) {
		return "_" + name
	}
	return cmp.Or(name, fallback)
}

// propertyNames returns a name for each field that is as near to its own as can be, so that it can be guessed.
func propertyNames(fields []string) (names []string, taken namespace) {
	names, taken = make([]string, len(fields)), namespace{}
	// A field whose own name will do keeps it.
	for _, exact := range []bool{true, false} {
		for i, field := range fields {
			if name := startingWithLetter(strings.Join(pieces(field), "_"), "field"); (name == field) == exact {
				names[i] = taken.claim(name)
			}
		}
	}
	return names, taken
}

var hump = regexp.MustCompile(`([\p{Ll}\d])(\p{Lu})`)

// words returns the words of a name in lower case, the last in the singular: "orderLines" has "order" and "line".
func words(name string) []string {
	all := pieces(strings.ToLower(hump.ReplaceAllString(name, "$1 $2")))
	if last := len(all) - 1; last >= 0 && !strings.HasSuffix(all[last], "data") {
		all[last] = cmp.Or(inflection.Singular(all[last]), all[last])
	}
	return all
}

func className(name string) string {
	var class string
	for _, word := range words(name) {
		runes := []rune(word)
		class += string(unicode.ToUpper(runes[0])) + string(runes[1:])
	}
	return startingWithLetter(class, "Item")
}

// idWords end the names of fields that identify something.
var idWords = []string{"id", "uuid", "guid", "key", "code", "no", "number", "sku", "isbn", "slug", "ref"}

// meaning is what a name says. Its words are joined by spaces.
type meaning struct {
	whole string
	// stem lacks a last word that is one of idWords, in which case identifies is true.
	stem       string
	identifies bool
	isID       bool
}

func meaningOf(name string) meaning {
	all := words(name)
	m := meaning{whole: strings.Join(all, " "), identifies: len(all) > 0 && slices.Contains(idWords, all[len(all)-1])}
	if m.identifies {
		all = all[:len(all)-1]
	}
	m.stem, m.isID = strings.Join(all, " "), strings.HasSuffix(m.whole, "id")
	return m
}

// mentions reports whether a field's name ends in some words, as "billingAccountId" does in "account".
func (m meaning) mentions(words string) bool {
	return words != "" && (m.stem == words || strings.HasSuffix(m.stem, " "+words) || m.whole == words+"id")
}
