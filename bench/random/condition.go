package random

import (
	"regexp"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// condition favours the tests that can be sent to a server.
func (g *queryGenerator) condition(scope []sparql.Var) string {
	v := g.someVar(scope)
	name, near := "?"+string(v), func() string { return spell(g.near(v)) }
	text := name
	if g.witnesses[v].Kind == rdf.IRI || g.chance(30) {
		text = "STR(" + name + ")"
	}
	operator := g.pick("=", "=", "!=")
	if g.witnesses[v].Kind == rdf.Literal {
		operator = g.pick(comparisons...)
	}
	return g.choose(
		option{8, func() string { return g.pick(name+" "+operator+" "+near(), near()+" "+operator+" "+name) }},
		option{1, func() string { return "sameTerm(" + name + ", " + g.pick(near(), g.variable(scope)) + ")" }},
		option{4, func() string { return name + " " + operator + " " + g.variable(g.vars) }},
		option{3, func() string {
			return name + g.pick(" IN (", " IN (", " NOT IN (") + strings.Join(g.several(1, 3, near), ", ") + ")"
		}},
		option{4, func() string { return g.textTest(text, g.near(v).Value) }},
		option{3, g.from("BOUND("+name+")", "!BOUND("+name+")")},
		option{3, func() string { return g.kindTest(name, g.near(v)) }},
		option{3, func() string {
			return "(" + g.condition(scope) + g.pick(" || ", " || ", " && ") + g.condition(scope) + ")"
		}},
		option{1, func() string { return "!(" + g.condition(scope) + ")" }},
		option{2, func() string {
			return "(" + sparql.FormatExpr(Condition(g.Rand, scope, []rdf.Term{g.near(v)}, 2), spell) + ")"
		}},
	)
}

func (g *queryGenerator) textTest(text, value string) string {
	runes := []rune(value)
	cut := max(len(runes)-g.IntN(3), 0)
	start, end := string(runes[:cut]), string(runes[cut:])
	quote := func(s string) string { return rdf.NewString(s).String() }
	return g.pick(
		"STRSTARTS("+text+", "+quote(start)+")",
		g.pick("STRENDS(", "CONTAINS(")+text+", "+quote(end)+")",
		"REGEX("+text+", "+quote(g.sometimes(80, "^")+regexp.QuoteMeta(start)+g.pick("", "", "$", ".", "?", "|b"))+g.pick("", "", `, "i"`, `, "m"`)+")",
		g.pick(text, text, "LCASE("+text+")")+" "+g.pick(comparisons...)+" "+quote(value),
	)
}

func (g *queryGenerator) kindTest(name string, like rdf.Term) string {
	if like.Kind != rdf.Literal || g.chance(30) {
		return g.sometimes(40, "!") + g.pick("isIRI(", "isIRI(", "isLiteral(", "isBlank(", "isNumeric(") + name + ")"
	}
	return g.pick(
		"LANG("+name+`) = "`+like.Language+`"`, "LANG("+name+`) != "en"`, "langMatches(LANG("+name+"), "+g.pick(`"en"`, `"*"`, `"FR"`)+")",
		"DATATYPE("+name+") "+g.pick("=", "=", "!=")+" <"+like.Datatype+">",
	)
}

func (g *queryGenerator) value(scope []sparql.Var) string {
	v := g.someVar(scope)
	name := "?" + string(v)
	return g.choose(
		option{1, func() string {
			return "IF(EXISTS " + strings.ReplaceAll(g.group(0).text, "\n", "") + ", " + name + ", 0)"
		}},
		option{6, g.from("STR("+name+")", name+" + 1", "COALESCE("+name+", "+g.variable(scope)+")", "IRI(STR("+name+"))", spell(g.near(v)))},
		option{2, func() string { return "IF(" + g.condition(scope) + ", " + name + ", " + g.variable(scope) + ")" }},
		option{2, func() string { return sparql.FormatExpr(Expr(g.Rand, scope, []rdf.Term{g.near(v)}, 2), spell) }},
	)
}

func (g *queryGenerator) iri() string {
	if subject := oneOf(g.Rand, g.quads).Subject; subject.Kind == rdf.IRI {
		return spell(subject)
	}
	return "ex:none"
}

// near returns a constant that the variable may well take: its witness, or a term that stands in a like place.
func (g *queryGenerator) near(v sparql.Var) rdf.Term {
	term := g.witnesses[v]
	if term.IsZero() || g.chance(40) {
		term = g.sibling(term)
	}
	if term.Kind == rdf.Blank || g.chance(15) {
		return g.twin(term)
	}
	return term
}

func (g *queryGenerator) sibling(term rdf.Term) rdf.Term {
	holders := matching(g.quads, func(q rdf.Quad) bool { return q.Subject == term || q.Predicate == term || q.Object == term })
	if holders == nil {
		return oneOf(g.Rand, g.quads).Object
	}
	holder := oneOf(g.Rand, holders)
	alike := oneOf(g.Rand, matching(g.quads, func(q rdf.Quad) bool { return q.Predicate == holder.Predicate }))
	switch term {
	case holder.Subject:
		return alike.Subject
	case holder.Object:
		return alike.Object
	default:
		return oneOf(g.Rand, g.quads).Predicate
	}
}

// twin returns a term that is easily mistaken for the given one, and never a blank node.
func (g *queryGenerator) twin(term rdf.Term) rdf.Term {
	switch {
	case term.Kind == rdf.Blank:
		return rdf.NewIRI(Namespace + "none")
	case term.Kind == rdf.IRI && strings.HasPrefix(term.Value, Namespace):
		return oneOf(g.Rand, []rdf.Term{rdf.NewIRI(term.Value + g.pick(".0", "0", "%41")), rdf.NewString(term.Value)})
	case g.chance(20):
		return rdf.NewTagged(term.Value, "en")
	case g.chance(30):
		return rdf.NewLiteral(g.pick("0"+term.Value, strings.ToUpper(term.Value)), rdf.XSDInteger)
	default:
		return rdf.NewLiteral(term.Value, g.pick(rdf.XSDString, rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDDouble, rdf.XSDFloat, rdf.XSDDateTime))
	}
}
