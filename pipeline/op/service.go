package op

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// ServiceClient asks remote SPARQL endpoints.
type ServiceClient interface {
	Select(ctx context.Context, endpoint, query string) (vars []string, rows [][]rdf.Term, err error)
}

// ErrServiceRefused is wrapped by the error for an endpoint that the user has not allowed. SILENT does not hide it,
// since that would turn a missing setting into a wrong answer.
var ErrServiceRefused = errors.New("the endpoint is not allowed")

// serviceBatch is how many values go into one request; endpoints limit the size of a query.
const serviceBatch = 200

type service struct {
	*job
	node *plan.Service
	vars []plan.Var
	out  consumer
	// bound is nil without a bind join.
	bound *channel
}

func (j *job) compileService(node *plan.Service, out consumer) {
	s := &service{job: j, node: node, vars: j.Of(node).Vars, out: out}
	l := j.addLeaf(out, s.run)
	if node.Bind != nil {
		s.bound = j.channel(node.Bind.Channel)
		l.after = append(l.after, s.bound)
	}
	if node.Endpoints != 0 {
		l.after = append(l.after, j.channel(node.Endpoints))
	}
}

func (s *service) run() error {
	if s.node.Endpoints == 0 {
		return s.ask(s.node.Clause.Endpoint.Term)
	}
	endpoints := s.channel(s.node.Endpoints).rows(1)
	for row := range endpoints.Rows {
		if endpoint := endpoints.Columns[0].Term(row); !endpoint.IsZero() {
			if err := s.ask(endpoint); err != nil {
				return err
			}
		}
	}
	return nil
}

// ask sends an endpoint's rows on. They are held until all have come, since SILENT replaces them all on a failure.
func (s *service) ask(endpoint rdf.Term) error {
	var batches []*column.Batch
	fetch := func(values *valueBatch) error {
		batch, err := s.fetch(endpoint, values)
		batches = append(batches, batch)
		return err
	}
	var err error
	if s.bound == nil {
		err = fetch(nil)
	} else {
		err = s.bound.inBatches(s.node.Bind.Most, serviceBatch, fetch)
	}
	if err != nil {
		if !s.node.Clause.Silent || errors.Is(err, ErrServiceRefused) || s.ctx.Err() != nil {
			return fmt.Errorf("SERVICE %s: %w", endpoint, err)
		}
		batches = []*column.Batch{s.solutions(endpoint, nil, [][]rdf.Term{{}})}
	}
	for _, batch := range batches {
		if err := s.send(s.out, batch); err != nil {
			return err
		}
	}
	return nil
}

func (s *service) fetch(endpoint rdf.Term, values *valueBatch) (*column.Batch, error) {
	switch {
	case endpoint.Kind != rdf.IRI:
		return nil, errors.New("an endpoint must be an IRI")
	case s.Services == nil:
		return nil, ErrServiceRefused
	}
	vars, rows, err := s.Services.Select(s.ctx, endpoint.Value, s.query(values))
	if err != nil {
		return nil, err
	}
	batch := s.solutions(endpoint, vars, rows)
	if values != nil {
		batch = values.keep(batch, slices.Index(s.vars, s.node.Bind.Var))
	}
	return batch, nil
}

func (s *service) query(values *valueBatch) string {
	clause := s.node.Clause
	if values == nil {
		return clause.Prologue + "\nSELECT * WHERE " + clause.Text
	}
	var listed strings.Builder
	for _, term := range values.terms {
		// A blank node of ours matches nothing over there.
		if term.Kind != rdf.Blank {
			listed.WriteString(term.String() + " ")
		}
	}
	return fmt.Sprintf("%s\nSELECT * WHERE { VALUES ?%s { %s} %s }", clause.Prologue, s.node.Bind.Var, listed.String(), clause.Text)
}

// solutions lays an answer out in the node's columns. Its blank nodes get labels that no other answer has.
func (s *service) solutions(endpoint rdf.Term, vars []string, rows [][]rdf.Term) *column.Batch {
	s.answers++
	labelPrefix := rdf.ServiceLabelPrefix + strconv.Itoa(s.answers) + "_"
	var solutions [][]rdf.Term
	for _, row := range rows {
		solution := make([]rdf.Term, len(s.vars))
		for i, term := range row {
			if term.Kind == rdf.Blank {
				term.Value = labelPrefix + rdf.LabelSafe.Encode(term.Value)
			}
			if index := slices.Index(s.vars, plan.Var(vars[i])); index >= 0 {
				solution[index] = term
			}
		}
		if s.node.Endpoints != 0 {
			if !solution[0].IsZero() && solution[0] != endpoint {
				continue
			}
			solution[0] = endpoint
		}
		solutions = append(solutions, solution)
	}
	return s.batchOf(solutions, len(s.vars))
}
