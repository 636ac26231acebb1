package workloads

import (
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// The paper prints "@" in its IRIs, but R2RML has a template percent-encode it.
func TestThePapersRunningExample(t *testing.T) {
	const prefixes = "PREFIX foaf: <http://xmlns.com/foaf/0.1/> PREFIX member: <http://example.org/member/> "
	john, alice := []rdf.Term{rdf.NewIRI("http://example.org/member/105632")}, []rdf.Term{rdf.NewIRI("http://example.org/member/327563")}
	answers := map[string][][]rdf.Term{
		`SELECT ?x { ?x foaf:mbox ?mbox ; foaf:knows ?y }`: {john, john, alice},
		`SELECT ?x {
			?x foaf:mbox ?mbox ; foaf:knows ?y .
			?y foaf:mbox <mailto:john%40foo.com> .
			FILTER (CONTAINS(STR(?mbox), "foo.com") && ?x != ?y)
		}`: {alice},
	}
	fromFilesAndMongo(t, "testdata/people/mapping.ttl", "testdata/people", func(t *testing.T, g graph) {
		sameGraph(t, "dump", g.dump(t), parse(t, prefixes+`
			member:105632 foaf:mbox <mailto:john%40foo.com>, <mailto:john%40example.org> ; foaf:knows member:327563 .
			member:327563 foaf:mbox <mailto:alice%40foo.com> ; foaf:knows member:105632 .`))
		for query, want := range answers {
			if err := compare.Rows(g.query(t, prefixes+query).Rows, want, false); err != nil {
				t.Errorf("%s: %v", query, err)
			}
		}
	})
}
