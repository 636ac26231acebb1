package turtle

import (
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// anonymousPrefix and a number label a blank node that the text leaves unnamed. A written label that starts
// the same way gets the prefix once more, so the two never meet.
const anonymousPrefix = "anon"

// statement reads a directive, some triples, or a graph of TriG.
func (p *parser) statement() {
	switch {
	case p.Token.Kind == syntax.LanguageTag && (p.Token.Text == "prefix" || p.Token.Text == "base"):
		p.directive()
		p.Expect(".")
	case p.AtKeyword("PREFIX") || p.AtKeyword("BASE"):
		p.directive()
	case p.trig && p.At("{"):
		p.graphBlock(rdf.Term{})
	case p.trig && p.AcceptKeyword("GRAPH"):
		start := p.Token.Start
		name, form := p.subject()
		if form != singleTerm {
			p.Fail(start, "a graph's name must be an IRI or a blank node")
		}
		p.graphBlock(name)
	default:
		subject, form := p.subject()
		if p.trig && form == singleTerm && p.At("{") {
			p.graphBlock(subject)
			return
		}
		p.propertiesOf(subject, form)
		p.endTriples(".")
	}
}

func (p *parser) directive() {
	isBase := strings.EqualFold(p.Token.Text, "base")
	p.Next()
	if isBase {
		p.BaseDeclaration()
		p.document.Base = p.Base
	} else {
		p.PrefixDeclaration()
	}
}

func (p *parser) graphBlock(name rdf.Term) {
	p.graph = name
	p.Open("{")
	for p.Before("}") {
		p.propertiesOf(p.subject())
		if !p.At("}") {
			p.endTriples(".")
		}
	}
	p.Close("}")
	p.graph = rdf.Term{}
}

// endTriples consumes the symbol that ends a list of properties. The usual slip here is a missing ";".
func (p *parser) endTriples(symbol string) {
	if !p.Accept(symbol) {
		p.Expected("';', ',' or '" + symbol + "'")
	}
}

// subjectForm is the way in which a subject is written, which decides what may follow it.
type subjectForm uint8

const (
	singleTerm subjectForm = iota
	propertyList
	collection
)

func (p *parser) subject() (rdf.Term, subjectForm) {
	switch {
	case p.AtIRI():
		return rdf.NewIRI(p.IRI()), singleTerm
	case p.Token.Kind == syntax.BlankLabel:
		return p.labelledNode(), singleTerm
	case p.At("["):
		node := p.newNode()
		return node, p.bracketedProperties(node)
	case p.At("("):
		head := p.openCollection()
		p.members(head)
		return head, collection
	}
	p.Expected("a subject")
	return rdf.Term{}, singleTerm
}

func (p *parser) propertiesOf(subject rdf.Term, form subjectForm) {
	if form != propertyList || p.atPredicate() {
		p.properties(subject)
	}
}

func (p *parser) atPredicate() bool { return p.AtIRI() || p.AtWord("a") }

func (p *parser) properties(subject rdf.Term) {
	for more := true; more; {
		predicate, ok := p.AcceptPredicate()
		if !ok {
			p.Expected("a predicate")
		}
		for another := true; another; another = p.Accept(",") {
			p.object(subject, rdf.NewIRI(predicate))
		}
		more = false
		for p.Accept(";") {
			more = p.atPredicate() || p.Token.Kind == syntax.Word
		}
	}
}

// object reads an object and emits its triple, ahead of any that are nested in it.
func (p *parser) object(subject, predicate rdf.Term) {
	switch line := p.Token.Line; {
	case p.Token.Kind == syntax.BlankLabel:
		p.emit(subject, predicate, p.labelledNode(), line)
	case p.At("["):
		node := p.newNode()
		p.emit(subject, predicate, node, line)
		p.bracketedProperties(node)
	case p.At("("):
		head := p.openCollection()
		p.emit(subject, predicate, head, line)
		p.members(head)
	default:
		constant, ok := p.AcceptConstant()
		if !ok {
			p.Expected("an object")
		}
		p.emit(subject, predicate, constant, line)
	}
}

func (p *parser) bracketedProperties(node rdf.Term) (form subjectForm) {
	p.Open("[")
	if p.Before("]") {
		form = propertyList
		p.properties(node)
		if !p.At("]") {
			p.endTriples("]")
		}
	}
	p.Close("]")
	return form
}

func (p *parser) openCollection() rdf.Term {
	p.Open("(")
	return p.nextCell()
}

func (p *parser) nextCell() rdf.Term {
	if p.Before(")") {
		return p.newNode()
	}
	return rdf.NewIRI(rdf.Nil)
}

// members reads the rest of a collection, from its first cell on.
func (p *parser) members(cell rdf.Term) {
	for cell.Kind == rdf.Blank {
		p.object(cell, rdf.NewIRI(rdf.First))
		rest := p.nextCell()
		p.emit(cell, rdf.NewIRI(rdf.Rest), rest, p.Token.Line)
		cell = rest
	}
	p.Close(")")
}

func (p *parser) newNode() rdf.Term {
	p.anonymous++
	return rdf.NewBlank(anonymousPrefix + strconv.Itoa(p.anonymous))
}

func (p *parser) labelledNode() rdf.Term {
	label := p.Token.Text
	if strings.HasPrefix(label, anonymousPrefix) {
		label = anonymousPrefix + label
	}
	p.Next()
	return rdf.NewBlank(label)
}
