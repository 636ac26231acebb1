package cache

import (
	"math"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
)

const (
	// runSegments is the most segments that a place can tell apart.
	runSegments = (math.MaxUint16 + 1) / block.MaxSegmentRows
	// segmentBytes ends a segment of large documents early.
	segmentBytes = 8 << 20
)

// run is some segments and their indexes. It is large, so that a lookup probes few indexes, and bounded, so that
// rewriting one is quick.
type run struct {
	segments []*block.Segment
	// indexes follows the schema's list. ids finds the documents that a change names.
	indexes []index
	ids     index
	rows    int
	// bytes is what the run has charged to the ledger.
	bytes int64
}

func (r *run) charge(ledger *block.Ledger, bytes int64) {
	r.bytes += bytes
	ledger.Charge(bytes)
}

// release takes the run out of the ledger. The jobs that have pinned it can still read it.
func (r *run) release(ledger *block.Ledger) {
	for _, segment := range r.segments {
		segment.Close()
	}
	ledger.Charge(-r.bytes)
}

// runWriter turns documents into runs. It is for one goroutine.
type runWriter struct {
	cache   *Cache
	schema  *schema
	builder *block.Builder
	indexer indexer
	open    *run
	done    []*piece
}

func (c *Cache) newRunWriter(s *schema) *runWriter {
	return &runWriter{cache: c, schema: s, builder: block.NewBuilder(s.layout, s.whole), open: new(run)}
}

// add copies a document, and returns the segment that it completed, if any.
func (w *runWriter) add(doc []byte) *block.Segment {
	if w.builder.Add(doc); w.builder.Len() < w.cache.options.SegmentRows && w.builder.Bytes() < segmentBytes {
		return nil
	}
	return w.endSegment()
}

func (w *runWriter) endSegment() *block.Segment {
	segment := w.builder.Finish(&w.cache.ledger)
	w.open.segments, w.open.rows = append(w.open.segments, segment), w.open.rows+segment.Len()
	if w.open.charge(&w.cache.ledger, segment.Bytes()); len(w.open.segments) == runSegments {
		w.endRun()
	}
	return segment
}

func (w *runWriter) endRun() {
	r := w.open
	r.ids = w.indexer.index(r.segments, "_id", byIdentity)
	bytes := r.ids.bytes()
	for _, path := range w.schema.indexed {
		field, hash := byEquality(path)
		built := w.indexer.index(r.segments, field, hash)
		r.indexes, bytes = append(r.indexes, built), bytes+built.bytes()
	}
	r.charge(&w.cache.ledger, bytes)
	w.done, w.open = append(w.done, &piece{run: r, count: r.rows}), new(run)
}

// finish returns all the documents. Their runs must be released.
func (w *runWriter) finish() []*piece {
	if w.builder.Len() > 0 {
		w.endSegment()
	}
	if w.open.rows > 0 {
		w.endRun()
	}
	return w.done
}
