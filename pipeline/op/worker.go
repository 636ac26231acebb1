package op

import (
	"errors"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// worker is one thread's state for a cursor.
type worker struct {
	cursor  *cursor
	block   *block.Block
	matcher *match.Matcher
	frames  map[*iteration]*frame

	// screen is nil until a cutoff needs it.
	screen *screen

	documents pipeline.Documents
	values    []document.Value
	// matching has, for each of the cursor's sources, the documents that pass its filter.
	matching [][]int32
}

func (c *cursor) newWorker() *worker {
	w := &worker{cursor: c, block: block.New(c.layout), matcher: c.filters.NewMatcher(), frames: map[*iteration]*frame{}}
	for _, it := range c.iterations {
		w.frames[it] = it.newFrame(w)
	}
	return w
}

// release lets go of the last documents, and of all that belongs to their run.
func (w *worker) release() {
	clear(w.values[:cap(w.values)])
	w.load(pipeline.Documents{})
	w.screen = nil
	for _, f := range w.frames {
		clear(f.values[:cap(f.values)])
		f.block.Load(nil)
		f.extractor.Load(f.block)
	}
}

// process evaluates all the cursor's scans on a batch of documents.
func (w *worker) process(documents pipeline.Documents) (err error) {
	w.load(documents)
	if w.matching, err = w.matcher.Match(w.block); err != nil {
		return err
	}
	for _, it := range w.cursor.iterations {
		if err := w.frames[it].load(); err != nil {
			return err
		}
	}
	outcome := errSatisfied
	for _, s := range w.cursor.scans {
		if s.satisfied.Load() {
			continue
		}
		switch err := w.evaluate(s); {
		case err == nil:
			outcome = nil
		case errors.Is(err, errSatisfied):
			s.satisfied.Store(true)
		default:
			return err
		}
	}
	return outcome
}

func (w *worker) load(documents pipeline.Documents) {
	if w.documents = documents; documents.Segment != nil {
		w.block.LoadSegment(documents.Segment, documents.Rows)
		return
	}
	w.values = w.values[:0]
	for _, raw := range documents.Raw {
		w.values = append(w.values, document.Of(raw))
	}
	w.block.Load(w.values)
}

func (w *worker) evaluate(s *scan) error {
	f := w.frames[s.iteration]
	return w.cursor.job.bundled(f.block.Len(), s.out, func(out consumer) error {
		for _, p := range s.parts {
			if err := p.send(f, span{end: int32(f.block.Len())}, out); err != nil {
				return err
			}
		}
		return nil
	})
}

// describe names a document in a data error.
func (w *worker) describe(doc int32) string {
	name := ""
	if id := w.block.Record(int(doc)).Field("_id"); id.Type != 0 {
		name = "with _id " + mongoql.Format(id)
	}
	switch {
	case w.documents.Locate == nil && name == "":
		return "without _id"
	case w.documents.Locate == nil:
		return name
	case name == "":
		return "at " + w.documents.Locate(int(doc))
	default:
		return name + " at " + w.documents.Locate(int(doc))
	}
}
