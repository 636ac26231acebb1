package turtle

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// line reads a statement of N-Triples or N-Quads.
func (p *parser) line(graphs bool) {
	first := p.Token
	if lines := p.document.Lines; len(lines) > 0 && lines[len(lines)-1] == first.Line {
		p.Expected("the end of the line")
	}
	subject := p.plainResource("a subject")
	predicate := p.absoluteIRI("a predicate")
	object := p.plainObject()
	p.graph = rdf.Term{}
	if graphs && !p.At(".") {
		p.graph = p.plainResource("a graph name or '.'")
	}
	if p.At(".") && p.Token.Line != first.Line {
		p.Fail(first.Start, "this statement does not end on its line")
	}
	p.Expect(".")
	p.emit(subject, predicate, object, first.Line)
}

func (p *parser) absoluteIRI(role string) rdf.Term {
	iri := p.Token.Text
	if p.Token.Kind != syntax.IRIRef {
		p.Expected(role)
	} else if !rdf.HasScheme(iri) {
		p.Fail(p.Token.Start, "relative IRI <%s>: N-Triples and N-Quads allow only absolute ones", syntax.Clip(iri))
	}
	p.Next()
	return rdf.NewIRI(iri)
}

func (p *parser) plainResource(role string) rdf.Term {
	if p.Token.Kind != syntax.BlankLabel {
		return p.absoluteIRI(role)
	}
	label := p.Token.Text
	p.Next()
	return rdf.NewBlank(label)
}

func (p *parser) plainObject() rdf.Term {
	if p.Token.Kind != syntax.String {
		return p.plainResource("an object")
	}
	if written := p.Written(); written[0] != '"' || strings.HasPrefix(written, `"""`) {
		p.Fail(p.Token.Start, `N-Triples and N-Quads allow only strings in one pair of "`)
	}
	text := p.Token.Text
	p.Next()
	if tag := p.Token; tag.Kind == syntax.LanguageTag {
		p.Next()
		return rdf.NewTagged(text, tag.Text)
	}
	if p.Accept("^^") {
		return rdf.NewLiteral(text, p.absoluteIRI("a datatype").Value)
	}
	return rdf.NewString(text)
}
