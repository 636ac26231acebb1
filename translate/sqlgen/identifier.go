package sqlgen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// Identifier is a name in SQL.
type Identifier struct {
	Name string
	// Quote is the character that delimits the name, or zero for a regular identifier.
	Quote byte
}

// cutDelimited reads the delimited identifier or the string that the text starts with.
func cutDelimited(text string) (name, rest string, ok bool) {
	quote := text[:1]
	for end := 1; end < len(text); end++ {
		if text[end] != quote[0] {
			continue
		}
		if !strings.HasPrefix(text[end+1:], quote) {
			return strings.ReplaceAll(text[1:end], quote+quote, quote), text[end+1:], true
		}
		end++
	}
	return "", "", false
}

func isDelimited(text string) bool { return text != "" && (text[0] == '"' || text[0] == '`') }

// ParseName reads a table's name, which may be qualified. A regular identifier is all up to the next dot.
func ParseName(text string) (parts []Identifier, _ error) {
	for rest, more := strings.TrimSpace(text), true; more; {
		var part Identifier
		ok := true
		if isDelimited(rest) {
			part.Quote = rest[0]
			part.Name, rest, ok = cutDelimited(rest)
			rest, more = strings.CutPrefix(rest, ".")
			ok = ok && (more || rest == "")
		} else {
			part.Name, rest, more = strings.Cut(rest, ".")
		}
		if parts = append(parts, part); !ok || part.Name == "" || len(parts) > 3 || strings.ContainsRune(part.Name, 0) {
			return nil, fmt.Errorf("%q is not the name of a table", text)
		}
	}
	return parts, nil
}

// Match returns the index of the name that the identifier stands for, or -1. A delimited one stands for that very name.
// A regular one stands for the name as written, in lower case or in upper case, or else for the only one that differs
// in case; with strict, as in standard SQL, it never stands for a name of mixed case.
func (id Identifier) Match(names []string, strict bool) int {
	if id.Quote != 0 {
		return slices.Index(names, id.Name)
	}
	lower, upper := strings.ToLower(id.Name), strings.ToUpper(id.Name)
	candidates := []string{id.Name, lower, upper}
	if strict {
		candidates = candidates[1:]
	}
	for _, candidate := range candidates {
		if i := slices.Index(names, candidate); i >= 0 {
			return i
		}
	}
	alike := func(name string) bool { return strings.EqualFold(name, id.Name) }
	if i := slices.IndexFunc(names, alike); i >= 0 && !strict && !slices.ContainsFunc(names[i+1:], alike) {
		return i
	}
	return -1
}

// Advice returns what to add to the message that the identifier matches none of the names.
func (id Identifier) Advice(names []string) string {
	if near, found := syntax.Nearest(id.Name, names); found {
		return ": did you mean " + PostgreSQL.Quote(near) + ", with its quotes?"
	}
	return ""
}

func (t *Table) names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// Find returns the column that an identifier of the mapping stands for. See Identifier.Match.
func (t *Table) Find(written string, strict bool) (*Column, error) {
	id := Identifier{Name: written}
	if isDelimited(written) {
		if name, rest, ok := cutDelimited(written); ok && rest == "" {
			id = Identifier{name, written[0]}
		}
	}
	if i := id.Match(t.names(), strict); i >= 0 {
		return t.Columns[i], nil
	}
	return nil, fmt.Errorf("%s has no column %s%s", t.Label, written, id.Advice(t.names()))
}
