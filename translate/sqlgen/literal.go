package sqlgen

// This file inverts the spelling of values: it finds the parameter that equals exactly those with a given text.

import (
	"encoding/hex"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// parameter is a value that all three databases accept in this spelling, but for Binary, which is in hex digits.
type parameter struct {
	kind Kind
	text string
}

// argument returns what the driver is given. PostgreSQL parses text by the cast at the parameter.
func (p parameter) argument(d Dialect) any {
	if d == PostgreSQL {
		return p.postgresText()
	}
	switch p.kind {
	case Integer:
		whole, _ := strconv.ParseInt(p.text, 10, 64)
		return whole
	case Double:
		double, _ := strconv.ParseFloat(p.text, 64)
		return double
	case Boolean:
		return p.text == "true"
	case Binary:
		data, _ := hex.DecodeString(p.text)
		return data
	default:
		return p.text
	}
}

func (p parameter) postgresText() string {
	if p.kind == Binary {
		return `\x` + p.text
	}
	return p.text
}

var postgresTypes = [...]raw{
	Integer: "int8", Decimal: "numeric", Double: "float8", Float: "float4", Boolean: "bool", Text: "text", UUID: "uuid",
	Binary: "bytea", Date: "date", Time: "text", Timestamp: "timestamp", Instant: "timestamptz",
}

var mysqlCasts = [...]string{
	Decimal: "CAST({} AS DECIMAL(65,30))", Text: "CAST({} AS BINARY)", Binary: "CAST({} AS BINARY)",
	Date: "CAST({} AS DATE)", Timestamp: "CAST({} AS DATETIME(6))",
}

func (b *builder) number(p parameter) int {
	number, known := b.numbers[p]
	if !known {
		number = len(b.parameters)
		b.numbers[p], b.parameters = number, append(b.parameters, p)
	}
	return number
}

// bind returns the expression of a parameter.
func (b *builder) bind(p parameter) expr {
	b.declare(p)
	return b.cast(p)
}

// cast is bind for a parameter that is declared already.
func (b *builder) cast(p parameter) expr {
	number := placeholder{b.number(p)}
	switch {
	case b.dialect == PostgreSQL:
		return sql("{}::{}", number, postgresTypes[p.kind])
	case b.dialect == MySQL && mysqlCasts[p.kind] != "":
		return sql(mysqlCasts[p.kind], number)
	default:
		return number
	}
}

// spelling tells whether a value of some type has a given text.
type spelling uint8

const (
	impossible spelling = iota
	spelled
	// undecided is for a text that a value may have, but no parameter can stand for.
	undecided
)

func spelledIf(holds bool) spelling {
	if holds {
		return spelled
	}
	return impossible
}

var uuidText = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// spell returns the parameter that equals the values of a type, which is not Loose, that have the text.
func (d Dialect) spell(t Type, text string) (parameter, spelling) {
	p := parameter{kind: t.Kind, text: text}
	switch t.Kind {
	case Integer, Decimal:
		return p, d.spellExact(t.Kind, text)
	case Double:
		return p, spellDouble(text, false)
	case Boolean:
		return p, spelledIf(text == "true" || text == "false")
	case UUID:
		return p, spelledIf(uuidText.MatchString(text))
	case Binary:
		return p, spelledIf(len(text)%2 == 0 && strings.Trim(text, "0123456789ABCDEF") == "")
	case Date, Timestamp, Instant:
		moment, err := time.Parse(momentLayouts[t.Kind], text)
		if err != nil || moment.Year() < 1 || moment.Format(momentLayouts[t.Kind]) != text {
			return p, undecided
		}
		return d.moment(t.Kind, moment), spelled
	}
	if d == PostgreSQL && t.Unsorted && strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		// The server fails on a character that its encoding lacks.
		return p, undecided
	}
	return p, spelledIf(utf8.ValidString(text) && (d != PostgreSQL || !strings.ContainsRune(text, 0)))
}

// mysqlWhole and mysqlFraction are the digits of a DECIMAL(65,30).
const mysqlWhole, mysqlFraction = 35, 30

func (d Dialect) spellExact(kind Kind, text string) spelling {
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		var digits [20]byte
		return spelledIf(string(strconv.AppendInt(digits[:0], whole, 10)) == text)
	}
	if isSpecial(text) && kind == Decimal {
		return undecided
	}
	number := xsd.Lookup(datatypes[kind]).ParseNumber([]byte(text))
	whole, fraction, _ := strings.Cut(text, ".")
	switch {
	case !number.Valid() || number.String() != text:
		return impossible
	case kind == Integer || d == SQLite || len(whole) > mysqlWhole || len(fraction) > mysqlFraction:
		return undecided
	default:
		return spelled
	}
}

func isSpecial(text string) bool { return text == "NaN" || text == "INF" || text == "-INF" }

// spellDouble takes the text for a natural literal's, or else for a template's. SQL has no negative zero.
func spellDouble(text string, natural bool) spelling {
	double, err := strconv.ParseFloat(text, 64)
	if isSpecial(text) {
		return undecided
	}
	if err != nil || double == 0 && math.Signbit(double) {
		return impossible
	}
	v := document.Value{Type: bson.TypeDouble, Data: bsoncore.AppendDouble(nil, double)}
	written, _ := document.AppendForm(nil, v)
	if natural {
		written, _, _ = document.AppendNatural(nil, v)
	}
	return spelledIf(string(written) == text)
}

var momentLayouts = [...]string{Date: time.DateOnly, Timestamp: "2006-01-02T15:04:05.999999", Instant: "2006-01-02T15:04:05.999999Z"}

// moment relies on the session's zone, which is UTC.
func (d Dialect) moment(kind Kind, moment time.Time) parameter {
	if kind == Date {
		return parameter{kind: kind, text: moment.Format(time.DateOnly)}
	}
	return parameter{kind: kind, text: moment.UTC().Format("2006-01-02 15:04:05.999999")}
}

// comparand returns the parameter that has a literal's value, for comparing with values of a type.
func (d Dialect) comparand(t Type, term rdf.Term, literal *xsd.Value) (p parameter, ok bool) {
	switch space := literal.Space; {
	case space == xsd.Double || space.IsNumeric() && space != xsd.Float && t.Kind == Double:
		double := literal.Number.Float64()
		return parameter{kind: Double, text: strconv.FormatFloat(double, 'g', -1, 64)}, !math.IsNaN(double) && !math.IsInf(double, 0)
	case space == xsd.Integer || space == xsd.Decimal:
		p = parameter{kind: Integer, text: literal.Number.String()}
		if d.spellExact(Integer, p.text) != spelled {
			p.kind = Decimal
		}
		return p, d.spellExact(p.kind, p.text) == spelled
	case space == xsd.Boolean:
		return parameter{kind: Boolean, text: strconv.FormatBool(literal.Boolean)}, true
	case space == xsd.String:
		p, found := d.spell(t, term.Value)
		return p, found == spelled
	case space == xsd.Date:
		day, err := time.Parse(time.DateOnly, term.Value)
		return d.moment(Date, day), err == nil && day.Year() >= 1
	case space == xsd.DateTime:
		text := term.Value
		if !literal.Moment.HasZone {
			text += "Z"
		}
		moment, err := time.Parse(time.RFC3339, text)
		year := moment.UTC().Year()
		return d.moment(t.Kind, moment), err == nil && 1 <= year && year <= 9999 && !finerThanMicroseconds.MatchString(text)
	}
	return p, false
}

var finerThanMicroseconds = regexp.MustCompile(`\.\d{6}0*[1-9]`)
