package rdfout

// The formats that nest are written a window at a time. Within a window, each graph, subject and predicate is
// spelled and numbered, and the rows are sorted by those numbers: so a subject's triples stand together, and
// subjects keep the order in which they came. A subject whose triples span two windows is written twice, which
// means the same in every one of these formats.

import (
	"io"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/store/internal/intern"
	"github.com/quadrille-rdf/quadrille/store/internal/pool"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
)

const windowRows = 1 << 18

// syntax is a format that nests objects in predicates in subjects in graphs.
type syntax struct {
	// Frame's separator also stands between the subjects of a named graph.
	text.Frame
	// styles open each level. The default graph's spelling is empty.
	styles                            [4]text.Style
	betweenObjects, betweenPredicates string
	afterSubject, afterGraph          string
	// afterObject, if set, ends each object, and each then has its own copy of the predicate.
	afterObject func(dst, predicate []byte) []byte
}

type grouped struct {
	syntax   syntax
	window   *records.Window
	document *text.Document
	groupers pool.Pool[grouper]
}

func newGrouped(out io.Writer, syntax syntax) pipeline.Sink {
	sink := &grouped{syntax: syntax, document: text.NewDocument(out, syntax.Frame)}
	sink.window = records.NewWindow(windowRows, sink.writeWindow)
	return sink
}

func (s *grouped) Write(batch *column.Batch) error { return s.window.Write(batch) }

func (s *grouped) Commit() error {
	if err := s.window.Flush(); err != nil {
		return err
	}
	return s.document.Finish()
}

func (s *grouped) Abort() {}

// quad is a row of a window. It has a number for each column, but for the object the index of its batch.
type quad struct {
	ids [4]uint32
	row int32
}

// grouper holds the memory for one window.
type grouper struct {
	spellers     [4]text.Speller
	spelled      [4]intern.Table
	quads, spare []quad
	buffer       []byte
}

var levels = []int{pipeline.Predicate, pipeline.Subject, pipeline.Graph}

func (s *grouped) writeWindow(batches []*column.Batch) (err error) {
	g := s.groupers.Get()
	defer s.groupers.Put(g)
	g.quads = slices.Grow(g.quads[:0], records.CountRows(batches))
	for i, style := range s.syntax.styles {
		g.spellers[i].Style = style
		g.spelled[i].Reset()
	}
	for i, batch := range batches {
		if err := g.add(batch, i); err != nil {
			return err
		}
	}
	for _, level := range levels {
		g.sortBy(level)
	}
	for quads := g.quads; len(quads) > 0; {
		if quads, err = g.format(&s.syntax, batches, quads); err != nil {
			return err
		}
		if err := s.document.Add(g.buffer); err != nil {
			return err
		}
	}
	return nil
}

func (g *grouper) add(batch *column.Batch, index int) (err error) {
	added := g.quads[len(g.quads) : len(g.quads)+batch.Rows]
	g.quads = g.quads[:len(g.quads)+batch.Rows]
	for row := range added {
		added[row].ids[pipeline.Object], added[row].row = uint32(index), int32(row)
	}
	for _, level := range levels {
		terms, id := batch.Columns[level], uint32(0)
		for row := range added {
			if row == 0 || !terms.IsConstant() {
				if g.buffer, err = g.spellers[level].Append(g.buffer[:0], terms, row); err != nil {
					return err
				}
				id = g.spelled[level].ID(g.buffer)
			}
			added[row].ids[level] = id
		}
	}
	return nil
}

// sortBy is a stable counting sort.
func (g *grouper) sortBy(level int) {
	if g.spelled[level].Len() == 1 {
		return
	}
	places := make([]uint32, g.spelled[level].Len()+1)
	for i := range g.quads {
		places[g.quads[i].ids[level]+1]++
	}
	for id := 1; id < len(places); id++ {
		places[id] += places[id-1]
	}
	sorted := slices.Grow(g.spare[:0], len(g.quads))[:len(g.quads)]
	for _, quad := range g.quads {
		sorted[places[quad.ids[level]]] = quad
		places[quad.ids[level]]++
	}
	g.quads, g.spare = sorted, g.quads
}

// format fills the buffer with a piece: whole subjects of one graph. It returns the quads that are left.
func (g *grouper) format(syntax *syntax, batches []*column.Batch, quads []quad) (rest []quad, err error) {
	graph := quads[0].ids[pipeline.Graph]
	opening := g.spelled[pipeline.Graph].Get(graph)
	g.buffer = append(append(g.buffer[:0], syntax.Separator...), opening...)
	for {
		if quads, err = g.formatSubject(syntax, batches, quads); err != nil {
			return nil, err
		}
		if len(quads) == 0 || quads[0].ids[pipeline.Graph] != graph || len(g.buffer) >= text.PieceBytes {
			break
		}
		g.buffer = append(g.buffer, syntax.Separator...)
	}
	if len(opening) > 0 {
		g.buffer = append(g.buffer, syntax.afterGraph...)
	}
	return quads, nil
}

func (g *grouper) formatSubject(syntax *syntax, batches []*column.Batch, quads []quad) (rest []quad, err error) {
	first := quads[0].ids
	dst := append(g.buffer, g.spelled[pipeline.Subject].Get(first[pipeline.Subject])...)
	i := 0
	for ; i < len(quads); i++ {
		ids := &quads[i].ids
		if ids[pipeline.Subject] != first[pipeline.Subject] || ids[pipeline.Graph] != first[pipeline.Graph] {
			break
		}
		predicate := g.spelled[pipeline.Predicate].Get(ids[pipeline.Predicate])
		switch {
		case i == 0 || syntax.afterObject != nil:
			dst = append(dst, predicate...)
		case ids[pipeline.Predicate] == quads[i-1].ids[pipeline.Predicate]:
			dst = append(dst, syntax.betweenObjects...)
		default:
			dst = append(append(dst, syntax.betweenPredicates...), predicate...)
		}
		objects := batches[ids[pipeline.Object]].Columns[pipeline.Object]
		if dst, err = g.spellers[pipeline.Object].Append(dst, objects, int(quads[i].row)); err != nil {
			return nil, err
		}
		if syntax.afterObject != nil {
			dst = syntax.afterObject(dst, predicate)
		}
	}
	g.buffer = append(dst, syntax.afterSubject...)
	return quads[i:], nil
}
