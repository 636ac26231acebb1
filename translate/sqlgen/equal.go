package sqlgen

// Equality here is that of texts. Where the database's own "=" is wider, as under a collation that ignores case
// or trailing spaces, a condition has two halves: the database's, which an index serves, and the exact one.

import (
	"regexp"
	"strings"
)

// verdict is a condition that holds wherever something is so, and nowhere else if it is exact.
type verdict struct {
	expr
	exact bool
}

var unknown = verdict{expr: always}

func exactly(condition expr) verdict { return verdict{condition, true} }

func allOf(verdicts ...verdict) verdict {
	parts, exact := split(verdicts)
	all := and(parts...)
	return verdict{all, exact || all == never}
}

func anyOf(verdicts ...verdict) verdict {
	parts, exact := split(verdicts)
	return verdict{or(parts...), exact}
}

func split(verdicts []verdict) (parts []expr, exact bool) {
	parts, exact = make([]expr, len(verdicts)), true
	for i, v := range verdicts {
		parts[i], exact = v.expr, exact && v.exact
	}
	return parts, exact
}

// is returns the verdict that v has the given truth.
func (v verdict) is(truth bool) verdict {
	switch {
	case truth:
		return v
	case v.exact:
		return exactly(not(v.expr))
	default:
		return unknown
	}
}

// exact returns the value in a form whose "=" compares the very characters.
func (b *builder) exact(v value) value {
	if v.Collation == "" {
		return v
	}
	v.Collation, v.Padded = "", false
	return computed(v.Type, b.dialect.pick(`{} COLLATE "default"`, "CAST(CONVERT({} USING utf8mb4) AS BINARY)", "{} COLLATE BINARY"), v.sql)
}

// sortable returns an expression whose order is that of the values, and for text that of code points.
func (b *builder) sortable(v value) expr {
	if b.dialect == PostgreSQL && v.Kind == Text {
		return sql(`{} COLLATE "C"`, v.sql)
	}
	return b.exact(v).sql
}

// asText returns a value's text, if the database spells it as we do.
func (b *builder) asText(v value) (_ value, ok bool) {
	switch {
	case v.Opaque || v.Loose:
		return v, false
	case v.Kind == Integer || v.Kind == UUID:
		return computed(Type{Kind: Text}, b.dialect.pick("CAST({} AS text)", "CAST({} AS BINARY)", "CAST({} AS TEXT)"), v.sql), true
	default:
		return v, v.Kind == Text
	}
}

func (v value) hasWiderIndex() bool {
	return v.column != nil && v.Collation != "" && v.Collation != NoCollation
}

// collated returns exact text, or for PostgreSQL an array of it, as an index on v's column compares it.
func (b *builder) collated(v value, text expr, brackets raw) expr {
	switch b.dialect {
	case PostgreSQL:
		return sql("CAST({} AS {}{})", text, raw(v.Collation[:strings.IndexByte(v.Collation, ' ')]), brackets)
	case MySQL:
		charset, _, _ := strings.Cut(v.Collation, "_")
		return sql("CONVERT(CONVERT({} USING utf8mb4) USING {}) COLLATE {}", text, raw(charset), raw(v.Collation))
	default:
		return text
	}
}

// equal returns the condition that two values which are not NULL have the same text.
func (b *builder) equal(x, y value) verdict {
	if x.same(y) {
		return exactly(always)
	}
	isExact := func(v value) bool { return v.Kind == Integer || v.Kind == Decimal }
	if x.Opaque || y.Opaque {
		return unknown
	}
	if x.Kind != y.Kind && (!isExact(x) || !isExact(y)) {
		if x.Kind == Text {
			x, y = y, x
		}
		var ok bool
		if x, ok = b.asText(x); !ok || y.Kind != Text {
			return unknown
		}
	}
	left, right := b.exact(x), b.exact(y)
	condition := sql("{} = {}", left.sql, right.sql)
	if left.Padded || right.Padded {
		condition = and(indexedEqual(left.sql, right.sql, true), sql("CONCAT({}) = CONCAT({})", left.sql, right.sql))
	}
	if !x.hasWiderIndex() || y.hasWiderIndex() && y.indexed && !x.indexed {
		x, y = y, x
	}
	switch {
	case x.hasWiderIndex() && y.hasWiderIndex() && x.Collation == y.Collation:
		condition = and(indexedEqual(x.column, y.column, x.Padded || y.Padded), condition)
	case x.hasWiderIndex() && b.dialect == MySQL:
		condition = and(indexedEqual(x.column, b.collated(x, y.sql, ""), x.Padded), condition)
	}
	return exactly(&equality{x, y, condition})
}

