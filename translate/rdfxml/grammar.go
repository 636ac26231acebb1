package rdfxml

import (
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// reservedNames of the RDF namespace name no class and no property (sections 7.2.2 to 7.2.7).
var reservedNames = []string{
	"RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "aboutEach", "aboutEachPrefix", "bagID", "li", "Description",
}

// unqualifiedNames are attributes that old documents write without the RDF namespace (section 6.1.4).
var unqualifiedNames = []string{"ID", "about", "resource", "parseType", "type"}

// reservedName returns the local name of an IRI that is part of the syntax, and else "".
func reservedName(iri string) string {
	if local, ok := strings.CutPrefix(iri, rdf.RDF); ok && slices.Contains(reservedNames, local) {
		return local
	}
	return ""
}

// readAttributes returns the attributes of the syntax, by local name, and those that are properties.
// It fails on any that the element may not have.
func (p *parser) readAttributes(e *element, propertiesAllowed bool, allowed ...string) (special map[string]string, properties []attribute) {
	special = map[string]string{}
	for _, a := range e.attributes {
		if strings.HasPrefix(strings.ToLower(a.name.String()), "xml") {
			continue
		}
		if a.name.namespace == "" && slices.Contains(unqualifiedNames, a.name.local) {
			a.name.namespace = rdf.RDF
		}
		switch reserved := reservedName(a.name.iri()); {
		case a.name.namespace == "":
			p.fail(e.offset, "the attribute %s has no namespace", a.name)
		case slices.Contains(allowed, reserved):
			special[reserved] = a.value
		case reserved == "" && propertiesAllowed:
			properties = append(properties, a)
		default:
			p.fail(e.offset, "%s cannot have the attribute %s here", e.name, a.name)
		}
	}
	return special, properties
}

// elementIRI returns the IRI of the element's name, which may be reserved only if it is the one exception.
func (p *parser) elementIRI(e *element, role, exception string) string {
	iri := e.name.iri()
	if e.name.namespace == "" {
		p.fail(e.offset, "the element %s has no namespace", e.name)
	} else if reserved := reservedName(iri); reserved != "" && reserved != exception {
		p.fail(e.offset, "%s cannot be a %s element", e.name, role)
	}
	return iri
}

// node reads a node element (section 7.2.11), and returns its subject.
func (p *parser) node(e *element, at context) rdf.Term {
	at = p.enter(e, at)
	class := p.elementIRI(e, "node", "Description")
	special, properties := p.readAttributes(e, true, "ID", "nodeID", "about")
	subject := p.resource(special, at)
	if class != rdf.RDF+"Description" {
		p.emit(subject, rdf.Type, rdf.NewIRI(class))
	}
	p.propertyAttributes(subject, properties, at)
	p.propertyElements(subject, e, at)
	return subject
}

// resource returns the node that the one attribute names, or with none a new blank node.
func (p *parser) resource(names map[string]string, at context) rdf.Term {
	if len(names) > 1 {
		p.fail(at.offset, "only one attribute may name the node")
	}
	for attribute, value := range names {
		switch attribute {
		case "ID":
			return p.identify(value, at)
		case "nodeID":
			return p.labelledBlank(value, at)
		default:
			return p.resolve(value, at)
		}
	}
	return p.newBlank()
}

func (p *parser) propertyAttributes(subject rdf.Term, properties []attribute, at context) {
	for _, a := range properties {
		if iri := a.name.iri(); iri == rdf.Type {
			p.emit(subject, iri, p.resolve(a.value, at))
		} else {
			p.emit(subject, iri, at.literal(a.value))
		}
	}
}

func (p *parser) propertyElements(subject rdf.Term, parent *element, outer context) {
	members := 0
	for _, e := range p.childElements(parent) {
		at := p.enter(e, outer)
		predicate := p.elementIRI(e, "property", "li")
		if predicate == rdf.RDF+"li" {
			members++
			predicate = rdf.RDF + "_" + strconv.Itoa(members)
		}
		special, _ := p.readAttributes(e, true, "ID", "nodeID", "resource", "parseType", "datatype")
		object := p.object(e, special, at)
		p.emit(subject, predicate, object)
		if id, reified := special["ID"]; reified {
			statement := p.identify(id, at)
			p.emit(statement, rdf.Type, rdf.NewIRI(rdf.RDF+"Statement"))
			p.emit(statement, rdf.RDF+"subject", subject)
			p.emit(statement, rdf.RDF+"predicate", rdf.NewIRI(predicate))
			p.emit(statement, rdf.RDF+"object", object)
		}
	}
}

// object reads the value of a property element (sections 7.2.15 to 7.2.21).
func (p *parser) object(e *element, special map[string]string, at context) rdf.Term {
	if parseType, ok := special["parseType"]; ok {
		p.readAttributes(e, false, "ID", "parseType")
		return p.parsedObject(e, parseType, at)
	}
	children, text := e.split()
	if children != nil {
		p.readAttributes(e, false, "ID")
		if len(p.childElements(e)) > 1 {
			p.fail(children[1].offset, "%s holds more than one node element", e.name)
		}
		return p.node(children[0], at)
	}
	if datatype, ok := special["datatype"]; ok {
		p.readAttributes(e, false, "ID", "datatype")
		return rdf.NewLiteral(text, p.resolve(datatype, at).Value)
	}
	names, properties := p.readAttributes(e, isSpace(text), "ID", "nodeID", "resource")
	if delete(names, "ID"); len(names) == 0 && properties == nil {
		return at.literal(text)
	}
	if !isSpace(text) {
		p.fail(e.offset, "%s both names a node and holds text", e.name)
	}
	object := p.resource(names, at)
	p.propertyAttributes(object, properties, at)
	return object
}

func (p *parser) parsedObject(e *element, parseType string, at context) rdf.Term {
	switch parseType {
	case "Resource":
		object := p.newBlank()
		p.propertyElements(object, e, at)
		return object
	case "Collection":
		list := rdf.NewIRI(rdf.Nil)
		for _, member := range slices.Backward(p.childElements(e)) {
			cell := p.newBlank()
			p.emit(cell, rdf.First, p.node(member, at))
			p.emit(cell, rdf.Rest, list)
			list = cell
		}
		return list
	default:
		return rdf.NewLiteral(canonicalContent(e), rdf.RDF+"XMLLiteral")
	}
}
