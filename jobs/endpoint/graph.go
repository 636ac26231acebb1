package endpoint

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs/endpoint/outline"
	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/pipeline"
)

const (
	// probeTimeout bounds the questions to the source when a mapping is loaded, and readyTimeout those of /readyz.
	probeTimeout, readyTimeout = 30 * time.Second, 2 * time.Second
	// maxWarnings is how many different warnings one load of the mapping may log.
	maxWarnings = 1000
)

var errStarting = refusal{http.StatusServiceUnavailable, "the server is starting"}

// graph is one load of the mapping. A request keeps the graph that it began with.
type graph struct {
	engine  *engine.Engine
	plans   *engine.PlanCache
	outline func() outline.Outline
	users   sync.WaitGroup
}

// graphs holds the graph in service, and closes each earlier one when its last request has ended.
type graphs struct {
	mutex    sync.Mutex
	current  *graph
	retiring sync.WaitGroup
}

func (g *graphs) use(work func(*graph) error) error {
	g.mutex.Lock()
	current := g.current
	if current == nil {
		g.mutex.Unlock()
		return errStarting
	}
	current.users.Add(1)
	g.mutex.Unlock()
	defer current.users.Done()
	return work(current)
}

func (g *graphs) replace(next *graph) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if old := g.current; old != nil {
		g.retiring.Go(func() {
			old.users.Wait()
			_ = old.engine.Close() // Nothing was written through it.
		})
	}
	g.current = next
}

func (g *graphs) close() {
	g.replace(nil)
	g.retiring.Wait()
}

func (s *server) load(ctx context.Context) (_ *graph, err error) {
	defer pipeline.Recover(&err)
	config := s.config
	config.Budget = s.budget
	if config.Warn == nil {
		config.Warn = s.warnOnce()
	}
	opened, err := engine.Open(ctx, config)
	if err != nil {
		return nil, err
	}
	return &graph{
		engine: opened, plans: opened.NewPlanCache(), outline: sync.OnceValue(func() outline.Outline { return outline.Of(opened.Mapping) }),
	}, nil
}

// warnOnce keeps a bad value, which every query meets again, from filling the log.
func (s *server) warnOnce() func(string) {
	seen := map[string]bool{}
	return func(message string) {
		if !seen[message] && len(seen) < maxWarnings {
			seen[message] = true
			s.Logger.Warn(message)
		}
	}
}

// faults tells what the source lacks of the mapping.
func (g *graph) faults(ctx context.Context) (messages []string) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	_, faults := g.engine.Probe(ctx)
	for _, fault := range faults {
		messages = append(messages, fault.Error())
	}
	return slices.Compact(messages)
}

// open only warns of a missing collection, which may be made later, and which most queries may not need.
func (s *server) open(ctx context.Context) error {
	first, err := s.load(ctx)
	if err != nil {
		return err
	}
	for _, fault := range first.faults(ctx) {
		s.Logger.Warn(fault)
	}
	s.graphs.replace(first)
	return nil
}

func (s *server) reload(ctx context.Context) {
	if err := s.loadCertificate(); err != nil {
		s.Logger.Error("the old certificate stays in service", "error", err)
	}
	if err := s.graphs.use(func(old *graph) error { return s.supersede(ctx, old) }); err != nil {
		s.Logger.Error("the old mapping stays in service", "error", err)
		s.metrics.reloads.WithLabelValues("failed").Inc()
		return
	}
	s.Logger.Info("reloaded the mapping")
	s.metrics.reloads.WithLabelValues("done").Inc()
}

// supersede refuses a mapping with a fault that the old one lacks, such as a misspelled collection.
func (s *server) supersede(ctx context.Context, old *graph) error {
	next, err := s.load(ctx)
	if err != nil {
		return err
	}
	if faults := next.faults(ctx); len(faults) > 0 {
		known := old.faults(ctx)
		if i := slices.IndexFunc(faults, func(fault string) bool { return !slices.Contains(known, fault) }); i >= 0 {
			return errors.Join(errors.New(faults[i]), next.engine.Close())
		}
	}
	s.graphs.replace(next)
	return nil
}

func (s *server) health(x *exchange) error { return x.sendText("ok\n") }

// readiness keeps the cause for the log, since it asks for no token.
func (s *server) readiness(x *exchange) error {
	return s.graphs.use(func(g *graph) error {
		ctx, cancel := context.WithTimeout(x.request.Context(), readyTimeout)
		defer cancel()
		if found, faults := g.engine.Probe(ctx); found == 0 && len(faults) > 0 {
			return fmt.Errorf("%w: %w", refusal{http.StatusServiceUnavailable, "the source cannot be read"}, faults[0])
		}
		return x.sendText("ready\n")
	})
}