// indexedEqual returns the database's own equality. An index serves either form, but BETWEEN is no key of a hash join.
func indexedEqual(x, y expr, padded bool) expr {
	if padded {
		return sql("{} BETWEEN {} AND {}", x, y, y)
	}
	return sql("{} = {}", x, y)
}

// lookup says that a value has one of some texts.
type lookup struct {
	builder  *builder
	value    value
	literals []parameter
}

func (b *builder) lookUp(v value, literals ...parameter) *lookup {
	b.declare(literals...)
	return &lookup{b, v, literals}
}

func (l *lookup) write(w *writer) {
	b, pattern, brackets := l.builder, "{} = {}", raw("")
	var members []expr
	if len(l.literals) > 1 && b.dialect == PostgreSQL {
		items := make(placeholder, len(l.literals))
		for i, p := range l.literals {
			items[i] = b.number(p)
		}
		members, pattern, brackets = []expr{sql("{}::{}[]", items, postgresTypes[l.literals[0].kind])}, "{} = ANY({})", "[]"
	} else {
		for _, p := range l.literals {
			if members = append(members, b.cast(p)); len(members) > 1 {
				pattern = "{} IN ({})"
			}
		}
	}
	if l.value.hasWiderIndex() {
		collated := make([]expr, len(members))
		for i, member := range members {
			collated[i] = b.collated(l.value, member, brackets)
		}
		sql(pattern+" AND ", l.value.column, list(collated, ", ")).write(w)
	}
	sql(pattern, b.exact(l.value).sql, list(members, ", ")).write(w)
}

// hasText returns the verdict that a value has one of the texts.
func (b *builder) hasText(v value, texts ...string) verdict {
	if v.Opaque && v.Kind != Any {
		return unknown
	}
	var literals []parameter
	for _, text := range texts {
		for _, kind := range v.kindsFor(text) {
			t := v.Type
			t.Kind = kind
			switch p, outcome := b.dialect.spell(t, text); outcome {
			case undecided:
				return unknown
			case spelled:
				literals = append(literals, p)
			}
		}
	}
	if len(literals) == 0 {
		return exactly(never)
	}
	// The collation of a value without a type is unknown.
	return verdict{b.lookUp(v, literals...), !v.Opaque}
}

// kindsFor returns the kinds of the values that may have the text. A numeric SQLite column turns what looks like
// a number into one, in its rows and in what is compared with them.
func (v value) kindsFor(text string) []Kind {
	switch {
	case v.Kind == Any:
		return []Kind{Text, Integer, Double, Binary}
	case !v.Loose:
		return []Kind{v.Kind}
	case v.Kind == Text:
		return []Kind{Text, Binary}
	case v.Kind == Integer && SQLite.spellExact(Integer, text) == spelled:
		return []Kind{Integer, Binary}
	case looksNumeric.MatchString(text) || isSpecial(text):
		return []Kind{Double, Binary}
	default:
		return []Kind{Text, Binary}
	}
}

// storageClasses are SQLite's names for the kinds that a loose column holds.
var storageClasses = []struct {
	kind Kind
	name raw
}{{Integer, "'integer'"}, {Double, "'real'"}, {Text, "'text'"}, {Binary, "'blob'"}}

// eachClass takes a loose value apart: for each kind that it can hold, the test for it, and the value as that kind.
func (v value) eachClass(visit func(test expr, as value)) {
	for _, class := range storageClasses {
		if v.Kind == Text && (class.kind == Integer || class.kind == Double) || v.Kind == Double && class.kind == Integer {
			continue
		}
		as := v
		if as.Kind, as.Loose = class.kind, false; class.kind == Text && v.Kind != Text {
			as = computed(as.Type, "CAST({} AS TEXT)", v.sql)
		}
		visit(sql("typeof({}) = {}", v.sql, class.name), as)
	}
}

var looksNumeric = regexp.MustCompile(`^[\s\v]*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?[\s\v]*$`)
