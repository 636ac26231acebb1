package workloads

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

// The closure under the ontology's plain RDFS axioms must be part of the dump. Its intersections add a little more.
func TestGTFSOntology(t *testing.T) {
	t.Parallel()
	const rdfs = "http://www.w3.org/2000/01/rdf-schema#"
	dir := testenv.Shared(t, "workloads", "gtfs")
	ontology := filepath.Join(dir, "ontology.ttl")
	axioms, err := turtle.Parse(readFile(t, ontology), turtle.Options{})
	must(t, err)
	var rules []reference.Rule
	for _, q := range axioms.Quads {
		premise, known := map[string][3]string{
			rdfs + "subClassOf": {"?x", rdf.Type, q.Subject.Value},
			rdfs + "domain":     {"?x", q.Subject.Value, "?y"},
			rdfs + "range":      {"?y", q.Subject.Value, "?x"},
		}[q.Predicate.Value]
		if known && q.Object.Kind == rdf.IRI {
			rules = append(rules, reference.Rule{Premise: premise, Heads: [][3]string{{"?x", rdf.Type, q.Object.Value}}})
		}
	}
	plain := open(filepath.Join(dir, "gtfs-csv.rml.ttl"), inFiles(t, dataset.CSV, smallFeed(t).Collections()...))
	mapped, entailed := plain.dump(t), map[rdf.Quad]bool{}
	for _, q := range slices.Concat(plain, graph{"--ontology", ontology}).dump(t) {
		entailed[q] = true
	}
	closure := reference.Chase(mapped, rules, 0)
	if len(closure) == len(mapped) {
		t.Error("the axioms entail nothing")
	}
	for _, q := range closure {
		if isDatatype := q.Object.Kind == rdf.IRI && strings.HasPrefix(q.Object.Value, rdf.XSD); !entailed[q] && !isDatatype {
			t.Fatalf("the dump lacks %s", q)
		}
	}
}
