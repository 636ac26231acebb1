package feed

import (
	"bytes"
	"context"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/store/state"
)

// recountBytes is the text after which a pass over all quads takes a step, at the next subject.
const recountBytes = 2 << 20

// zeroCounts leaves every quad with no derivation.
func (s *stepper) zeroCounts(ctx context.Context) error {
	return s.recount(ctx, state.Later, func(count int64, _ bool) (int64, bool) { return -count, count > 0 })
}

// settle publishes the quads whose counts have left or reached zero in silence.
func (s *stepper) settle(ctx context.Context) error {
	meta := &s.feed.state.Meta
	if !meta.Unsettled {
		return nil
	}
	err := s.recount(ctx, state.SmallPatches, func(count int64, published bool) (int64, bool) { return 0, published != (count > 0) })
	if err != nil {
		return err
	}
	meta.Unsettled = false
	return s.feed.state.Save()
}

// recount passes over all quads, and counts again those that are chosen, with the weight that choose gives.
func (s *stepper) recount(ctx context.Context, publishing state.Publishing, choose func(count int64, published bool) (weight int64, chosen bool)) error {
	var sums []hash.Sum
	var text, subject []byte
	flush := func() error {
		defer func() { sums, text = sums[:0], text[:0] }()
		slices.SortFunc(sums, func(a, b hash.Sum) int { return bytes.Compare(a.Key, b.Key) })
		return s.step(ctx, func(step *state.Step) error { return step.Count(sums, publishing) })
	}
	err := s.feed.state.Quads(func(line []byte, count int64, published bool) error {
		weight, chosen := choose(count, published)
		if !chosen {
			return nil
		}
		if len(text) > stepBytes || len(text) > recountBytes && !bytes.HasPrefix(line, subject) {
			if err := flush(); err != nil {
				return err
			}
		}
		text = append(text, line...)
		line = text[len(text)-len(line):]
		sums, subject = append(sums, hash.Sum{Key: line, Weight: weight}), line[:bytes.IndexByte(line, ' ')+1]
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}
