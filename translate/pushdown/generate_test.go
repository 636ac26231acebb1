package pushdown_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

type generator struct{ *rand.Rand }

func pick[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

// scalars holds values that share a text, or differ only just.
var scalars = func() []any {
	id, _ := bson.ObjectIDFromHex("5ca4bbcea2dd94ee58162a68")
	digitsOnly, _ := bson.ObjectIDFromHex("000000000000000000000012")
	moment, sixteen := time.Date(2020, 1, 2, 23, 4, 5, 0, time.UTC), []byte("0123456789abcde\xfa")
	list := []any{
		nil, bson.Undefined{}, true, false, id, id.Hex(), digitsOnly,
		"", " ", "x", "x-y", "y", "x y", "x/y", " x", "X", "é", "😀", "\uffff", "a\x00b", "a\nb", ".*", "$where", "%", "~", "[]", "{}", "x:y",
		"0", "1", "5", "05", "+5", " 5", "5.0", "-0", ".1", "12", "0.1", "1E1", "NaN", "true", "http://e/x", "en", "EN-gb", "fr", "de",
		"2020-01-02", "2020-01-03+14:00", "2020-01-02T23:04:05Z", "2020-01-03T01:04:05+02:00", "2020-01-02T23:04:05.0005",
		bson.Symbol("x"), bson.Symbol("5"), bson.Symbol("en"),
		int32(0), int32(1), int32(5), int32(-5), int32(12), int64(5), int32(16777217), int64(1<<53 + 1), int64(1 << 60), int64(1152921504606847000), int64(math.MaxInt64),
		0.0, math.Copysign(0, -1), 5.0, 0.1, 1.5, -1.5, math.Nextafter(5, 0), float64(1 << 53), float64(1 << 60), 1e23, 1e300, 5e-324, math.NaN(), math.Inf(1), math.Inf(-1),
		moment, moment.Add(time.Millisecond), moment.Add(time.Hour), bson.DateTime(-1), bson.DateTime(-1e14), bson.DateTime(math.MaxInt64),
		bson.Binary{}, bson.Binary{Data: []byte{0x12}}, bson.Binary{Subtype: 0x80, Data: []byte{0xDE}}, bson.Binary{Subtype: 2, Data: []byte{0x12}},
		bson.Regex{Pattern: "x"}, bson.Timestamp{T: 1}, bson.MinKey{}, bson.MaxKey{}, bson.JavaScript("x"),
	}
	for _, subtype := range []byte{0, 2, 3, 4, 5, 0x80} {
		list = append(list, bson.Binary{Subtype: subtype, Data: sixteen})
	}
	for text := range strings.FieldsSeq(`0.1 0.10 1.5 5 5.0 -0 0.00 4.9999999999999999999999 5.0000000000000000000001 1E+23 1E+400 -1E-400
		1152921504606847000 0.1000000000000000055511151231257827 NaN Infinity`) {
		decimal, _ := bson.ParseDecimal128(text)
		list = append(list, decimal)
	}
	return list
}()

func (g generator) value(depth int) any {
	switch kind := g.IntN(8); {
	case depth > 0 && kind < 3:
		items := bson.A{}
		for range g.IntN(4) {
			items = append(items, g.value(depth-1))
		}
		return items
	case depth > 0 && kind < 5:
		return g.fields(depth-1, "a", "b", "0", pick(g, "1", "a.b", "$k", ""))
	default:
		return pick(g, scalars...)
	}
}

func (g generator) fields(depth int, names ...string) bson.D {
	fields := bson.D{}
	for _, name := range names {
		if g.IntN(4) > 0 {
			fields = append(fields, bson.E{Key: name, Value: g.value(depth)})
		}
	}
	return fields
}

// document has nested fields a and b, each scalar in turn in f, and mostly a language tag in l.
func (g generator) document(id int) bson.D {
	return append(g.fields(3, "a", "b", "0"), bson.E{Key: "_id", Value: int32(id)}, bson.E{Key: "f", Value: scalars[id%len(scalars)]},
		bson.E{Key: pick(g, "l", "l", "l", "other"), Value: pick(g, "en", "EN-gb", "fr", "", g.value(1))})
}

func (g generator) path() string {
	if g.IntN(3) == 0 {
		return pick(g, "$.f", "$.f", "$.f", "$.f", "$", "$.*", "$['a','f']", "$[0]")
	}
	path := pick(g, "$.a", "$.a", "$.b", "$['0']")
	for range g.IntN(4) {
		path += pick(g, ".a", ".b", "[*]", "[*]", "[0]", "[1]", "[-1]", "[1:]", "[:]", "['0']", "['a','b']", "[0,'a']",
			pick(g, "['a.b']", "['$k']", "['']", "..a", "['$date'].a", "['$oid','a']"), "[?"+g.selector(2)+"]")
	}
	return path
}

func (g generator) selector(depth int) string {
	operand := pick(g, "@", "@", "@.a", "@.b", "@[0]", "@.a.b", "$.f")
	literal := pick(g, "5", "0.1", "1.5", "1e23", "1152921504606847000", "'x'", "'5'", "'2020-01-02T23:04:05Z'", "'5ca4bbcea2dd94ee58162a68'", "true", "null")
	switch kind := g.IntN(8); {
	case depth > 0 && kind < 2:
		return pick(g, "", "", "!") + "(" + g.selector(depth-1) + pick(g, " && ", " || ") + g.selector(depth-1) + ")"
	case kind == 2:
		return pick(g, operand, "@.a[*]", "@[?@.a]")
	case kind == 3:
		operand, literal = literal, operand
	}
	return operand + pick(g, "==", "==", "!=", "<", "<=", ">", ">=") + literal
}

// maps returns more properties of a logical source, and an object map.
func (g generator) maps() (source, object string) {
	path := g.path
	if g.IntN(5) == 0 {
		source = fmt.Sprintf("rml:iterator %q", pick(g, "$.a[*]", "$.a", "$.a[?@.b]", "$.b[:]"))
		path = func() string { return pick(g, "$", "$.a", "$.b", "$.b[*]", "$[*]", "$['a','b']", "$.b.a") }
		if g.IntN(2) == 0 {
			source += fmt.Sprintf(`; xrr:pushDown [ %s; xrr:as "b" ]`, ref(g.path()))
		}
	}
	datatype := "; rr:datatype xsd:" + pick(g, "integer", "decimal", "double", "float", "boolean", "date", "dateTime", "string", "hexBinary", "token")
	language := fmt.Sprintf("; xrr:languageReference %q", pick(g, "$.l", "$.l", "$.l[*]", "$.a.b")) + pick(g, "", `; rr:language "en"`)
	if g.IntN(5) < 3 {
		return source, ref(pick(g, path(), path(), path(), path(), "JSONPath($.f)/CSV(0)")) +
			pick(g, "", "", "", "", datatype, datatype, datatype, language, `; rr:language "fr"`, "; rr:termType rr:IRI",
				pick(g, "; rr:termType rr:BlankNode", "; rr:termType xrr:RdfList", `; xrr:nestedTermMap [ xrr:reference "$.a" ]`))
	}
	text := pick(g, "http://e/", "http://e/x", "", "") + "{" + path() + "}" +
		pick(g, "", "", "", ".x", "/y", pick(g, "-", "/", "")+pick(g, "{$.f}", "{$.l}", "sha1({$.f})", "sha1({$.f}{$.l})"))
	return source, template(text) + pick(g, "", "", "", "; rr:termType rr:Literal", "; rr:termType rr:BlankNode", datatype, language)
}

// constant returns one of the terms that the form gives, or something close to it.
func (g generator) constant(terms []rdf.Term) sparql.Expr {
	term := pick(g, terms...)
	switch kind := g.IntN(6); {
	case kind == 0 && term.Kind == rdf.Literal:
		term = rdf.NewLiteral(term.Value, pick(g, rdf.XSDDouble, rdf.XSDFloat, rdf.XSDDecimal, rdf.XSDString, rdf.XSDDateTime))
	case term.Kind == rdf.Blank:
		term = rdf.NewString(term.Value)
	}
	return sparql.Constant{Term: term}
}

func text(value string) sparql.Expr { return sparql.Constant{Term: rdf.NewString(value)} }

func (g generator) condition(terms []rdf.Term, depth int) sparql.Expr {
	call, v := sparql.NewCall, sparql.Expr(sparql.Var("v"))
	sample, str := pick(g, terms...), call("STR", v)
	runes := []rune(sample.Value)
	cut := g.IntN(len(runes) + 1)
	if g.IntN(2) == 0 {
		cut = max(cut, len(runes)-g.IntN(4))
	}
	start, end, subject := string(runes[:cut]), string(runes[cut:]), pick[sparql.Expr](g, v, str, str)
	comparison := pick(g, "=", "=", "!=", "<", "<=", ">", ">=", "SAMETERM")
	if depth > 0 && g.IntN(3) == 0 {
		left, right := g.condition(terms, depth-1), g.condition(terms, depth-1)
		return pick(g, call("&&", left, right), call("&&", left, right), call("||", left, right), call("!", left))
	}
	return pick[sparql.Expr](g,
		call(comparison, v, g.constant(terms)), call(comparison, v, g.constant(terms)), call(comparison, g.constant(terms), v),
		call("!", call(comparison, v, g.constant(terms))),
		call(comparison, subject, text(pick(g, start, sample.Value))),
		call(pick(g, "IN", "IN", "NOT IN"), v, g.constant(terms), g.constant(terms)),
		call("STRSTARTS", subject, text(start)),
		pick(g, call("STRENDS", subject, text(end)), call("CONTAINS", subject, text(end)), call("CONTAINS", subject, text(start)), call("CONTAINS", v, g.constant(terms))),
		call("REGEX", subject, text(pick(g, "^", "^", "")+start+pick(g, "", "z?", "z*", "z{0}", "|x", `\.?`, `\d`)), text(pick(g, "", "", "i", "m", "q", "x"))),
		pick(g, call("LANGMATCHES", call("LANG", v), text(pick(g, "*", "", "en", strings.ToUpper(sample.Language)))), call(comparison, call("LANG", v), text(sample.Language))),
		pick[sparql.Expr](g, v, call(pick(g, "ISIRI", "ISBLANK", "ISLITERAL", "ISNUMERIC", "BOUND"), v), call(comparison, v, sparql.Var("w")),
			call(comparison, call("DATATYPE", v), sparql.Constant{Term: rdf.NewIRI(sample.Datatype)})),
	)
}
