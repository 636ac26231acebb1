package sparql

import "testing"

func parseExpr(t *testing.T, text string) Expr {
	t.Helper()
	return mustParse(t, "ASK { FILTER("+text+") }").Pattern.(*Filter).Condition
}

func TestVariables(t *testing.T) {
	pattern := mustParse(t, `ASK {
		?a :p [] OPTIONAL { GRAPH ?g { ?a :p* ?b } FILTER(?c) } MINUS { ?m :p 1 }
		{ SELECT ?k { ?k :p ?inner } } SERVICE ?e { VALUES ?v {} } BIND(?u AS ?x) FILTER EXISTS { ?y :p 1 } }`).Pattern
	if got, want := all(InScope(pattern)), "?a ?b ?g ?k ?v ?x"; got != want {
		t.Errorf("in scope: got %s, want %s", got, want)
	}
	if got, want := all(Mentioned(pattern)), "?a ?.b1 ?b ?g ?c ?m ?k ?e ?v ?u ?x ?y"; got != want {
		t.Errorf("mentioned: got %s, want %s", got, want)
	}
	var leaves []Pattern
	Inspect(pattern, func(p Pattern) {
		if inputs(p) == nil {
			leaves = append(leaves, p)
		}
	})
	want := "{[?a :p ?.b1]} {[?a (star (link u:p)) ?b]} {[?m :p 1]} {[?k :p ?inner]} (Values ?v 0) {[?y :p 1]}"
	if got := all(leaves); got != want {
		t.Errorf("inspected: got %s, want %s", got, want)
	}
	if got := all(ExprVars(parseExpr(t, "?b + ?a > ?b || EXISTS { ?c :p 1 }"))); got != "?b ?a" {
		t.Errorf("of the expression: got %s", got)
	}
}

func TestFormatExpr(t *testing.T) {
	for text, want := range map[string]string{
		"((?a+?b))*(?c/2)":            "(?a + ?b) * (?c / 2)",
		"(?a-?b)-(?c-(?d*2))":         "?a - ?b - (?c - ?d * 2)",
		"(?a&&?b)||(?c&&(?d||?e))":    "?a && ?b || ?c && (?d || ?e)",
		"(?a=?b)!=(!(!?c))":           "(?a = ?b) != !(!?c)",
		"(?a+1) not in ((1), -(?b))":  "?a + 1 NOT IN (1, -?b)",
		"!(?a IN ())":                 "!(?a IN ())",
		"regex(:f((?a||?b)), 'x'@EN)": `REGEX(:f(?a || ?b), "x"@en)`,
		"!(not exists {})":            "!NOT EXISTS { ... }",
	} {
		if got := show(parseExpr(t, text)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
