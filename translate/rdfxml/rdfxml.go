// Package rdfxml parses RDF/XML, as https://www.w3.org/TR/rdf-syntax-grammar/ defines it.
//
// It is not a supported API; use package jobs.
package rdfxml

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// parser keeps its first failure, and its results mean nothing after one.
type parser struct {
	file, text string
	quads      []rdf.Quad
	blanks     int
	labelled   map[string]rdf.Term
	// identified holds the IRIs that rdf:ID has made, as each may be made only once.
	identified map[rdf.Term]bool
	expanded   int
	err        error
}

// Parse reads a document. Its error is a *syntax.Error. Elements may nest syntax.MaxNesting deep. Entities that the
// document itself defines are expanded, up to syntax.MaxExpansion; external ones are never fetched.
func Parse(text string, file, base string) ([]rdf.Quad, error) {
	p := parser{file: file, text: asUTF8(text), labelled: map[string]rdf.Term{}, identified: map[rdf.Term]bool{}}
	root := p.readTree()
	if p.err != nil {
		return nil, p.err
	}
	if root.name.iri() == rdf.RDF+"RDF" {
		at := p.enter(root, context{base: base})
		p.readAttributes(root, false)
		for _, child := range p.childElements(root) {
			p.node(child, at)
		}
	} else {
		p.node(root, context{base: base})
	}
	if p.err != nil {
		return nil, p.err
	}
	return p.quads, nil
}

func (p *parser) fail(offset int, format string, args ...any) {
	if p.err == nil {
		p.err = syntax.ErrorAt(p.file, p.text, offset, fmt.Sprintf(format, args...))
	}
}

// charge counts the text that an entity, a prefix or a relative IRI stands for.
func (p *parser) charge(expansion string, offset int) {
	if p.expanded += len(expansion); p.expanded > syntax.MaxExpansion(p.text) {
		p.fail(offset, "entities and IRIs take more than %d bytes when they are spelled out", syntax.MaxExpansion(p.text))
	}
}

// context is what an element inherits, and the offset of its start tag.
type context struct {
	base, language string
	offset         int
}

func (p *parser) enter(e *element, at context) context {
	at.offset = e.offset
	for _, a := range e.attributes {
		switch a.name.iri() {
		case xmlNamespace + "base":
			at.base = p.resolve(a.value, at).Value
		case xmlNamespace + "lang":
			if at.language = a.value; a.value != "" && !rdf.ValidLanguage(a.value) {
				p.fail(e.offset, "xml:lang %q is not a language tag", syntax.Clip(a.value))
			}
		}
	}
	return at
}

func (at context) literal(text string) rdf.Term {
	if at.language == "" {
		return rdf.NewString(text)
	}
	return rdf.NewTagged(text, at.language)
}

func (p *parser) resolve(reference string, at context) rdf.Term {
	if p.err != nil {
		return rdf.Term{}
	}
	iri, err := rdf.Resolve(at.base, reference)
	if err != nil {
		p.fail(at.offset, "%v", err)
	}
	p.charge(iri, at.offset)
	return rdf.NewIRI(iri)
}

func (p *parser) emit(subject rdf.Term, predicate string, object rdf.Term) {
	p.quads = append(p.quads, rdf.Quad{Subject: subject, Predicate: rdf.NewIRI(predicate), Object: object})
}

func (p *parser) newBlank() rdf.Term {
	p.blanks++
	return rdf.NewBlank("n" + strconv.Itoa(p.blanks))
}

// labelledBlank gives rdf:nodeID a label of ours, since not every XML name is a label in N-Triples.
func (p *parser) labelledBlank(label string, at context) rdf.Term {
	p.checkName("rdf:nodeID", label, at)
	if _, known := p.labelled[label]; !known {
		p.labelled[label] = p.newBlank()
	}
	return p.labelled[label]
}

// identify returns the IRI that an rdf:ID stands for.
func (p *parser) identify(id string, at context) rdf.Term {
	p.checkName("rdf:ID", id, at)
	iri := p.resolve("#"+id, at)
	if p.identified[iri] {
		p.fail(at.offset, "rdf:ID %q is used twice", syntax.Clip(id))
	}
	p.identified[iri] = true
	return iri
}

func (p *parser) checkName(attribute, value string, at context) {
	if !syntax.IsNCName(value) {
		p.fail(at.offset, "%s %q is not an XML name", attribute, syntax.Clip(value))
	}
}

// childElements returns the content of an element that may hold no text.
func (p *parser) childElements(e *element) []*element {
	children, text := e.split()
	if !isSpace(text) {
		p.fail(e.offset, "%s holds text where only elements may stand", e.name)
	}
	return children
}

func isSpace(text string) bool { return strings.Trim(text, " \t\r\n") == "" }
