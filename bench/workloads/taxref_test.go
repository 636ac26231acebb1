package workloads

import (
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/harness"
	"github.com/quadrille-rdf/quadrille/bench/taxref"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

func TestTaxref(t *testing.T) {
	t.Parallel()
	data, err := taxref.Generate(0.01, 1)
	must(t, err)
	own := writeFile(t, "taxref.ttl", taxref.Mapping())
	onServer := func(t *testing.T, mapping string, vocabulary taxref.Vocabulary) {
		g, queries := open(mapping, inMongo(t, data.Collection())), data.Queries(vocabulary)
		checkTaxref(t, g, data, vocabulary)
		star := queries[slices.IndexFunc(queries, func(query taxref.Query) bool { return query.Name == "Q7" })]
		for _, plan := range []string{g.run(t, "explain"), g.run(t, "explain", star.Text)} {
			if strings.Count(plan, "db.taxrefv9.") != 1 || !strings.Contains(plan, "db.taxrefv9.find(") || strings.Contains(plan, "$where") {
				t.Errorf("want one find and no $where:\n%s", plan)
			}
		}
	}
	t.Run("published mapping on MongoDB", func(t *testing.T) {
		onServer(t, testenv.Shared(t, "workloads", "taxref", "mapping.ttl"), taxref.Published)
	})
	t.Run("own mapping on MongoDB", func(t *testing.T) { onServer(t, own, taxref.Own) })
	t.Run("own mapping on files", func(t *testing.T) {
		checkTaxref(t, open(own, inFiles(t, dataset.Lines, data.Collection())), data, taxref.Own)
	})
}

func checkTaxref(t *testing.T, g graph, data *taxref.Data, vocabulary taxref.Vocabulary) {
	if got, want := len(g.dump(t)), data.Triples(vocabulary); got != want {
		t.Errorf("%d triples, want %d", got, want)
	}
	for _, query := range data.Queries(vocabulary) {
		t.Run(query.Name, func(t *testing.T) { must(t, harness.CheckAnswer(query, g.run(t, "query", query.Text))) })
	}
}
