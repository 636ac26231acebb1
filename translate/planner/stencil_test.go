package planner_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Each % takes a constant. In the later patterns a constant can change the tokens around it.
var stencilPatterns = []string{
	"% :age %", "?p :age %, %", "?p :age %. % :is ?o", "VALUES ?v {% %}", "FILTER (?a IN (%,%))", "GRAPH <x:/person/1> { % ?p % }",
	"FILTER (?a = % && ?b != %)", "?p :age % # %\n", `?p :age """%""", %`,
	"FILTER (?a<%&&?c>%)", "FILTER (?a < %&&?c>%)", "FILTER (?a % > %)", "FILTER (?a -% > %)", `?p :p\,%, %`, "?p :age %%", "?p :age %.%",
	"?p :age+ %, %", "?p :age %e5, %", "?p :age %^^<x:/t>, %",
}

var stencilConstants = []string{
	"<x:/person/1>", "<x:/person/2>", "<person/3>", `:person\/4`, `<x:/person/\u0035>`, "<x:/city/1>", "<x:/a b>", "<x:/\xff>", ":Person", ":age", "no:such",
	"5", "6", "-7", "+8", "1", "5.", "5.5", "5e0", `"9"^^<http://www.w3.org/2001/XMLSchema#integer>`, "true",
	`"a"`, `'b'`, `""`, `"""c"""`, `"d\n"`, `"e\q"`, "\"\xff\"", `"mortal"`, `"a"@en`, `"b"@EN`, `"a`, `"a" . ?s ?p "b"`, "?v", "_:b", "", "\t7", "7\t",
}

func TestAStencilFindsWhatParsingWould(t *testing.T) {
	p, prefixes := newPlanner(t)
	parse := func(text string) (*sparql.Query, error) {
		return sparql.Parse(text, sparql.Options{Base: "x:/", Prefixes: prefixes})
	}
	fitted := map[string]int{}
	for _, pattern := range stencilPatterns {
		var texts []string
		stencils := map[string]*planner.Stencil{}
		for _, first := range stencilConstants {
			for _, second := range []string{first, "<x:/person/2>", "6", `'b'`} {
				for _, pair := range [][2]string{{first, second}, {second, first}} {
					parts := strings.Split(pattern, "%")
					text := "ASK { " + parts[0] + pair[0] + parts[1] + pair[1] + parts[2] + " }"
					texts = append(texts, text)
					if query, err := parse(text); err == nil {
						stencils[text] = p.Stencil(query, p.ShapeOf(query))
					}
				}
			}
		}
		for model, stencil := range stencils {
			for _, text := range texts {
				got, found := stencil.ShapeOf(text)
				if !found {
					if text == model {
						t.Fatalf("%q does not fit its own stencil", text)
					}
					continue
				}
				query, err := parse(text)
				if err != nil {
					t.Fatalf("%q fits the stencil of %q, but: %v", text, model, err)
				}
				// White space before a constant is in a key, but a stencil skips it.
				if want := p.ShapeOf(query); !slices.Equal(got.Parameters, want.Parameters) || got.Key != want.Key && !strings.Contains(text, "\t") {
					t.Fatalf("%q by the stencil of %q: got %q, want %q", text, model, got, want)
				}
				if text != model {
					fitted[pattern]++
				}
			}
		}
	}
	for _, pattern := range stencilPatterns[:6] {
		if fitted[pattern] < 100 {
			t.Errorf("only %d texts of %q fitted the stencil of another", fitted[pattern], pattern)
		}
	}
}
