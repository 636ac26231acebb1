// Package rdfout writes quads in RDF's text formats. Its sinks stream, and format outside any lock.
// Their Commit ends the document, and does not close the writer.
//
// It is not a supported API; use package jobs.
package rdfout

import (
	"fmt"
	"io"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// NewNQuads returns a sink of canonical N-Quads.
func NewNQuads(out io.Writer) pipeline.Sink {
	return newLines(out, text.Style(text.NTriples).Between("", " ").IfBound())
}

// NewNTriples returns a sink of canonical N-Triples.
func NewNTriples(out io.Writer) pipeline.Sink { return newLines(out, refuseGraphs("N-Triples")) }

func newLines(out io.Writer, graph text.Style) pipeline.Sink {
	term := text.Style(text.NTriples).Between("", " ")
	return text.NewRows(out, text.RowFormat{Cells: []text.Style{term, term, term, graph}, RowClose: ".\n"})
}

// refuseGraphs is the style of the graph column in a format that has only the default graph.
func refuseGraphs(format string) text.Style {
	return text.Style(func(shape *rdf.Shape) text.Spelling {
		return text.Spelling{Check: func(payload []byte) error {
			return fmt.Errorf("%s cannot hold the named graph %s", format, shape.Term(payload))
		}}
	}).IfBound()
}
