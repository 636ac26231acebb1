package engine

// A plan rests on the descriptions that the planner was given: with a key, it drops joins and distincts. So a cached
// plan is used only after the source has been asked for those descriptions again, as a new plan would ask.

import (
	"cmp"
	"container/list"
	"context"
	"maps"
	"reflect"
	"sync"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/store/output"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

const (
	// planCacheBytes bounds the estimated size of the cached plans.
	planCacheBytes = 32 << 20
	// These estimate a plan's size: the constants of a query are held several times over.
	bytesPerPlan, bytesPerNode, bytesPerCharacter = 32 << 10, 2 << 10, 16
	// planLifetime is how long the estimates that chose a join order are trusted.
	planLifetime = time.Minute
	// maxPlansPerShape allows for constants that match few documents and many, and for those that a plan is tied to.
	maxPlansPerShape = 8
)

// Statement is a query as the SPARQL Protocol gives it.
type Statement struct {
	// Text is UTF-8. Base resolves relative IRIs unless the engine has a base of its own.
	Text, Base string
	// DefaultGraphs and NamedGraphs, if either has an IRI, replace the query's FROM and FROM NAMED.
	DefaultGraphs, NamedGraphs []string
}

// result describes what all the jobs of a cached plan give.
type result struct {
	content output.Content
	layout  func() *records.Layout
	setups  op.Setups
}

type cachedPlan struct {
	planner.Template
	result
	key          string
	descriptions map[mapping.Origin]plan.Description
	bytes        int
	expires      time.Time
	// place is in the cache's list, and nil once the plan has left it.
	place *list.Element
}

// PlanCache keeps an engine's most recently used plans, by the shapes of their queries. It is safe for concurrent use.
type PlanCache struct {
	engine   *Engine
	stencils stencils
	mutex    sync.Mutex
	// entries has the newest plan of a shape first. Its lists are never changed in place.
	entries map[string][]*cachedPlan
	recent  list.List
	bytes   int
}

// NewPlanCache returns an empty cache.
func (e *Engine) NewPlanCache() *PlanCache {
	return &PlanCache{engine: e, entries: map[string][]*cachedPlan{}}
}

// Prepared is a job, and what the cache knows of it.
type Prepared struct {
	*Job
	// Cached is true if the query did not have to be planned.
	Cached bool
}

// PlanQuery plans the text or, if that is empty, the file. The mapping's prefixes are declared already.
func (c *PlanCache) PlanQuery(ctx context.Context, text, file, base string) (*Job, error) {
	read, err := c.engine.read(text, file, base)
	if err != nil {
		return nil, err
	}
	prepared, err := c.plan(ctx, &Job{engine: c.engine, name: resultName(file)}, read)
	return prepared.Job, err
}

// Plan is PlanQuery for a statement. The budget and the pace are the job's, and hold for its planning too.
func (c *PlanCache) Plan(ctx context.Context, statement Statement, budget *spill.Budget, pace func(rows int) error) (Prepared, error) {
	if statement.Text == "" {
		return Prepared{}, Invalid(errEmptyQuery)
	}
	return c.plan(ctx, &Job{engine: c.engine, name: resultName(""), Budget: budget, Pace: pace}, queryText{
		text: statement.Text, name: "query", base: cmp.Or(c.engine.config.Options.Base, statement.Base),
		from: statement.DefaultGraphs, fromNamed: statement.NamedGraphs,
	})
}

// shapeOf returns the query too, if it had to parse the text.
func (c *PlanCache) shapeOf(q queryText) (planner.Shape, *sparql.Query, error) {
	if shape, found := c.stencils.shapeOf(q); found {
		return shape, nil, nil
	}
	query, err := c.engine.parse(q)
	if err != nil {
		return planner.Shape{}, nil, err
	}
	return c.engine.planner.ShapeOf(query), query, nil
}

func (c *PlanCache) plan(ctx context.Context, job *Job, q queryText) (Prepared, error) {
	shape, query, err := c.shapeOf(q)
	if err != nil {
		return Prepared{}, err
	}
	prepared := Prepared{Job: job}
	var used *cachedPlan
	err = job.plan(ctx, func(known *catalog, options planner.Options) (made *plan.Plan, err error) {
		if job.Budget != nil {
			m := &meter{catalog: known, job: job, account: job.Budget.Open()}
			defer m.end(&err)
			options.Catalog = m
		}
		for _, used = range c.get(shape) {
			if made, err = used.planFor(shape, known, options.Catalog); made != nil || err != nil {
				prepared.Cached = true
				return made, err
			}
		}
		if query == nil {
			if query, err = c.engine.parse(q); err != nil {
				return nil, err
			}
		}
		used = &cachedPlan{key: shape.Key, descriptions: known.descriptions, expires: time.Now().Add(planLifetime)}
		if used.Template, err = c.engine.planner.Template(query, shape, options); err != nil {
			return nil, err
		}
		return used.Plan, nil
	})
	if err != nil {
		return prepared, err
	}
	if !prepared.Cached {
		used.complete(job.Content())
	} else if query != nil {
		// Only a shape that has come twice gets a stencil, so that those which never come again push none out.
		c.stencils.add(q, shape.Key, func() *planner.Stencil { return c.engine.planner.Stencil(query, shape) })
	}
	c.use(used, !prepared.Cached)
	if job.result = &used.result; job.Plan == used.Plan || used.KeepsNodes() {
		job.setups = &used.setups
	}
	return prepared, nil
}

func (p *cachedPlan) complete(content output.Content) {
	content.Models = new(output.Models)
	p.content, p.layout = content, sync.OnceValue(func() *records.Layout { return layoutOf(content) })
	p.bytes = bytesPerPlan + bytesPerCharacter*len(p.key)
	for _, term := range p.Parameters {
		p.bytes += bytesPerCharacter * len(term.Value)
	}
	plan.Walk(p.Plan.Root, func(plan.Node) { p.bytes += bytesPerNode })
	// A statement is the planner's own, and cannot change.
	maps.DeleteFunc(p.descriptions, func(origin mapping.Origin, _ plan.Description) bool { return origin.Statement != nil })
}

// planFor returns nil if the plan does not serve the query.
func (p *cachedPlan) planFor(shape planner.Shape, known *catalog, catalog plan.Catalog) (*plan.Plan, error) {
	for origin, then := range p.descriptions {
		if alike, err := known.describesAlike(origin, then); !alike {
			return nil, err
		}
	}
	return p.For(shape, catalog)
}

// plansAlike allows only the number of documents, which is an estimate, to drift, and by a factor of two.
func plansAlike(a, b plan.Description) bool {
	fewer, more := min(a.Documents, b.Documents), max(a.Documents, b.Documents)
	a.Documents = b.Documents
	return more <= 2*fewer && reflect.DeepEqual(a, b)
}

// get returns the plans that may serve a shape, after dropping those that have expired.
func (c *PlanCache) get(shape planner.Shape) []*cachedPlan {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	now := time.Now()
	for _, cached := range c.entries[shape.Key] {
		if now.After(cached.expires) {
			c.remove(cached)
		}
	}
	return c.entries[shape.Key]
}

// use makes a plan the most recent one. It does not let one huge plan push all the others out.
func (c *PlanCache) use(cached *cachedPlan, isNew bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if cached.place != nil {
		c.recent.MoveToFront(cached.place)
	}
	if !isNew || cached.bytes > planCacheBytes/4 {
		return
	}
	if others := c.entries[cached.key]; len(others) == maxPlansPerShape {
		c.remove(others[len(others)-1])
	}
	c.entries[cached.key], cached.place = append([]*cachedPlan{cached}, c.entries[cached.key]...), c.recent.PushFront(cached)
	for c.bytes += cached.bytes; c.bytes > planCacheBytes; {
		c.remove(c.recent.Back().Value.(*cachedPlan))
	}
}

func (c *PlanCache) remove(cached *cachedPlan) {
	c.recent.Remove(cached.place)
	c.bytes, cached.place = c.bytes-cached.bytes, nil
	if c.entries[cached.key] = plan.Keep(c.entries[cached.key], func(other *cachedPlan) bool { return other != cached }); c.entries[cached.key] == nil {
		delete(c.entries, cached.key)
	}
}
