package cache

// A subject that no two documents share lets the planner drop self-joins and distincts, and the cache can see that
// where the source has no unique index. It counts the hashes of each form's terms: two terms with one hash only cost
// a better plan. Each table lists the forms that hold in it, so a job's plan is true of the documents that it reads.

import (
	"fmt"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/extract"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const (
	// hopelessRepeats ends the counting for a form that is plainly no key.
	hopelessRepeats = 64
	// countBytes is about what a map takes for one hash.
	countBytes = 32
)

// tally counts the terms of forms that differ only in their prefix and suffix.
type tally struct {
	forms   []*plan.Form
	vector  extract.ID
	counts  map[uint64]int32
	repeats int
}

// proof follows which of a schema's subjects are unique. It is for one goroutine at a time.
type proof struct {
	ledger    *block.Ledger
	tallies   []*tally
	block     *block.Block
	extractor *extract.Extractor
	bytes     int64
}

// payloadOf is the same for forms whose terms have the same payloads.
func payloadOf(form *plan.Form) string {
	if form.Validate {
		return form.Name
	}
	text := fmt.Sprint(form.Encoding, form.Map.Trim, form.Map.NoArrays)
	for _, hole := range form.Holes {
		text += fmt.Sprintf(" %q %t %q", hole.Reference, hole.SHA1, hole.After)
	}
	return text
}

// prove counts the terms of pieces that have lost no document. The proof must be released.
func prove(ledger *block.Ledger, s *schema, pieces []*piece) *proof {
	p, layout := &proof{ledger: ledger}, new(block.Layout)
	program, byPayload := extract.NewProgram(column.NewShapes(), layout), map[string]*tally{}
	for _, form := range s.subjects {
		payload := payloadOf(form)
		if byPayload[payload] == nil {
			byPayload[payload] = &tally{vector: program.Terms(form), counts: map[uint64]int32{}}
			p.tallies = append(p.tallies, byPayload[payload])
		}
		byPayload[payload].forms = append(byPayload[payload].forms, form)
	}
	p.block, p.extractor = block.New(layout), program.NewExtractor()
	for _, piece := range pieces {
		for _, segment := range piece.segments {
			p.block.LoadSegment(segment, nil)
			p.count(1)
			p.tallies = slices.DeleteFunc(p.tallies, func(t *tally) bool { return t.repeats > hopelessRepeats })
		}
	}
	p.settle()
	return p
}

func (p *proof) update(removed, added []document.Value) {
	if len(p.tallies) == 0 {
		return
	}
	p.block.Load(removed)
	p.count(-1)
	p.block.Load(added)
	p.count(1)
	p.settle()
}

// count adds the terms of the block's documents, or takes them away.
func (p *proof) count(step int32) {
	p.extractor.Load(p.block)
	for _, t := range p.tallies {
		terms := p.extractor.Vector(t.vector).Columns[0]
		for row := range terms.Len() {
			_, payload := terms.At(row)
			hash := xxh3.Hash(payload)
			before := t.counts[hash]
			if max(before, before+step) > 1 {
				t.repeats += int(step)
			}
			if before+step == 0 {
				delete(t.counts, hash)
			} else {
				t.counts[hash] = before + step
			}
		}
	}
}

func (p *proof) unique() (names []string) {
	for _, t := range p.tallies {
		for _, form := range t.forms {
			if t.repeats == 0 {
				names = append(names, form.Name)
			}
		}
	}
	return names
}

// settle charges the ledger with the counts.
func (p *proof) settle() {
	var bytes int64
	for _, t := range p.tallies {
		bytes += countBytes * int64(len(t.counts))
	}
	p.ledger.Charge(bytes - p.bytes)
	p.bytes = bytes
}

func (p *proof) release() {
	p.tallies = nil
	p.settle()
}
