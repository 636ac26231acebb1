package bootstrap

import (
	"bytes"
	"context"
	"errors"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const batchSize = 1024

var errEnough = errors.New("enough is read")

// collection is what the start of a collection shows.
type collection struct {
	name string
	// noun is the name in words, in the singular.
	noun        string
	description plan.Description
	// complete is true if all documents were read.
	complete bool
	root     *shape
	identity identity
	// keys are the fields that links may point to.
	keys  []*key
	class string
}

// read visits documents in the source's own order until visit returns false. It reports whether it saw them all.
func read(ctx context.Context, source pipeline.Source, request pipeline.Request, visit func(raw []byte) bool) (complete bool, err error) {
	request.Parallelism, request.BatchSize = 1, batchSize
	parts, err := source.Split(ctx, request)
	for i := 0; err == nil && i < len(parts); i++ {
		err = parts[i](ctx, func(batch pipeline.Documents) error {
			for _, raw := range batch.Raw {
				if !visit(raw) {
					return errEnough
				}
			}
			return nil
		})
	}
	if errors.Is(err, errEnough) {
		return false, nil
	}
	return err == nil, err
}

// study keeps none of the documents, so memory holds one sample at a time.
func study(ctx context.Context, source pipeline.Source, name string, sample Sample) (c *collection, err error) {
	c = &collection{name: name, noun: meaningOf(name).whole}
	origin := mapping.Origin{Collection: name}
	if c.description, err = source.Describe(ctx, origin); err != nil {
		return nil, err
	}
	var documents []occurrence
	size := 0
	c.complete, err = read(ctx, source, pipeline.Request{Origin: origin, Limit: int64(sample.Documents) + 1}, func(raw []byte) bool {
		if len(documents) >= sample.Documents || size >= sample.Bytes {
			return false
		}
		documents, size = append(documents, occurrence{document.Of(bytes.Clone(raw)), len(documents)}), size+len(raw)
		return true
	})
	if err != nil {
		return nil, err
	}
	c.root = shapeOf(documents, 0)
	c.identity, c.keys = c.identify(documents), c.findKeys(documents)
	return c, nil
}
