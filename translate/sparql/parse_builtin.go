package sparql

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// arity is the least and the greatest number of arguments.
type arity struct{ least, most int }

var builtins = func() map[string]arity {
	table := map[string]arity{}
	for count, names := range map[arity]string{
		{0, 0}: "RAND NOW UUID STRUUID",
		{0, 1}: "BNODE",
		{1, 1}: `STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI
			YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512
			ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC`,
		{2, 2}:           "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
		{2, 3}:           "REGEX SUBSTR",
		{3, 3}:           "IF",
		{3, 4}:           "REPLACE",
		{0, math.MaxInt}: "CONCAT COALESCE",
	} {
		for name := range strings.FieldsSeq(names) {
			table[name] = count
		}
	}
	return table
}()

func (a arity) String() string {
	switch {
	case a.least != a.most:
		return fmt.Sprintf("%d or %d arguments", a.least, a.most)
	case a.least == 1:
		return "1 argument"
	default:
		return fmt.Sprintf("%d arguments", a.least)
	}
}

func (p *parser) atBuiltin() bool {
	if p.Token.Kind != syntax.Word {
		return false
	}
	name := strings.ToUpper(p.Token.Text)
	_, known := builtins[name]
	return known || name == "EXISTS" || name == "NOT" || slices.Contains(setFunctions, name)
}

// builtin reads the call that atBuiltin has seen.
func (p *parser) builtin() Expr {
	start, name := p.Token.Start, strings.ToUpper(p.Token.Text)
	switch {
	case name == "EXISTS":
		return p.exists()
	case p.AcceptKeyword("NOT"):
		return p.call("!", p.exists())
	case slices.Contains(setFunctions, name):
		return p.aggregate(name)
	}
	p.Next()
	if name == "BOUND" {
		p.Open("(")
		defer p.Close(")")
		return p.call(name, p.variable())
	}
	args := p.arguments()
	if allowed := builtins[name]; len(args) < allowed.least || len(args) > allowed.most {
		p.Fail(start, "%s takes %s, not %d", name, allowed, len(args))
	}
	if name == "URI" || name == "ISURI" {
		name = strings.Replace(name, "URI", "IRI", 1)
	}
	return p.call(name, args...)
}

func (p *parser) exists() Expr {
	p.ExpectKeyword("EXISTS")
	exists := &Exists{Pattern: p.group()}
	p.grow()
	return exists
}
