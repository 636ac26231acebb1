package sqlgen

// Most R2RML views only pick rows and columns from one table. Such a view is read as that table, so it keeps the
// table's keys and types, needs no subquery, and is merged with other reads of the same row. What this file does not
// understand in full stays a query, which the database alone interprets.

import (
	"regexp"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// fragment is SQL as it stands or, if column is true, the stored name of a column.
type fragment struct {
	text   string
	column bool
}

// condition returns the WHERE of a view.
func (s *source) condition() expr {
	if len(s.where) == 0 {
		return always
	}
	parts := make([]expr, len(s.where))
	for i, f := range s.where {
		if parts[i] = raw(f.text); f.column {
			parts[i] = place{s, f.text}
		}
	}
	return sql("({})", list(parts, " "))
}

// A string with a backslash ends in different places in different dialects.
var tokenPattern = regexp.MustCompile(`^\s*("(?:[^"]|"")+"|` + "`(?:[^`]|``)+`" + `|'(?:[^'\\]|'')*'|[A-Za-z_]\w*|\d+(?:\.\d+)?|<>|<=|>=|!=|[=<>(),.*])`)

var conditionWords = strings.Fields("AND OR NOT IS NULL IN LIKE BETWEEN TRUE FALSE")

// View is SELECT columns FROM table, with or without a WHERE that compares columns and literals.
type View struct {
	// Table is the name as written.
	Table        string
	items, where []string
}

// ParseView returns nil for any other query.
func ParseView(query string) *View {
	var tokens []string
	for rest := query; rest != ""; {
		match := tokenPattern.FindStringSubmatch(rest)
		if match == nil {
			return nil
		}
		tokens, rest = append(tokens, match[1]), rest[len(match[0]):]
	}
	index := func(word string) int {
		return slices.IndexFunc(tokens, func(token string) bool { return strings.EqualFold(token, word) })
	}
	from, where := index("FROM"), index("WHERE")
	if where < 0 {
		where, tokens = len(tokens), append(tokens, "WHERE")
	}
	if name := tokens[min(from+1, where):where]; index("SELECT") != 0 || from < 2 || len(name) != 1 && (len(name) != 3 || name[1] != ".") {
		return nil
	}
	return &View{Table: strings.Join(tokens[from+1:where], ""), items: tokens[1:from], where: tokens[where+1:]}
}

// Over returns the view as a table, given its own and the names that the database gives its columns. It returns nil if
// the view does more than it seemed to.
func (v *View) Over(base *Table, names []string) *Table {
	view := plan.Copy(base)
	view.Columns = nil
	for rest := v.items; len(rest) > 0; {
		end := slices.Index(append(slices.Clip(rest), ","), ",")
		item := rest[:end]
		switch column := base.columnOf(rest[0]); {
		case len(item) == 1 && item[0] == "*":
			view.Columns = append(view.Columns, base.Columns...)
		case column != nil && (len(item) == 1 || len(item) == 3 && strings.EqualFold(item[1], "AS")):
			view.Columns = append(view.Columns, column)
		default:
			return nil
		}
		rest = rest[min(end+1, len(rest)):]
	}
	if len(view.Columns) != len(names) || !view.readCondition(base, v.where) {
		return nil
	}
	view.fixed = base.fixedBy(v.where)
	for i, name := range names {
		view.Columns[i] = plan.Copy(view.Columns[i])
		view.Columns[i].Name = name
	}
	return view
}

// valueWords look like columns, and stand for something else even if a column is so called.
var valueWords = regexp.MustCompile(`(?i)^(user|session_user|current_\w+|localtime\w*|utc_\w+|null|true|false|distinct|all)$`)

// columnOf follows the database, which has accepted the query: PostgreSQL folds regular identifiers to lower case,
// and the others ignore case.
func (t *Table) columnOf(token string) *Column {
	name := strings.ToLower(token)
	if isDelimited(token) {
		name, _, _ = cutDelimited(token)
	} else if first := name[0]; first != '_' && (first < 'a' || first > 'z') || valueWords.MatchString(token) {
		return nil
	}
	return t.find(func(c *Column) bool {
		return c.Name == name || t.Dialect != PostgreSQL && strings.EqualFold(c.Name, name)
	})
}

func (t *Table) readCondition(base *Table, tokens []string) bool {
	for i, token := range tokens {
		next := append(tokens[i+1:len(tokens):len(tokens)], " ")[0]
		switch column := base.columnOf(token); {
		case slices.Contains(conditionWords, strings.ToUpper(token)):
			t.where = append(t.where, fragment{text: token})
		case column != nil && next != "(" && next[0] != '\'':
			t.where = append(t.where, fragment{text: column.Stored, column: true})
		case strings.ContainsAny(token[:1], "'0123456789=<>!(),"):
			t.where = append(t.where, fragment{text: token})
		default:
			return false
		}
	}
	return true
}

// fixedBy returns the columns that a condition sets to a literal of their own kind, if it is only such equalities.
func (t *Table) fixedBy(tokens []string) (fixed []string) {
	for test := range slices.Chunk(tokens, 4) {
		column := t.columnOf(test[0])
		if column == nil || len(test) < 3 || test[1] != "=" || len(test) > 3 && !strings.EqualFold(test[3], "AND") {
			return nil
		}
		// Only in MySQL is a unique index sure to compare as its column does.
		isText := column.Kind == Text && test[2][0] == '\'' && (column.Collation == "" || t.Dialect == MySQL)
		if isText || column.Kind == Integer && strings.Trim(test[2], "0123456789") == "" {
			fixed = append(fixed, column.Stored)
		}
	}
	return fixed
}
