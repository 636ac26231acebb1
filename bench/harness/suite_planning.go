package harness

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/gtfs"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

func init() { register("planning", preparePlanning) }

func preparePlanning(_ context.Context, l *lab) (suite, error) {
	text, queries, origin := gtfs.Mapping(dataset.Lines), gtfs.Queries(), "the project's"
	if path, found := l.published("gtfs/gtfs.xr2rml.ttl"); found {
		content, err := os.ReadFile(path)
		if err != nil {
			return suite{}, err
		}
		dir, _ := l.published("gtfs/queries")
		if queries, err = gtfs.ReadQueries(dir); err != nil {
			return suite{}, err
		}
		text, origin = string(content), "the published"
	}
	loaded, faults := mapping.Load([]mapping.Input{{Name: "gtfs.ttl", Text: text}}, mapping.Options{})
	for _, fault := range faults {
		if !fault.Warning {
			return suite{}, fault
		}
	}
	data, err := gtfs.Generate(max(l.Scale, gtfs.MinScale), l.Seed)
	if err != nil {
		return suite{}, err
	}
	plans, options := planner.New(loaded), planner.Options{Catalog: catalogOf(data.Collections())}
	result := suite{title: "Parsing and planning the GTFS queries, on " + origin + " mapping for MongoDB"}
	for _, query := range queries {
		result.works = append(result.works, planning(plans, options, query))
	}
	return result, nil
}

func planning(plans *planner.Planner, options planner.Options, query gtfs.Query) *Work {
	return &Work{
		Name: "plan " + query.Name, Targets: []Target{withinTime(5 * time.Millisecond)},
		Run: inProcess(func(context.Context) error {
			parsed, err := sparql.Parse(query.Text, sparql.Options{File: query.Name})
			if err == nil {
				_, err = plans.Query(parsed, options)
			}
			return err
		}),
	}
}

// catalog describes collections as a server would, so that the time is the planner's alone.
type catalog map[string]plan.Description

func catalogOf(collections []dataset.Collection) catalog {
	described := catalog{}
	for _, collection := range collections {
		description := plan.Description{
			Remote: true, Countable: true, Keys: []plan.Key{{Fields: []string{"_id"}, Total: true}},
			Indexed: append([]string{"_id"}, collection.Indexes...),
		}
		for range collection.Documents {
			description.Documents++
		}
		described[collection.Name] = description
	}
	return described
}

func (c catalog) Describe(origin mapping.Origin) (plan.Description, error) {
	description, found := c[origin.Collection]
	if !found {
		return description, fmt.Errorf("the feed has no collection %s", origin)
	}
	return description, nil
}

// Estimate guesses that any filter keeps a third.
func (c catalog) Estimate(origin mapping.Origin, _ mongoql.Filter) (int64, error) {
	description, err := c.Describe(origin)
	return (description.Documents + 2) / 3, err
}
