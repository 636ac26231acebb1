package endpoint

import (
	"context"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// buggy is a source that panics at one stage.
type buggy struct {
	pipeline.Source
	stage *string
}

func (b buggy) reach(stage string) {
	if *b.stage == stage {
		panic("a bug in " + stage)
	}
}

func (b buggy) Describe(ctx context.Context, origin mapping.Origin) (plan.Description, error) {
	b.reach("planning")
	return b.Source.Describe(ctx, origin)
}

func (b buggy) Split(ctx context.Context, request pipeline.Request) ([]pipeline.Part, error) {
	b.reach("scheduling")
	parts, err := b.Source.Split(ctx, request)
	return append(parts, func(context.Context, func(pipeline.Documents) error) error {
		b.reach("a worker")
		return nil
	}), err
}

func TestAPanicFailsOnlyItsQuery(t *testing.T) {
	const folder = "../../docs/examples/planets"
	s, err := newServer(engine.Config{Mappings: []string{folder + "/mapping.ttl"}, Source: folder}, Options{MaxQueries: 1})
	if err != nil {
		t.Fatal(err)
	}
	expect := func(path string, status int, part string) {
		t.Helper()
		response := httptest.NewRecorder()
		s.routes().ServeHTTP(response, httptest.NewRequest(http.MethodGet, path, nil))
		if response.Code != status || !strings.Contains(response.Body.String(), part) {
			t.Errorf("got %d %s, want %d with %q", response.Code, response.Body, status, part)
		}
	}
	expect("/healthz", http.StatusOK, "ok")
	expect("/readyz", http.StatusServiceUnavailable, "starting")
	if err := s.open(t.Context()); err != nil {
		t.Fatal(err)
	}
	defer s.graphs.close()
	var stage string
	s.graphs.current.engine.Source = buggy{s.graphs.current.engine.Source, &stage}
	names := "/sparql?query=" + url.QueryEscape("SELECT * { ?s sky:name ?name }")
	for _, stage = range []string{"planning", "scheduling", "a worker"} {
		expect(names, http.StatusInternalServerError, "internal error: a bug in "+stage)
	}
	stage = ""
	expect(names, http.StatusOK, "Mars")
}
