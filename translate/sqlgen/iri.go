package sqlgen

// A column that holds whole IRIs gives no term for a value that is none. Under OPTIONAL, LIMIT or COUNT the database
// has to know that, so this file says rdf.ValidIRI in regular expressions that PostgreSQL, PCRE and ICU read alike.

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// IRIFunction is the function that an SQLite connection must have. It takes a value and a base, which may be empty,
// and gives the IRI that they make, or NULL if that is not valid.
const IRIFunction = "quadrille_iri"

const schemePattern = `^[A-Za-z][A-Za-z0-9+.-]*:`

// iriPatterns returns the pattern of IRIs with a named host or none, and of those with an address in brackets.
// Both let any "%" pass, since a repeated group would exhaust PCRE on a long IRI.
func iriPatterns() (named, bracketed string) {
	unicode, private := "\u00A0-\uD7FF\uF900-\uFDCF\uFDF0-\uFFEF\U000E1000-\U000EFFFD", "\uE000-\uF8FF\U000F0000-\U000FFFFD\U00100000-\U0010FFFD"
	for plane := rune(1); plane <= 0xD; plane++ {
		unicode += string(plane<<16) + "-" + string(plane<<16|0xFFFD)
	}
	const ascii = `A-Za-z0-9._~!$&'()*+,;=`
	class := func(more string) string { return "[" + ascii + "%" + unicode + more + "-]" }
	authority := func(host string) string {
		return "//(?:" + class(":") + "*@)?" + host + "(?::[0-9]*)?(?:/" + class(":@/") + "*)?"
	}
	end := `(?:[?]` + class(":@/?"+private) + `*)?(?:#` + class(":@/?") + `*)?`
	named = schemePattern + "(?:" + authority(class("")+"*") + "|/?(?:" + class(":@") + class(":@/") + "*)?)" + end
	return named, schemePattern + authority(`\[(?:[vV][0-9A-Fa-f]+[.][`+ascii+`:-]+|`+ipv6Pattern()+`)\]`) + end
}

// ipv6Pattern follows RFC 3986 section 3.2.2.
func ipv6Pattern() string {
	const octet = `(?:25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])`
	return strings.NewReplacer("H", `[0-9A-Fa-f]{1,4}`).Replace(
		`(?:(?:H:){6}|::(?:H:){5}|(?:H)?::(?:H:){4}|(?:(?:H:)?H)?::(?:H:){3}|(?:(?:H:){0,2}H)?::(?:H:){2}|` +
			`(?:(?:H:){0,3}H)?::H:|(?:(?:H:){0,4}H)?::)(?:H:H|` + octet + `(?:[.]` + octet + `){3})|` +
			`(?:(?:H:){0,5}H)?::H|(?:(?:H:){0,6}H)?::`)
}

var namedIRI, bracketedIRI = iriPatterns()

// iri returns the IRI that a form makes of a whole value, and the verdict that it is valid.
func (b *builder) iri(v value, form *plan.Form) (iri value, valid verdict) {
	base := parameter{kind: Text}
	if iri = v; form.Resolve {
		base.text = form.Map.Base
	}
	if b.dialect == SQLite {
		made := computed(Type{Kind: Text, Unsorted: v.Unsorted}, IRIFunction+"({}, {})", v.sql, b.bind(base))
		if form.Resolve {
			iri = made
		}
		return iri, exactly(&notNull{made})
	}
	if form.Resolve {
		own := b.exact(v)
		iri = computed(own.Type, "CASE WHEN {} THEN {} ELSE "+b.dialect.pick("{} || {}", "CONCAT({}, {})", "")+" END",
			b.matches(v, schemePattern), own.sql, b.bind(base), own.sql)
	}
	if b.dialect == PostgreSQL && v.Unsorted {
		return iri, unknown
	}
	end := b.dialect.pick("$", `\z`, "")
	wellFormed := or(b.matches(iri, namedIRI+end), and(b.matches(iri, `\[`), b.matches(iri, bracketedIRI+end)))
	return iri, exactly(and(wellFormed, not(b.matches(iri, `%(?![0-9A-Fa-f]{2})`))))
}

func (b *builder) matches(v value, pattern string) expr {
	bound := b.bind(parameter{kind: Text, text: pattern})
	if b.dialect == PostgreSQL {
		return sql("{} ~ {}", b.sortable(v), bound)
	}
	return sql("CONVERT({} USING utf8mb4) COLLATE utf8mb4_bin REGEXP CONVERT({} USING utf8mb4)", v.sql, bound)
}
