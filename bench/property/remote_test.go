package property

import (
	"context"
	"fmt"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// remote answers the engine's SERVICE requests with the reference, from the dataset of each endpoint.
type remote map[string][]rdf.Quad

// newRemote leaves out blank nodes, since their labels would depend on how requests are batched.
func newRemote(quads []rdf.Quad) remote {
	return remote{random.Endpoint: plan.Keep(quads, func(q rdf.Quad) bool { return q.Subject.Kind != rdf.Blank && q.Object.Kind != rdf.Blank })}
}

func (r remote) Select(_ context.Context, endpoint, text string) (vars []string, rows [][]rdf.Term, err error) {
	quads, known := r[endpoint]
	if !known {
		return nil, nil, fmt.Errorf("there is no endpoint %s", endpoint)
	}
	query, err := sparql.Parse(text, sparql.Options{})
	if err != nil {
		return nil, nil, err
	}
	answer, err := reference.Evaluate(query, quads, reference.Options{Services: r})
	for _, v := range answer.Vars {
		vars = append(vars, string(v))
	}
	return vars, answer.Rows, err
}
