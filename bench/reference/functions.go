package reference

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

var functions = map[string]function{
	"!":        unary(not),
	"=":        binary(equals),
	"!=":       binary(func(a, b rdf.Term) rdf.Term { return not(equals(a, b)) }),
	"<":        ordered(xsd.Less),
	">":        ordered(xsd.Greater),
	"<=":       ordered(xsd.Less, xsd.Equal),
	">=":       ordered(xsd.Greater, xsd.Equal),
	"SAMETERM": binary(func(a, b rdf.Term) rdf.Term { return rdf.NewBoolean(a == b) }),

	"+":     arithmetic(xsd.Number.Plus, xsd.Number.Add),
	"-":     arithmetic(xsd.Number.Neg, xsd.Number.Sub),
	"*":     arithmetic(nil, xsd.Number.Mul),
	"/":     arithmetic(nil, xsd.Number.Div),
	"ABS":   arithmetic(xsd.Number.Abs, nil),
	"CEIL":  arithmetic(xsd.Number.Ceil, nil),
	"FLOOR": arithmetic(xsd.Number.Floor, nil),
	"ROUND": arithmetic(xsd.Number.Round, nil),

	"ISIRI":     unary(func(t rdf.Term) rdf.Term { return rdf.NewBoolean(t.Kind == rdf.IRI) }),
	"ISBLANK":   unary(func(t rdf.Term) rdf.Term { return rdf.NewBoolean(t.Kind == rdf.Blank) }),
	"ISLITERAL": unary(func(t rdf.Term) rdf.Term { return rdf.NewBoolean(t.Kind == rdf.Literal) }),
	"ISNUMERIC": unary(func(t rdf.Term) rdf.Term { return rdf.NewBoolean(numberOf(t).Valid()) }),
	"STR":       unary(func(t rdf.Term) rdf.Term { return when(t.Kind != rdf.Blank, rdf.NewString(t.Value)) }),
	"LANG":      unary(func(t rdf.Term) rdf.Term { return when(t.Kind == rdf.Literal, rdf.NewString(t.Language)) }),
	"DATATYPE":  unary(func(t rdf.Term) rdf.Term { return when(t.Kind == rdf.Literal, rdf.NewIRI(t.Datatype)) }),
	"STRDT": binary(func(text, datatype rdf.Term) rdf.Term {
		usable := datatype.Kind == rdf.IRI && rdf.ValidIRI(datatype.Value) && datatype.Value != rdf.LangString
		return when(isSimple(text) && usable, rdf.NewLiteral(text.Value, datatype.Value))
	}),
	"STRLANG": binary(func(text, tag rdf.Term) rdf.Term {
		if !isSimple(text) || !isSimple(tag) || !rdf.ValidLanguage(tag.Value) {
			return typeError
		}
		return rdf.NewTagged(text.Value, tag.Value)
	}),

	"STRLEN":    unary(func(t rdf.Term) rdf.Term { return when(isString(t), integer(len([]rune(t.Value)))) }),
	"SUBSTR":    substring,
	"UCASE":     unary(func(t rdf.Term) rdf.Term { return retext(t, cases.Upper(language.Und).String(t.Value)) }),
	"LCASE":     unary(func(t rdf.Term) rdf.Term { return retext(t, cases.Lower(language.Und).String(t.Value)) }),
	"STRSTARTS": textTest(strings.HasPrefix),
	"STRENDS":   textTest(strings.HasSuffix),
	"CONTAINS":  textTest(strings.Contains),
	"STRBEFORE": textPart(0),
	"STRAFTER":  textPart(1),
	"CONCAT":    concatenate,
	"ENCODE_FOR_URI": unary(func(t rdf.Term) rdf.Term {
		return when(isString(t), rdf.NewString(strings.ReplaceAll(url.QueryEscape(t.Value), "+", "%20")))
	}),
	"LANGMATCHES": binary(func(tag, wanted rdf.Term) rdf.Term {
		matches := strings.HasPrefix(strings.ToLower(tag.Value)+"-", strings.ToLower(wanted.Value)+"-")
		return when(isSimple(tag) && isSimple(wanted), rdf.NewBoolean(matches || wanted.Value == "*" && tag.Value != ""))
	}),

	"MD5":    checksum(md5.New),
	"SHA1":   checksum(sha1.New),
	"SHA256": checksum(sha256.New),
	"SHA384": checksum(sha512.New384),
	"SHA512": checksum(sha512.New),

	"YEAR":    ofMoment(withDate, func(m *xsd.Moment) rdf.Term { return rdf.NewLiteral(strconv.FormatInt(m.Year, 10), rdf.XSDInteger) }),
	"MONTH":   ofMoment(withDate, func(m *xsd.Moment) rdf.Term { return integer(m.Month) }),
	"DAY":     ofMoment(withDate, func(m *xsd.Moment) rdf.Term { return integer(m.Day) }),
	"HOURS":   ofMoment(withTime, func(m *xsd.Moment) rdf.Term { return integer(m.Hour) }),
	"MINUTES": ofMoment(withTime, func(m *xsd.Moment) rdf.Term { return integer(m.Minute) }),
	"SECONDS": ofMoment(withTime, func(m *xsd.Moment) rdf.Term { return numberTerm(m.Seconds()) }),
	"TZ":      ofMoment(withZone, func(m *xsd.Moment) rdf.Term { return rdf.NewString(string(m.AppendZone(nil))) }),
	"TIMEZONE": ofMoment(withZone, func(m *xsd.Moment) rdf.Term {
		return when(m.HasZone, rdf.NewLiteral(string(m.AppendOffset(nil)), rdf.XSD+"dayTimeDuration"))
	}),
}

