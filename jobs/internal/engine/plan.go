package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/output"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Job is a planned dump or query.
type Job struct {
	Plan *plan.Plan
	// Budget and Pace are those of op.Env, for a job that runs beside others. They may be set before it runs.
	Budget *spill.Budget
	Pace   func(rows int) error

	engine *Engine
	// scope is nil for a job that reads all of the source as it is, and ends if a cursor dies.
	scope *scope
	// pinned, if not nil, is the version of the cache that the plan was made for, and reads.
	pinned pipeline.Source
	// result is nil unless the plan is a cached one.
	result *result
	// setups is nil unless other jobs have a plan with the same nodes.
	setups *op.Setups
	// name is the stem of the job's file in a folder.
	name   string
	isDump bool
	// documents estimates how many a dump reads.
	documents int64
}

// planDump describes every origin first, so that a missing one fails before there is any output.
func (e *Engine) planDump(ctx context.Context, within *scope) (*Job, error) {
	job := &Job{engine: e, scope: within, name: "graph", isDump: true}
	return job, job.plan(ctx, func(known *catalog, options planner.Options) (*plan.Plan, error) {
		for _, triplesMap := range e.Mapping.TriplesMaps {
			if _, err := known.Describe(triplesMap.Source.Origin); err != nil {
				return nil, fmt.Errorf("triples map %s: %w", triplesMap.Name, err)
			}
		}
		for _, description := range known.descriptions {
			job.documents += description.Documents
		}
		return e.planner.Dump(options)
	})
}

// planQuery is for a job that is planned once: a part, or a plan file's stages.
func (e *Engine) planQuery(ctx context.Context, within *scope, text, file, base string) (*Job, error) {
	read, err := e.read(text, file, base)
	if err != nil {
		return nil, err
	}
	query, err := e.parse(read)
	if err != nil {
		return nil, err
	}
	job := &Job{engine: e, scope: within, name: resultName(file)}
	return job, job.plan(ctx, func(_ *catalog, options planner.Options) (*plan.Plan, error) {
		return e.planner.Query(query, options)
	})
}

func resultName(file string) string {
	if file == "" {
		return "result"
	}
	return strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
}

// queryText is a query that is ready to be parsed.
type queryText struct {
	// name is for errors.
	text, name, base string
	// from and fromNamed, if either has an IRI, replace the query's dataset.
	from, fromNamed []string
}

func (q queryText) hasDataset() bool { return len(q.from)+len(q.fromNamed) > 0 }

func (e *Engine) read(text, file, base string) (q queryText, err error) {
	q.name, q.base = cmp.Or(file, "query"), cmp.Or(base, e.config.Options.Base)
	switch {
	case text != "":
		q.text, err = files.DecodeText(text, q.name)
	case file != "":
		q.text, err = files.ReadText(file)
	default:
		return q, Invalid(errEmptyQuery)
	}
	if err != nil {
		return q, Invalid(fmt.Errorf("reading the query: %w", err))
	}
	return q, nil
}

var errEmptyQuery = errors.New("the query is empty")

// parse also checks the calls, since planning drops the patterns that cannot match, and their faults with them.
func (e *Engine) parse(q queryText) (*sparql.Query, error) {
	query, err := sparql.Parse(q.text, sparql.Options{File: q.name, Base: q.base, Prefixes: e.Mapping.Prefixes})
	if err != nil {
		return nil, Invalid(err)
	}
	if q.hasDataset() {
		query.From, query.FromNamed = q.from, q.fromNamed
	}
	for _, expression := range sparql.LocalExpressions(query.Pattern) {
		if err := expr.Check(expression); err != nil {
			return nil, Invalid(err)
		}
	}
	return query, nil
}

func (j *Job) plan(ctx context.Context, build func(*catalog, planner.Options) (*plan.Plan, error)) error {
	return j.engine.use(ctx, func(ctx context.Context) (err error) {
		if j.scope == nil && j.engine.cache != nil {
			j.pinned = j.engine.cache.Pin(ctx)
		}
		known := &catalog{
			ctx: ctx, source: j.source(),
			descriptions: map[mapping.Origin]plan.Description{}, estimates: map[estimateKey]int64{},
		}
		j.Plan, err = build(known, j.plannerOptions(known))
		if err != nil && !known.failed {
			return Invalid(err)
		}
		return err
	})
}

// Content describes what the job gives. Its lists must not be changed.
func (j *Job) Content() output.Content {
	if j.result != nil {
		content := j.result.content
		content.Name = j.name
		return content
	}
	content := output.Content{
		Name: j.name, Graph: j.Plan.Result == plan.Quads, NamedGraphs: j.isDump && j.engine.planner.HasNamedGraphs(),
	}
	content.Prefixes = map[string]string{}
	maps.Copy(content.Prefixes, j.engine.Mapping.Prefixes)
	maps.Copy(content.Prefixes, j.Plan.Prefixes)
	content.Ask = j.Plan.Result == plan.Boolean
	if j.Plan.Result == plan.Rows {
		content.Datatypes = j.Plan.Datatypes()
		for _, variable := range j.Plan.Columns {
			content.Variables = append(content.Variables, string(variable))
		}
	}
	return content
}

// catalog asks the source each of one job's questions once.
type catalog struct {
	ctx          context.Context
	source       pipeline.Source
	descriptions map[mapping.Origin]plan.Description
	estimates    map[estimateKey]int64
	// failed tells a fault of the source from one of the query.
	failed bool
}

type estimateKey struct {
	origin mapping.Origin
	filter string
}

func (c *catalog) Describe(origin mapping.Origin) (plan.Description, error) {
	return remembered(c, c.descriptions, origin, func() (plan.Description, error) { return c.source.Describe(c.ctx, origin) })
}

func (c *catalog) Estimate(origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	key := estimateKey{origin, filter.String()}
	return remembered(c, c.estimates, key, func() (int64, error) { return c.source.Estimate(c.ctx, origin, filter) })
}

// describesAlike reports whether a plan that was given a description of an origin still holds.
func (c *catalog) describesAlike(origin mapping.Origin, then plan.Description) (bool, error) {
	// An SQL table is all that its description is made of, and to ask for it costs less than to remember it.
	if then.Table != nil {
		if now, err := c.source.Describe(c.ctx, origin); err == nil && now.Table == then.Table && now.Remote == then.Remote {
			return true, nil
		}
	}
	now, err := c.Describe(origin)
	return err == nil && plansAlike(then, now), err
}

func remembered[K comparable, V any](c *catalog, answers map[K]V, key K, ask func() (V, error)) (V, error) {
	if answer, known := answers[key]; known {
		return answer, nil
	}
	answer, err := ask()
	if err != nil {
		c.failed = true
		return answer, err
	}
	answers[key] = answer
	return answer, nil
}
