package reference_test

import (
	"maps"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/bench/w3c"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

func TestW3CEvaluation(t *testing.T) {
	unseen := maps.Clone(w3c.Exceptions)
	for _, c := range w3c.EvaluationCases(t) {
		delete(unseen, c.Name)
		t.Run(c.Name, func(t *testing.T) { c.Judge(t, run(c)) })
	}
	for name := range unseen {
		t.Errorf("the exception %s names no case", name)
	}
}

func run(c w3c.Case) error {
	query, err := sparql.Parse(c.QueryText, sparql.Options{Base: c.Base})
	if err != nil {
		return err
	}
	answer, err := reference.Evaluate(query, c.Quads, reference.Options{Services: c.Services})
	if err != nil {
		return err
	}
	return c.Check(w3c.Answer(answer))
}
