package cache

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const prologue = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://www.i3s.unice.fr/ns/xr2rml#> .
@prefix rml: <http://semweb.mmlab.be/ns/rml#> . @prefix : <http://example.org/> .
`

// shop has no declared key and no index, so whatever a plan assumes of keys comes from the cache.
const shop = `
:Items xrr:logicalSource [ xrr:query "db.items.find({hidden: {$ne: true}})" ] ;
  rr:subjectMap [ rr:template "http://example.org/item/{$.code}" ] ;
  rr:predicateObjectMap [ rr:predicate :price ; rr:objectMap [ xrr:reference "$.price" ] ],
    [ rr:predicate :tag ; rr:objectMap [ xrr:reference "$.tags[*]" ] ],
    [ rr:predicate :maker ; rr:objectMap [ rr:parentTriplesMap :Makers ; rr:joinCondition [ rr:child "$.maker" ; rr:parent "$._id" ] ] ] .
:Parts xrr:logicalSource [ xrr:query "db.items.find({})" ; rml:iterator "$.parts[*]" ] ;
  rr:subjectMap [ rr:template "http://example.org/part/{$.n}" ; rr:class :Part ] .
:Boxes xrr:logicalSource [ xrr:query "db.items.find({})" ] ; rr:subjectMap [ rr:template "http://example.org/box/{$.code}" ] ;
  rr:predicateObjectMap [ rr:predicate :holds ; rr:objectMap [ rr:template "http://example.org/part/{$.parts[*].n}" ] ] .
:Makers xrr:logicalSource [ xrr:query "db.makers.find({})" ] ;
  rr:subjectMap [ rr:template "http://example.org/maker/{$._id}" ] ;
  rr:predicateObjectMap [ rr:predicate :name ; rr:objectMap [ xrr:reference "$.name" ] ] .`

const star = `SELECT * { ?item :price ?price ; :tag ?tag }`

var items, makers = mapping.Origin{Collection: "items"}, mapping.Origin{Collection: "makers"}

// fixture is a cache, and the warnings that it has given.
type fixture struct {
	*Cache
	t       testing.TB
	mapping *mapping.Mapping
	planner *planner.Planner

	mutex    sync.Mutex
	warnings []string
}

func open(t testing.TB, live pipeline.Source, text string, options Options) *fixture {
	t.Helper()
	m, faults := mapping.Load([]mapping.Input{{Name: "mapping.ttl", Text: prologue + text}}, mapping.Options{})
	if m == nil {
		t.Fatal(faults)
	}
	f := &fixture{t: t, mapping: m, planner: planner.New(m)}
	if options.Limit == 0 {
		options.Limit = 1 << 30
	}
	options.Warn = func(message string) {
		f.mutex.Lock()
		defer f.mutex.Unlock()
		f.warnings = append(f.warnings, message)
	}
	f.Cache = must(Open(t.Context(), live, m, options))
	t.Cleanup(func() {
		if f.Close(); f.Bytes() != 0 {
			t.Errorf("the closed cache counts %d bytes", f.Bytes())
		}
	})
	return f
}

func connect(t testing.TB, uri string) *mongo.Source {
	source := must(mongo.Open(t.Context(), uri))
	t.Cleanup(func() { source.Close(context.Background()) })
	return source
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func (f *fixture) warned(text string) bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return slices.ContainsFunc(f.warnings, func(warning string) bool { return strings.Contains(warning, text) })
}

func (f *fixture) pin() pipeline.Source { return f.Pin(f.t.Context()) }

func (f *fixture) isCached(source pipeline.Source, origins ...mapping.Origin) bool {
	return !slices.ContainsFunc(origins, func(origin mapping.Origin) bool {
		description, _ := source.Describe(f.t.Context(), origin)
		return !description.Cached
	})
}

// eventually waits for what the cache does in the background.
func (f *fixture) eventually(what string, holds func() bool) {
	f.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatalf("gave up waiting until %s; warnings: %q", what, f.warnings)
		}
	}
}

func (f *fixture) awaitCached(origins ...mapping.Origin) {
	f.t.Helper()
	f.eventually(fmt.Sprint(origins, " are cached"), func() bool { return f.isCached(f.pin(), origins...) })
}

type catalog struct {
	ctx    context.Context
	source pipeline.Source
}

func (c catalog) Describe(origin mapping.Origin) (plan.Description, error) {
	return c.source.Describe(c.ctx, origin)
}

func (c catalog) Estimate(origin mapping.Origin, filter mongoql.Filter) (int64, error) {
	return c.source.Estimate(c.ctx, origin, filter)
}

// answer is what a job gave, and how.
type answer struct {
	// rows are sorted, and joined by line feeds.
	rows      string
	plan      *plan.Plan
	documents int64
}

func (f *fixture) ask(source pipeline.Source, text string) (got answer) {
	query := must(sparql.Parse(text, sparql.Options{Prefixes: f.mapping.Prefixes}))
	got.plan = must(f.planner.Query(query, planner.Options{Catalog: catalog{f.t.Context(), source}}))
	var mutex sync.Mutex
	var rows []string
	var stats op.Stats
	check(op.Run(f.t.Context(), got.plan, op.Env{Source: source, Stats: &stats}, func(batch *column.Batch) error {
		mutex.Lock()
		defer mutex.Unlock()
		for row := range batch.Rows {
			var cells []string
			for _, terms := range batch.Columns {
				cells = append(cells, strings.TrimPrefix(terms.Term(row).Value, "http://example.org/"))
			}
			rows = append(rows, strings.Join(cells, " "))
		}
		return nil
	}))
	slices.Sort(rows)
	got.rows, got.documents = strings.Join(rows, "\n"), stats.Documents.Load()
	return got
}

func (f *fixture) expect(source pipeline.Source, query string, rows ...string) answer {
	f.t.Helper()
	got := f.ask(source, query)
	if want := strings.Join(rows, "\n"); got.rows != want {
		f.t.Fatalf("%s gave\n%s\nwant\n%s", query, got.rows, want)
	}
	return got
}