var (
	withDate = []xsd.Space{xsd.DateTime, xsd.Date}
	withTime = []xsd.Space{xsd.DateTime, xsd.Time}
	withZone = []xsd.Space{xsd.DateTime, xsd.Date, xsd.Time}
)

func unary(f func(rdf.Term) rdf.Term) function {
	return func(args []rdf.Term) rdf.Term { return f(args[0]) }
}

func binary(f func(a, b rdf.Term) rdf.Term) function {
	return func(args []rdf.Term) rdf.Term { return f(args[0], args[1]) }
}

func arithmetic(ofOne func(xsd.Number) xsd.Number, ofTwo func(a, b xsd.Number) xsd.Number) function {
	return func(args []rdf.Term) rdf.Term {
		if len(args) == 1 {
			return numberTerm(ofOne(numberOf(args[0])))
		}
		return numberTerm(ofTwo(numberOf(args[0]), numberOf(args[1])))
	}
}

func ofMoment(spaces []xsd.Space, part func(*xsd.Moment) rdf.Term) function {
	return func(args []rdf.Term) rdf.Term {
		if value := valueOf(args[0]); slices.Contains(spaces, value.Space) {
			return part(&value.Moment)
		}
		return typeError
	}
}

func cast(term rdf.Term, datatype string) rdf.Term {
	if term.Kind != rdf.Literal {
		return when(term.Kind == rdf.IRI && datatype == rdf.XSDString, rdf.NewString(term.Value))
	}
	lexical, ok := xsd.Cast(nil, []byte(term.Value), xsd.Lookup(term.Datatype), xsd.Lookup(datatype))
	return when(ok, rdf.NewLiteral(string(lexical), datatype))
}

func (p position) iri(args []rdf.Term) rdf.Term {
	if args[0].Kind == rdf.IRI {
		return args[0]
	}
	iri, err := rdf.Resolve(p.base, args[0].Value)
	return when(isSimple(args[0]) && err == nil && rdf.ValidIRI(iri), rdf.NewIRI(iri))
}

func (p position) blankNode(args []rdf.Term) rdf.Term {
	if len(args) == 0 {
		return p.freshBlank()
	}
	return when(isSimple(args[0]), p.namedBlank(p.names, args[0].Value))
}
