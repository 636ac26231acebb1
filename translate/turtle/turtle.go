// Package turtle parses Turtle, TriG, N-Triples and N-Quads, as RDF 1.1 defines them.
//
// It is not a supported API; use package jobs.
package turtle

import (
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// Syntax is a member of the Turtle family.
type Syntax uint8

// The syntaxes.
const (
	Turtle Syntax = iota
	TriG
	NTriples
	NQuads
)

// Options say how to read a text.
type Options struct {
	// File names the text in errors.
	File string
	// Base resolves relative IRIs. Without one, Turtle and TriG keep them as they are written.
	Base   string
	Syntax Syntax
}

// Document is a parsed text.
type Document struct {
	// Quads are in the order of their objects in the text, with any repeats.
	Quads []rdf.Quad
	// Lines holds, for each quad, the line on which its object starts.
	Lines    []int
	Prefixes map[string]string
	// Base is the last base that the text declares, or "".
	Base string
}

// A first guess at the number of quads saves most of the copying as Quads grows.
const (
	typicalQuadSize = 40
	largestGuess    = 1 << 14
)

type parser struct {
	syntax.Parser
	document  Document
	trig      bool
	graph     rdf.Term
	anonymous int
}

// Parse reads a whole text. Its error is a *syntax.Error. Brackets may nest syntax.MaxNesting deep.
func Parse(text string, options Options) (*Document, error) {
	guess := min(len(text)/typicalQuadSize, largestGuess)
	p := parser{
		Parser:   syntax.NewParser(options.File, text, options.Base, syntax.Turtle),
		document: Document{Quads: make([]rdf.Quad, 0, guess), Lines: make([]int, 0, guess)},
		trig:     options.Syntax == TriG,
	}
	for p.Token.Kind != syntax.End {
		if options.Syntax == NTriples || options.Syntax == NQuads {
			p.line(options.Syntax == NQuads)
		} else {
			p.statement()
		}
	}
	if err := p.Err(); err != nil {
		return nil, err
	}
	document := p.document
	document.Prefixes = p.Prefixes
	return &document, nil
}

func (p *parser) emit(subject, predicate, object rdf.Term, line int) {
	p.document.Quads = append(p.document.Quads, rdf.Quad{Subject: subject, Predicate: predicate, Object: object, Graph: p.graph})
	p.document.Lines = append(p.document.Lines, line)
}
