package pushdown

import (
	"strings"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

var searches = map[string]position{"STRSTARTS": atStart, "STRENDS": atEnd, "CONTAINS": anywhere}

func (f family) mayBeString() bool { return f.mayHave(rdf.XSDString) || f.mayHave(rdf.LangString) }

// search is STRSTARTS, STRENDS or CONTAINS.
func (f family) search(where position, part family, truth bool) demand {
	switch {
	case !f.mayBeString() || !part.mayBeString():
		return nil
	case !part.constant:
		return anything
	}
	compatible := anything
	if part.Language != "" {
		compatible = f.alike(part.term())
	}
	if truth {
		return compatible.and(f.has(where, part.Prefix))
	}
	return compatible.and(when(!f.alwaysHas(where, part.Prefix)))
}

// matches is REGEX. Only the literal text that starts the pattern is used, so the server never runs the pattern.
func (f family) matches(args []family, truth bool) demand {
	if !f.mayBeString() {
		return nil
	}
	pattern, flags := args[0], constantFamily(rdf.NewString(""))
	if len(args) > 1 {
		flags = args[1]
	}
	switch {
	case !truth || !pattern.constant || !flags.constant || !consistsOf(flags.Prefix, "sq"):
		return anything
	case strings.Contains(flags.Prefix, "q"):
		return f.has(anywhere, pattern.Prefix)
	}
	if rest, anchored := strings.CutPrefix(pattern.Prefix, "^"); anchored {
		return f.has(atStart, literalStart(rest))
	}
	return f.has(anywhere, literalStart(pattern.Prefix))
}

// literalStart returns a text that every match of the pattern starts with.
func literalStart(pattern string) string {
	const special = `\.?*+{}()[]^$|`
	if strings.Contains(pattern, "|") {
		return ""
	}
	var text []byte
	for pattern != "" {
		if len(pattern) > 1 && pattern[0] == '\\' && strings.Contains(special+"-", pattern[1:2]) {
			pattern = pattern[1:]
		} else if strings.Contains(special, pattern[:1]) {
			break
		}
		_, size := utf8.DecodeRuneInString(pattern)
		if strings.IndexAny(pattern[size:], "?*{") == 0 {
			break
		}
		text, pattern = append(text, pattern[:size]...), pattern[size:]
	}
	return string(text)
}

func (f family) alwaysHas(where position, part string) bool {
	return (f.constant || where != atEnd) && where.finds(f.Prefix, part) ||
		!f.constant && where != atStart && where.finds(f.Suffix, part)
}

// has is the demand that the part is found in the term's value.
func (f family) has(where position, part string) demand {
	if always := f.alwaysHas(where, part); always || f.constant {
		return when(always)
	}
	found := true
	switch where {
	case atStart:
		part, found = strings.CutPrefix(part, f.Prefix)
	case atEnd:
		part, found = strings.CutSuffix(part, f.Suffix)
	}
	switch part = where.shortened(part); {
	case !found || !f.hasHoles() || f.form.Resolve:
		return when(found)
	case where == atStart:
		return holeIn(0, f.firstHoleFor(part))
	case !f.hasOneHole() || straddles(f.Prefix, part) || where == anywhere && straddles(part, f.Suffix):
		return anything
	case f.form.Encoding == rdf.Verbatim:
		return holeIn(0, textsWith(where, part))
	case f.form.Encoding.Keeps([]byte(part)):
		// Hex digits at the start may be the end of an escape.
		escaped := min(2, len(part)-len(strings.TrimLeft(part, upperHex)))
		return holeIn(0, textsWith(where, part[escaped:]))
	default:
		return anything
	}
}

// straddles reports whether some end of left is a start of right.
func straddles(left, right string) bool {
	for size := 1; size <= min(len(left), len(right)); size++ {
		if strings.HasSuffix(left, right[:size]) {
			return true
		}
	}
	return false
}

// firstHoleFor returns the values with which the text after the prefix can start so: those that hold all of the
// start, and those after which the template goes on with the rest of it.
func (f family) firstHoleFor(start string) (set values) {
	encoding, last := f.form.Encoding, len(f.form.Holes) == 1
	following := f.form.Holes[0].After
	if last {
		following = f.Suffix
	}
	longest := ""
	for end := range len(start) + 1 {
		text, valid := encoding.Decode(start[:end])
		if valid = valid && utf8.ValidString(text); valid {
			longest = text
		}
		if end == len(start) {
			// The start may break off within an escape, so it need not decode to its end.
			set.add(textsWith(atStart, longest))
			break
		}
		rest := start[end:]
		if valid && (strings.HasPrefix(following, rest) || !last && strings.HasPrefix(rest, following)) {
			set.add(f.spelling().valuesOf(text))
		}
		if encoding != rdf.Verbatim && !encoding.CanProduce(rest[0]) {
			break
		}
	}
	return set
}
