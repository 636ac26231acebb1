package engine

import (
	"context"
	"errors"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// route is what decides an origin's source.
type route struct {
	name   string
	isFile bool
}

func routeOf(origin mapping.Origin) route { return route{origin.Source, origin.File != nil} }

// router is the sources of a mapping that reads several.
type router struct {
	routes  map[route]pipeline.Source
	sources []pipeline.Source
}

func (r *router) of(origin mapping.Origin) pipeline.Source { return r.routes[routeOf(origin)] }

func (r *router) Describe(ctx context.Context, origin mapping.Origin) (plan.Description, error) {
	return r.of(origin).Describe(ctx, origin)
}

func (r *router) Estimate(ctx context.Context, origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	return r.of(origin).Estimate(ctx, origin, filter)
}

func (r *router) Split(ctx context.Context, request pipeline.Request) ([]pipeline.Part, error) {
	return r.of(request.Origin).Split(ctx, request)
}

func (r *router) Explain(ctx context.Context, request pipeline.Request) (string, error) {
	return r.of(request.Origin).Explain(ctx, request)
}

func (r *router) Count(ctx context.Context, origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	return r.of(origin).(pipeline.Server).Count(ctx, origin, filter)
}

func (r *router) Analyze(ctx context.Context, request pipeline.Request) (pipeline.Examined, error) {
	if server, ok := r.of(request.Origin).(pipeline.Server); ok {
		return server.Analyze(ctx, request)
	}
	return pipeline.Examined{}, errors.ErrUnsupported
}

func (r *router) Divide(ctx context.Context, origin mapping.Origin, count int) ([]string, error) {
	return r.of(origin).(pipeline.Divider).Divide(ctx, origin, count)
}

func (r *router) Range(ctx context.Context, origin mapping.Origin, index, count int) (string, error) {
	return r.of(origin).(pipeline.Divider).Range(ctx, origin, index, count)
}

func (r *router) Close(ctx context.Context) (err error) {
	for _, source := range r.sources {
		err = errors.Join(err, source.Close(ctx))
	}
	return err
}
