package op

import (
	"bytes"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/extract"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// firstChunk is how many documents go ahead of the others, to fill the top. Each next chunk is four times as large.
const firstChunk = 64

// cutoff drops the documents whose first sort key comes after that of the last row in an Order's top. That row only
// ever moves forward, so no row of theirs could get in.
type cutoff struct {
	sorter     *spill.Sorter
	descending bool
	// The program reads the key alone.
	layout  *block.Layout
	program *extract.Program
	key     extract.ID
}

func (c *cursor) newCutoff() *cutoff {
	node := c.scans[0].node
	if node.Cutoff == nil {
		return nil
	}
	made := &cutoff{sorter: c.job.tops[node.Cutoff.Order], descending: node.Cutoff.Descending, layout: new(block.Layout)}
	made.program = extract.NewProgram(c.job.shapes, made.layout)
	made.key = made.program.Terms(c.job.Of(node).Forms[node.Cutoff.Var][0])
	return made
}

// screen is a worker's state for a cutoff.
type screen struct {
	block     *block.Block
	extractor *extract.Extractor
	chunk     int
	values    []document.Value
	key       []byte
}

// processWithin is process for the documents that the cutoff lets through.
func (w *worker) processWithin(c *cutoff, documents pipeline.Documents) error {
	if w.screen == nil {
		w.screen = &screen{block: block.New(c.layout), extractor: c.program.NewExtractor(), chunk: firstChunk}
	}
	for start, s := 0, w.screen; start < len(documents.Raw); {
		end := min(start+s.chunk, len(documents.Raw))
		if s.chunk < len(documents.Raw) {
			s.chunk *= 4
		}
		if kept := s.passing(c, documents.Raw, start, end); len(kept) > 0 {
			if err := w.process(subset(documents, kept)); err != nil {
				return err
			}
		}
		start = end
	}
	return nil
}

// passing keeps the documents that have no key, whose data errors must be reported.
func (s *screen) passing(c *cutoff, raw [][]byte, start, end int) (kept []int) {
	bound := c.sorter.Bound()
	var keys *extract.Vector
	if bound != nil {
		s.values = s.values[:0]
		for _, doc := range raw[start:end] {
			s.values = append(s.values, document.Of(doc))
		}
		s.block.Load(s.values)
		s.extractor.Load(s.block)
		keys = s.extractor.Vector(c.key)
	}
	for doc := range end - start {
		if keys != nil && keys.Starts[doc] < keys.Starts[doc+1] {
			s.key = appendSortKey(s.key[:0], keys.Columns[0], int(keys.Starts[doc]), c.descending)
			if bytes.Compare(s.key, bound) > 0 {
				continue
			}
		}
		kept = append(kept, start+doc)
	}
	return kept
}

func subset(documents pipeline.Documents, kept []int) pipeline.Documents {
	some := pipeline.Documents{Raw: make([][]byte, len(kept))}
	for i, doc := range kept {
		some.Raw[i] = documents.Raw[doc]
	}
	if documents.Locate != nil {
		some.Locate = func(i int) string { return documents.Locate(kept[i]) }
	}
	return some
}
