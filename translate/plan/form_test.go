package plan_test

import (
	"fmt"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func template(t *testing.T, text string) *plan.Form {
	t.Helper()
	m, faults := mapping.Load([]mapping.Input{{Name: "m.ttl", Text: fmt.Sprintf(`
		@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> .
		<#M> xrr:logicalSource [ xrr:query "db.c.find({})" ] ; rr:subjectMap [ rr:template %q ; rr:class <urn:C> ] .`, text)},
	}, mapping.Options{Base: "http://base/"})
	if m == nil {
		t.Fatal(faults)
	}
	return plan.NewForm(m.TriplesMaps[0].Subject, nil)
}

func TestOverlaps(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"http://x/{$.a}", "http://x/{$.b}", true},
		{"http://x/{$.a}", "http://x/p{$.b}-{$.c}", true},
		{"http://x/{$.a}", "http://x/y/{$.b}", false},
		{"http://x/{$.a}/in/{$.b}", "http://x/{$.a}/on/{$.b}", false},
		{"http://x/{$.a}/in/{$.b}", "http://x/k/{$.a}/{$.b}", true},
		{"http://x/{$.a}_SM", "http://x/{$.a}_SPM", false},
		{"http://x/{$.a}#it", "http://x/{$.a}/it", false},
		{"p/{$.a}", "http://base/p/{$.b}", true},
		{"{$.a}:{$.b}", "urn:{$.b}", true},
	} {
		if a, b := template(t, c.a), template(t, c.b); a.Overlaps(b) != c.want || b.Overlaps(a) != c.want {
			t.Errorf("%s and %s: want %v", c.a, c.b, c.want)
		}
	}
}

func TestInvertGivesEverySplit(t *testing.T) {
	for _, c := range []struct {
		template, iri, want string
		injective           bool
	}{
		{"http://x/{$.a}", "http://x/a%20é", `[["a é"]]`, true},
		{"http://x/{$.a}", "http://x/%61", `[]`, true},
		{"http://x/{$.a}", "http://x/a/b", `[]`, true},
		{"http://x/{$.a}/{$.b}", "http://x/a/", `[["a" ""]]`, true},
		{"http://x/{$.a}-{$.b}", "http://x/p-q-r", `[["p" "q-r"] ["p-q" "r"]]`, false},
		{"http://x/{$.a}{$.b}", "http://x/é", `[["" "é"] ["é" ""]]`, false},
		{"http://x/a{$.a}a", "http://x/a", `[]`, true},
		{"http://x/a{$.a}a", "http://x/aa", `[[""]]`, true},
		{"http://x/{$.a}#it", "http://x/7#it", `[["7"]]`, true},
		{"http://x/{$.a}#it", "http://x/7/it", `[]`, true},
		{"http://x/{$.a}/", "http://x/", `[]`, true},
		{"p/{$.a}", "http://base/p/7", `[["7"]]`, true},
	} {
		form := template(t, c.template)
		ways, known := form.Invert(rdf.NewIRI(c.iri))
		if got := fmt.Sprintf("%q", ways); !known || got != c.want || form.Injective() != c.injective {
			t.Errorf("%s from %s: got %s (known %v, injective %v), want %s", c.iri, c.template, got, known, form.Injective(), c.want)
		}
		if text, found := form.SoleText(rdf.NewIRI(c.iri)); found != (len(ways) == 1 && len(ways[0]) == 1) || found && text != ways[0][0] {
			t.Errorf("%s from %s: got the sole text %q (found %v), want %s", c.iri, c.template, text, found, c.want)
		}
	}
}

func TestOnlyRiskyTemplatesAreValidated(t *testing.T) {
	for text, want := range map[string]bool{
		"http://x/{$.a}": false, "mailto:{$.a}": false, "p/{$.a}": false,
		"http://{$.a}/x": true, "http://x:{$.a}/": true, "http://x/%{$.a}": true, "urn:{$.a}//{$.b}": true,
	} {
		if got := template(t, text).Validate; got != want {
			t.Errorf("%s: Validate is %v", text, got)
		}
	}
}
