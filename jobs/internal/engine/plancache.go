package engine

// A plan rests on the descriptions that the planner was given: with a key, it drops joins and distincts. So a cached
// plan is used only after the source has been asked for those descriptions again, as a new plan would ask.

import (
	"cmp"
	"container/list"
	"context"
	"errors"
	"reflect"
	"strings"
	"sync"
	"time"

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
	bytesPerPlan, bytesPerNode, bytesPerCharacter = 32 << 10, 1 << 10, 16
	// planLifetime is how long the estimates that chose a join order are trusted.
	planLifetime = time.Minute
)

// Statement is a query as the SPARQL Protocol gives it.
type Statement struct {
	// Text is UTF-8. Base resolves relative IRIs unless the engine has a base of its own.
	Text, Base string
	// DefaultGraphs and NamedGraphs, if either has an IRI, replace the query's FROM and FROM NAMED.
	DefaultGraphs, NamedGraphs []string
}

type planKey struct{ text, base, defaultGraphs, namedGraphs string }

func (s Statement) key() planKey {
	return planKey{s.Text, s.Base, strings.Join(s.DefaultGraphs, " "), strings.Join(s.NamedGraphs, " ")}
}

type cachedPlan struct {
	key          planKey
	plan         *plan.Plan
	content      output.Content
	descriptions map[mapping.Origin]plan.Description
	bytes        int
	expires      time.Time
}

// PlanCache keeps an engine's most recently used plans. It is safe for concurrent use.
type PlanCache struct {
	engine  *Engine
	mutex   sync.Mutex
	entries map[planKey]*list.Element
	recent  list.List
	bytes   int
}

// NewPlanCache returns an empty cache.
func (e *Engine) NewPlanCache() *PlanCache {
	return &PlanCache{engine: e, entries: map[planKey]*list.Element{}}
}

// Prepared is a job, and what the cache knows of it.
type Prepared struct {
	*Job
	// Content is that of the job. It is shared, and must not be changed.
	Content output.Content
	// Cached is true if the query did not have to be planned.
	Cached bool
}

// Plan is Engine.PlanQuery for a statement. The budget and the pace are the job's, and hold for its planning too.
func (c *PlanCache) Plan(ctx context.Context, statement Statement, budget *spill.Budget, pace func(rows int) error) (Prepared, error) {
	prepared, key := Prepared{Job: &Job{engine: c.engine, name: "result", Budget: budget, Pace: pace}}, statement.key()
	var used map[mapping.Origin]plan.Description
	err := prepared.plan(ctx, func(known *catalog, options planner.Options) (_ *plan.Plan, err error) {
		if cached := c.get(key); cached != nil {
			if prepared.Cached, err = cached.holds(known); prepared.Cached || err != nil {
				prepared.Content = cached.content
				return cached.plan, err
			}
		}
		m := &meter{catalog: known, job: prepared.Job, account: budget.Open()}
		defer m.end(&err)
		used, options.Catalog = known.descriptions, m
		return c.engine.planStatement(statement, options)
	})
	if err == nil && !prepared.Cached {
		prepared.Content = prepared.Job.Content()
		c.put(newCachedPlan(key, prepared, used))
	}
	return prepared, err
}

func (e *Engine) planStatement(statement Statement, options planner.Options) (*plan.Plan, error) {
	if statement.Text == "" {
		return nil, errors.New("the query is empty")
	}
	query, err := sparql.Parse(statement.Text, sparql.Options{
		File: "query", Base: cmp.Or(e.config.Options.Base, statement.Base), Prefixes: e.Mapping.Prefixes,
	})
	if err != nil {
		return nil, err
	}
	if len(statement.DefaultGraphs)+len(statement.NamedGraphs) > 0 {
		query.From, query.FromNamed = statement.DefaultGraphs, statement.NamedGraphs
	}
	return e.planParsed(query, options)
}

func newCachedPlan(key planKey, prepared Prepared, used map[mapping.Origin]plan.Description) *cachedPlan {
	cached := &cachedPlan{
		key: key, plan: prepared.Plan, content: prepared.Content, descriptions: used, expires: time.Now().Add(planLifetime),
		bytes: bytesPerPlan + bytesPerCharacter*(len(key.text)+len(key.defaultGraphs)+len(key.namedGraphs)),
	}
	plan.Walk(prepared.Plan.Root, func(plan.Node) { cached.bytes += bytesPerNode })
	return cached
}

func (p *cachedPlan) holds(known *catalog) (bool, error) {
	if time.Now().After(p.expires) {
		return false, nil
	}
	for origin, then := range p.descriptions {
		if now, err := known.Describe(origin); err != nil || !plansAlike(then, now) {
			return false, err
		}
	}
	return true, nil
}

// plansAlike allows only the number of documents, which is an estimate, to drift, and by a factor of two.
func plansAlike(a, b plan.Description) bool {
	fewer, more := min(a.Documents, b.Documents), max(a.Documents, b.Documents)
	a.Documents = b.Documents
	return more <= 2*fewer && reflect.DeepEqual(a, b)
}

func (c *PlanCache) get(key planKey) *cachedPlan {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	element := c.entries[key]
	if element == nil {
		return nil
	}
	c.recent.MoveToFront(element)
	return element.Value.(*cachedPlan)
}

// put does not let one huge plan push all the others out.
func (c *PlanCache) put(cached *cachedPlan) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if old := c.entries[cached.key]; old != nil {
		c.remove(old)
	}
	if cached.bytes > planCacheBytes/4 {
		return
	}
	c.entries[cached.key] = c.recent.PushFront(cached)
	for c.bytes += cached.bytes; c.bytes > planCacheBytes; {
		c.remove(c.recent.Back())
	}
}

func (c *PlanCache) remove(element *list.Element) {
	cached := c.recent.Remove(element).(*cachedPlan)
	delete(c.entries, cached.key)
	c.bytes -= cached.bytes
}
