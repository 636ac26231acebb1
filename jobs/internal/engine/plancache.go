package engine

// A plan rests on the descriptions that the planner was given: with a key, it drops joins and distincts. So a cached
// plan is used only after the source has been asked for those descriptions again, as a new plan would ask.

import (
	"cmp"
	"container/list"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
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
	// Base resolves relative IRIs unless the engine has a base of its own.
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

// Plan is Engine.PlanQuery for a statement. It reports whether a cached plan served.
func (c *PlanCache) Plan(ctx context.Context, statement Statement) (job *Job, hit bool, _ error) {
	job, key := &Job{engine: c.engine, name: "result"}, statement.key()
	err := job.plan(ctx, func(known *catalog, options planner.Options) (*plan.Plan, error) {
		if cached := c.get(key); cached != nil {
			var err error
			if hit, err = cached.holds(known); hit || err != nil {
				return cached.plan, err
			}
		}
		planned, err := c.engine.planStatement(statement, options)
		if err == nil {
			c.put(newCachedPlan(key, planned, known))
		}
		return planned, err
	})
	return job, hit, err
}

func (e *Engine) planStatement(statement Statement, options planner.Options) (*plan.Plan, error) {
	if statement.Text == "" {
		return nil, errors.New("the query is empty")
	}
	query, err := e.parse(statement.Text, "", cmp.Or(e.config.Options.Base, statement.Base))
	if err != nil {
		return nil, err
	}
	if len(statement.DefaultGraphs)+len(statement.NamedGraphs) > 0 {
		query.From, query.FromNamed = statement.DefaultGraphs, statement.NamedGraphs
	}
	return e.planner.Query(query, options)
}

func newCachedPlan(key planKey, planned *plan.Plan, known *catalog) *cachedPlan {
	cached := &cachedPlan{
		key: key, plan: planned, descriptions: maps.Clone(known.descriptions), expires: time.Now().Add(planLifetime),
		bytes: bytesPerPlan + bytesPerCharacter*(len(key.text)+len(key.defaultGraphs)+len(key.namedGraphs)),
	}
	plan.Walk(planned.Root, func(plan.Node) { cached.bytes += bytesPerNode })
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

// plansAlike allows the number of documents, which is only an estimate, to drift by a factor of two.
func plansAlike(a, b plan.Description) bool {
	sameKey := func(a, b plan.Key) bool { return a.Total == b.Total && slices.Equal(a.Fields, b.Fields) }
	return a.Remote == b.Remote && a.Countable == b.Countable && slices.EqualFunc(a.Keys, b.Keys, sameKey) &&
		slices.Equal(a.Indexed, b.Indexed) && max(a.Documents, b.Documents) <= 2*min(a.Documents, b.Documents)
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
