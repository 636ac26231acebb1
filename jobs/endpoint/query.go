package endpoint

import (
	"context"
	"io"
	"net/http"
	"strconv"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/output"
)

func (s *server) query(x *exchange) error {
	values, err := s.parameters(x)
	if err != nil {
		return err
	}
	if !values.Has("query") && x.request.Method != http.MethodPost {
		if isNavigation(x.request) && len(values) == 0 {
			return x.redirectToPage()
		}
		values.Set("query", describeService(x.endpointIRI()))
	}
	statement, err := x.statement(values)
	if err != nil {
		return err
	}
	return s.answer(x, statement, func(t *ticket, job engine.Prepared, out *body) error {
		chosen, err := negotiate(job.Content().Graph, values.Get("format"), x.request.Header)
		if err != nil {
			return err
		}
		targets, err := output.Resolve([]output.Spec{{Writer: out, Format: chosen.format}}, job.Content())
		if err != nil {
			return refusal{http.StatusNotAcceptable, err.Error()}
		}
		if out.restart(chosen, t.turnHeavy); x.request.Method == http.MethodHead {
			return nil
		}
		x.counts, err = job.Run(t.ctx, func(ctx context.Context) (pipeline.Sink, error) { return output.Open(ctx, targets) })
		return err
	})
}

func (s *server) explain(x *exchange) error {
	values, err := s.parameters(x)
	if err != nil {
		return err
	}
	statement, err := x.statement(values)
	if err != nil {
		return err
	}
	analyze, err := strconv.ParseBool(values.Get("analyze"))
	if err != nil && values.Has("analyze") {
		return refusef(http.StatusBadRequest, "analyze must be true or false")
	}
	return s.answer(x, statement, func(t *ticket, job engine.Prepared, out *body) error {
		text, err := job.Explain(t.ctx, analyze)
		if err != nil {
			return err
		}
		out.restart(offer{mediaType: "text/plain"}, t.turnHeavy)
		_, err = io.WriteString(out, text)
		return err
	})
}

// answer plans a statement and has write fill the response, within all the limits. A short answer is sent only
// after the query has given up its place, so a slow client cannot hold one of those for light queries.
func (s *server) answer(x *exchange, statement engine.Statement, write func(*ticket, engine.Prepared, *body) error) error {
	x.query = statement.Text
	ctx, cancel := s.withTimeout(x.request.Context())
	defer cancel()
	out := x.newBody(ctx)
	defer out.release()
	err := s.admission.run(ctx, func(t *ticket) error {
		return s.graphs.use(func(g *graph) error {
			job, err := g.plans.Plan(t.ctx, statement, s.budget, t.pace)
			if err != nil {
				return err
			}
			s.metrics.countPlan(job.Cached)
			return write(t, job, out)
		})
	})
	if err != nil {
		return err
	}
	if x.request.Method == http.MethodHead && !x.begun {
		out.setHeaders()
		return nil
	}
	return out.finish()
}

func (s *server) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.Timeout < 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, s.Timeout, refusal{http.StatusGatewayTimeout, "the query timed out after " + s.Timeout.String()})
}
