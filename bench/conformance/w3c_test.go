package conformance

import (
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/w3c"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestW3C(t *testing.T) {
	cases := w3c.EvaluationCases(t)
	onEachStore(t, func(t *testing.T, keep store) {
		for _, c := range cases {
			t.Run(c.Name, func(t *testing.T) { c.Judge(t, runCase(t, c, keep)) })
		}
	})
}

func runCase(t *testing.T, c w3c.Case, keep store) error {
	endpoints := serveCase(t, &c, keep)
	config := keep(t, c.Quads)
	config.AllowedServices = endpoints
	answer, err := ask(t.Context(), open(t, config), jobs.Query{Text: c.QueryText, Base: c.Base}, c.AnswerFormat())
	if err != nil {
		return err
	}
	return c.Check(answer)
}
