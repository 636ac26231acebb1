package optimize_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/optimize"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/unfold"
)

// repeated joins copies of a text, in which "#" stands for the copy's number and "@" for the next.
func repeated(text string, count int) string {
	var all strings.Builder
	for i := range count {
		all.WriteString(strings.ReplaceAll(strings.ReplaceAll(text, "#", fmt.Sprint(i)), "@", fmt.Sprint(i+1)) + " ")
	}
	return all.String()
}

// growing holds patterns of any size.
var growing = map[string]func(size int) string{
	"star":      func(size int) string { return repeated("?p :age ?a# .", size) },
	"chain":     func(size int) string { return repeated("?p# :in ?c# . ?p@ :in ?c# .", size/2) },
	"optionals": func(size int) string { return repeated("?p :in ?c# OPTIONAL { ?c# :size ?z# }", size/2) },
	"unions":    func(size int) string { return repeated("{ ?p :age ?a# } UNION { ?v# :by ?p }", size/2) },
	"exists":    func(size int) string { return "?p :in ?c " + repeated("FILTER EXISTS { ?c :size ?z# }", size) },
	"closures": func(size int) string {
		return "?p " + strings.Repeat("(", size) + ":in" + strings.Repeat("/^:in)+", size) + " ?q"
	},
	"aggregates in a graph": func(size int) string {
		return "GRAPH ?g {" + repeated("{ SELECT (COUNT(*) AS ?n#) { VALUES ?x { 1 }", size) + strings.Repeat("}}", size) + "}"
	},
}

func TestPlansGrowLinearly(t *testing.T) {
	for name, pattern := range growing {
		nodes := func(size int) (count int) {
			p := unfolded(t, "SELECT * { "+pattern(size)+" }")
			for _, root := range []plan.Node{p.Root, optimized(t, p, optimize.Rules()).Root} {
				plan.Walk(root, func(plan.Node) { count++ })
			}
			return count
		}
		if small, large := nodes(6), nodes(12); large > 3*small {
			t.Errorf("%s: the plans have %d nodes at size 6, and %d at size 12", name, small, large)
		}
	}
}

func TestTheWidthOfAQueryIsLimited(t *testing.T) {
	for pattern, accepted := range map[string]bool{
		repeated("?p :age ?a# .", unfold.MaxWidth):                       true,
		repeated("{ ?p :age # } UNION", 4*unfold.MaxWidth) + "{}":        true,
		"?p " + repeated(":p# |", 4*unfold.MaxWidth) + ":age ?a":         true,
		repeated("?p :age ?a# .", sparql.MaxTriples):                     false,
		repeated("?p :in+ ?c# .", 4*unfold.MaxWidth):                     false,
		repeated("VALUES ?v# { 1 }", unfold.MaxWidth+1):                  false,
		"?p " + repeated(":in /", unfold.MaxWidth) + ":age ?a":           false,
		repeated("{ ?p :age # } UNION { ?p :tag # }", unfold.MaxWidth+1): false,
	} {
		if _, err := unfoldText(t, "ASK { "+pattern+" }"); accepted != (err == nil) || !accepted && !strings.Contains(err.Error(), "more than 500") {
			t.Errorf("%.60s: got %v", pattern, err)
		}
	}
}

func BenchmarkLargeQueries(b *testing.B) {
	for name, pattern := range growing {
		b.Run(name, func(b *testing.B) {
			p := unfolded(b, "SELECT * { "+pattern(100)+" }")
			for b.Loop() {
				optimized(b, p, optimize.Rules())
			}
		})
	}
}
