package cache

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
)

var errTooLarge = errors.New("it does not fit")

const (
	loadBatch = 2048
	// hopelessSize is how many times too large an origin must look, by its first documents, to be read no further.
	hopelessSize = 4
)

func (c *Cache) tooLarge() error {
	return fmt.Errorf("%w in the %d MB that --memory leaves for the cache", errTooLarge, c.options.Limit>>20)
}

// load reads an origin. The table's pieces and the proof must be released.
func (c *Cache) load(ctx context.Context, source pipeline.Source, s *schema) (_ *table, _ *proof, err error) {
	defer pipeline.Recover(&err)
	description, err := source.Describe(ctx, s.origin)
	if err != nil {
		return nil, nil, err
	}
	parts, err := source.Split(ctx, pipeline.Request{Origin: s.origin, Fields: s.wanted(), Parallelism: c.options.Threads, BatchSize: loadBatch})
	if err != nil {
		return nil, nil, err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(c.options.Threads)
	read := make([][]*piece, len(parts))
	for i, part := range parts {
		group.Go(func() (err error) {
			defer pipeline.Recover(&err)
			writer := c.newRunWriter(s)
			err = part(ctx, func(documents pipeline.Documents) error {
				return c.addAll(writer, documents.Raw, description.Documents)
			})
			read[i] = writer.finish()
			return err
		})
	}
	err = group.Wait()
	pieces := slices.Concat(read...)
	if err == nil {
		proof := prove(&c.ledger, s, pieces)
		t := newTable(s, pieces, proof.unique())
		if t.forget(); c.fits() {
			return t, proof, nil
		}
		proof.release()
		err = c.tooLarge()
	}
	release(&c.ledger, pieces)
	return nil, nil, err
}

// addAll fails as soon as it is plain that the expected number of documents will not fit.
func (c *Cache) addAll(writer *runWriter, documents [][]byte, expected int64) error {
	for _, doc := range documents {
		if segment := writer.add(doc); segment != nil && (!c.fits() || c.isHopeless(segment, expected)) {
			return c.tooLarge()
		}
	}
	return nil
}

func (c *Cache) isHopeless(segment *block.Segment, expected int64) bool {
	return segment.Len() == block.MaxSegmentRows && segment.Bytes()/int64(segment.Len())*expected/hopelessSize > c.options.Limit
}
