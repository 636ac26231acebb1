package graph

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// Documents returns a callback for Materialize. It reads each origin once and whole, and sends the source no filter.
func Documents(ctx context.Context, source pipeline.Source) func(*mapping.LogicalSource) ([]bson.Raw, error) {
	origins := map[string][]bson.Raw{}
	return func(logical *mapping.LogicalSource) ([]bson.Raw, error) {
		key := logical.Origin.String()
		if _, found := origins[key]; !found {
			all, err := readAll(ctx, source, logical.Origin)
			if err != nil {
				return nil, err
			}
			origins[key] = all
		}
		return Matching(origins[key], logical.Filter)
	}
}

func readAll(ctx context.Context, source pipeline.Source, origin mapping.Origin) (all []bson.Raw, err error) {
	if _, err := source.Describe(ctx, origin); err != nil {
		return nil, err
	}
	parts, err := source.Split(ctx, pipeline.Request{Origin: origin, Parallelism: 1, BatchSize: 1024})
	for i := 0; err == nil && i < len(parts); i++ {
		err = parts[i](ctx, func(batch pipeline.Documents) error {
			for _, raw := range batch.Raw {
				all = append(all, slices.Clone(raw))
			}
			return nil
		})
	}
	return all, err
}

// Matching returns the documents that match the filter.
func Matching(documents []bson.Raw, filter mongoql.Filter) (matching []bson.Raw, err error) {
	var layout block.Layout
	set, err := match.Compile([]mongoql.Filter{filter}, &layout)
	if err != nil {
		return nil, err
	}
	var records []document.Value
	for _, raw := range documents {
		records = append(records, document.Of(raw))
	}
	batch := block.New(&layout)
	batch.Load(records)
	rows, err := set.NewMatcher().Match(batch)
	if err != nil {
		return nil, err
	}
	for _, row := range rows[0] {
		matching = append(matching, documents[row])
	}
	return matching, nil
}
