package rdfxml

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

// name keeps its prefix, which XML literals need and encoding/xml's own resolution would lose.
type name struct{ prefix, local, namespace string }

func (n name) iri() string { return n.namespace + n.local }

func (n name) String() string { return strings.TrimPrefix(n.prefix+":"+n.local, ":") }

type attribute struct {
	name  name
	value string
}

type element struct {
	name name
	// attributes leave out the declarations of namespaces.
	attributes []attribute
	content    []content
	offset     int
}

// content is an element, some text, or the markup of a comment or a processing instruction.
type content struct {
	element      *element
	text, markup string
}

// split returns the child elements, and all the text around them.
func (e *element) split() (children []*element, text string) {
	var joined strings.Builder
	for _, part := range e.content {
		if part.element != nil {
			children = append(children, part.element)
		}
		joined.WriteString(part.text)
	}
	return children, joined.String()
}

var encodingDeclaration = regexp.MustCompile(`^<\?xml[^>]*encoding\s*=\s*["']([^"']*)`)

// asUTF8 obeys the declared encoding only where the text is not UTF-8, since the caller may have converted it.
func asUTF8(text string) string {
	if declaration := encodingDeclaration.FindStringSubmatch(text); declaration != nil && !utf8.ValidString(text) {
		if encoding, err := htmlindex.Get(declaration[1]); err == nil && !strings.EqualFold(declaration[1], "utf-8") {
			if converted, err := encoding.NewDecoder().String(text); err == nil {
				return converted
			}
		}
	}
	return strings.TrimPrefix(text, "\uFEFF")
}

// treeReader turns tokens into elements.
type treeReader struct {
	*parser
	decoder    *xml.Decoder
	namespaces map[string]string
	hasDoctype bool
}

// readTree returns the root element, unless it fails.
func (p *parser) readTree() *element {
	r := treeReader{parser: p, decoder: xml.NewDecoder(strings.NewReader(p.text)), namespaces: map[string]string{"xml": xmlNamespace}}
	r.decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	document := &element{}
	r.readContent(document, 0)
	roots, text := document.split()
	switch {
	case len(roots) == 0 || !isSpace(text):
		p.fail(0, "an XML document must consist of one root element")
	case len(roots) > 1:
		p.fail(roots[1].offset, "the document has a second root element")
	default:
		return roots[0]
	}
	return nil
}

// readContent reads up to the end tag of parent, or at depth 0 to the end of the text.
func (r *treeReader) readContent(parent *element, depth int) {
	for r.err == nil {
		start := int(r.decoder.InputOffset())
		token, err := r.decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			parent.content = append(parent.content, content{element: r.readElement(token, start, depth+1)})
		case xml.EndElement:
			if closed := (name{prefix: token.Name.Space, local: token.Name.Local}); closed.String() != parent.name.String() {
				r.fail(start, "</%s> does not close the element that is open", closed)
			}
			return
		case xml.CharData:
			parent.content = append(parent.content, content{text: string(token)})
		case xml.Comment:
			parent.content = append(parent.content, content{markup: "<!--" + string(token) + "-->"})
		case xml.ProcInst:
			instruction := strings.TrimSuffix(token.Target+" "+string(token.Inst), " ")
			parent.content = append(parent.content, content{markup: "<?" + instruction + "?>"})
		case xml.Directive:
			if r.hasDoctype || depth > 0 {
				r.fail(start, "a document type may be declared only once, before the root element")
			}
			r.hasDoctype = true
			r.decoder.Entity = r.entities(string(token), start, int(r.decoder.InputOffset()))
		default:
			r.stop(err, parent, depth)
			return
		}
	}
}

func (r *treeReader) stop(err error, parent *element, depth int) {
	offset := int(r.decoder.InputOffset())
	if malformed, ok := errors.AsType[*xml.SyntaxError](err); ok {
		r.fail(offset, "malformed XML: %s", malformed.Msg)
	} else if !errors.Is(err, io.EOF) {
		r.fail(offset, "%v", err)
	} else if depth > 0 {
		r.fail(parent.offset, "%s has no end tag", parent.name)
	}
}

func (r *treeReader) readElement(tag xml.StartElement, start, depth int) *element {
	if depth > syntax.MaxNesting {
		r.fail(start, "elements are nested more than %d deep", syntax.MaxNesting)
	}
	e := &element{offset: start}
	var ordinary []xml.Attr
	for _, a := range r.normalized(tag, start).Attr {
		prefix := a.Name.Local
		if a.Name == (xml.Name{Local: "xmlns"}) {
			prefix = ""
		} else if a.Name.Space != "xmlns" {
			ordinary = append(ordinary, a)
			continue
		}
		outer := r.namespaces[prefix]
		r.namespaces[prefix] = a.Value
		defer func() { r.namespaces[prefix] = outer }()
	}
	e.name = r.qualify(tag.Name, start)
	e.attributes = r.qualifyAttributes(ordinary, start)
	r.readContent(e, depth)
	return e
}

var spaceNormalizer = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", "\t", " ")

// normalized turns the line breaks and tabs that are written in attribute values into spaces, as XML requires and
// encoding/xml does not. It reads the tag anew, because those written as character references must stay.
func (r *treeReader) normalized(tag xml.StartElement, start int) xml.StartElement {
	for _, a := range tag.Attr {
		if strings.ContainsAny(a.Value, "\n\t") {
			again := xml.NewDecoder(strings.NewReader(spaceNormalizer.Replace(r.text[start:r.decoder.InputOffset()])))
			again.Entity = r.decoder.Entity
			token, _ := again.RawToken() // it was read once already
			tag, _ = token.(xml.StartElement)
			break
		}
	}
	return tag
}

func (r *treeReader) qualify(raw xml.Name, offset int) name {
	namespace := r.namespaces[raw.Space]
	if namespace == "" && raw.Space != "" {
		r.fail(offset, "the prefix '%s:' is not declared", syntax.Clip(raw.Space))
	}
	r.charge(namespace, offset)
	return name{prefix: raw.Space, local: raw.Local, namespace: namespace}
}

func (r *treeReader) qualifyAttributes(raw []xml.Attr, offset int) (attributes []attribute) {
	seen := map[xml.Name]bool{}
	for _, a := range raw {
		qualified := name{local: a.Name.Local} // the default namespace is for elements only
		if a.Name.Space != "" {
			qualified = r.qualify(a.Name, offset)
		}
		key := xml.Name{Space: qualified.namespace, Local: qualified.local}
		if seen[key] {
			r.fail(offset, "the attribute %s is given twice", qualified)
		}
		seen[key] = true
		attributes = append(attributes, attribute{name: qualified, value: a.Value})
	}
	return attributes
}
