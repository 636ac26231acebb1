package conformance

import (
	"slices"
	"strings"
	"testing"
)

const family = `
:ann :age 45 ; :surname "Ames" ; :knows :bob .
:bob :age 30 ; :lastname "Bell" ; :knows :cid .
:cid :age 45 ; :surname "Cole" ; :lastname "Coyle" .
:dee :age 55 ; :surname "Dunn" ; :lastname "Dunn", "Dane" ; :nick "David" .
`

// hardScopes are the patterns that translations to SQL get wrong, after Kiminki, Knuuttila and Hirvisalo's paper on
// Type-ARQuE. Their answers follow SPARQL's bottom-up evaluation, not that paper's left-to-right extension.
var hardScopes = map[string]struct{ query, want string }{
	"two OPTIONALs bind one variable": {
		`SELECT ?a ?d { ?a :age ?c OPTIONAL { ?a :surname ?d } OPTIONAL { ?a :lastname ?d } }`,
		":ann Ames, :bob Bell, :cid Cole, :dee Dunn",
	},
	"a filter sees one level up": {
		`SELECT ?a ?d { ?a :age ?c OPTIONAL { ?a :surname ?d FILTER(?c = 45) } }`,
		":ann Ames, :bob -, :cid Cole, :dee -",
	},
	"a filter does not see two levels up": {
		`SELECT ?a ?e ?g { ?a :age ?c OPTIONAL { ?a :knows ?e OPTIONAL { ?e :age ?g FILTER(?c = 45) } } }`,
		":ann :bob -, :bob :cid -, :cid - -, :dee - -",
	},
	"a variable two levels up is unbound in a filter": {
		`SELECT ?a ?g { ?a :age ?c OPTIONAL { ?a :knows ?e OPTIONAL { ?e :age ?g FILTER(!BOUND(?c)) } } }`,
		":ann 30, :bob 45, :cid -, :dee -",
	},
	"a filter in a group of its own sees nothing outside": {
		`SELECT ?a ?d { ?a :age ?c OPTIONAL { { ?a :surname ?d FILTER(?c = 45) } } }`,
		":ann -, :bob -, :cid -, :dee -",
	},
	"two up and one down": {
		`SELECT ?a ?d { ?a :nick ?c OPTIONAL { ?d :knows ?f FILTER(?i = "Bell") OPTIONAL { ?f :lastname ?i FILTER(?c = "David") } } }`,
		":dee -",
	},
	"a filter sees one level down": {
		`SELECT ?a ?d { ?a :nick ?c OPTIONAL { ?d :knows ?f FILTER(?i = "Bell" && ?c = "David") OPTIONAL { ?f :lastname ?i } } }`,
		":dee :ann",
	},
	"a nested OPTIONAL binds the outer variable first": {
		`SELECT ?a ?e { ?a :age 45 OPTIONAL { ?e :age 30 OPTIONAL { ?a :knows ?e } } }`,
		":ann :bob, :cid -",
	},
	"a join on a variable that may be unbound": {
		`SELECT ?a ?b { ?a :knows [] OPTIONAL { ?a :surname ?d } ?b :surname ?d }`,
		":ann :ann, :bob :ann, :bob :cid, :bob :dee",
	},
	"a join of two sides that may both lack the variable": {
		`SELECT ?a ?b ?d { { ?a :knows [] OPTIONAL { ?a :lastname ?d } } { ?b :age 45 OPTIONAL { ?b :lastname ?d } } }`,
		":ann :ann -, :ann :cid Coyle, :bob :ann Bell",
	},
	"one variable is compared with two types": {
		`SELECT ?a ?c { ?a ?b ?c FILTER(?c = 55 || ?c = "David") }`,
		":dee 55, :dee David",
	},
}

func TestHardScopes(t *testing.T) {
	onEachStore(t, func(t *testing.T, keep store) {
		graph := open(t, keep(t, parseTriG(t, family)))
		for name, c := range hardScopes {
			if got := strings.Join(slices.Sorted(slices.Values(rows(t, graph, c.query))), ", "); got != c.want {
				t.Errorf("%s: got %s, want %s", name, got, c.want)
			}
		}
	})
}
