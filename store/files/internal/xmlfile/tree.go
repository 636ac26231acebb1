package xmlfile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/antchfx/xmlquery"
	"github.com/antchfx/xpath"

	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

// tree builds xmlquery's nodes a unit at a time. The library's own stream keeps the elements that it passes over,
// and knows neither lines nor limits.
type tree struct {
	input   *budget
	decoder *xml.Decoder
	// units selects the elements that are units. If it is nil, the document is the only one.
	units *xpath.Expr

	root, current *xmlquery.Node
	// unit is nil between units.
	unit  *xmlquery.Node
	depth int
	// text gathers adjacent text and CDATA, which XPath sees as one node.
	text []byte
}

func newTree(r io.Reader, units *xpath.Expr) *tree {
	root := &xmlquery.Node{Type: xmlquery.DocumentNode, LineNumber: 1}
	t := &tree{input: &budget{reader: r}, units: units, root: root, current: root}
	if units == nil {
		t.unit = root
	}
	t.decoder = xml.NewDecoder(t.input)
	t.decoder.Entity = map[string]string{}
	// The stream is UTF-8 already, whatever the declaration says.
	t.decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return t
}

// nextUnit drops the last unit, and reads until the tree holds another, or returns io.EOF.
func (t *tree) nextUnit() error {
	if t.unit != nil && t.unit != t.root {
		xmlquery.RemoveFromTree(t.unit)
		t.unit = nil
	}
	for {
		if t.unit == nil {
			t.input.spent = 0
		}
		line := t.line()
		token, err := t.decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return t.finish()
		}
		complete := false
		if err == nil {
			complete, err = t.add(token, line)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = errors.New("invalid XML: " + strings.Replace(syntax.Msg, "unexpected EOF", "the file is cut off", 1))
		}
		if err != nil {
			return &scan.Fault{Place: t.line(), Cause: err}
		}
		if complete {
			return nil
		}
	}
}

func (t *tree) line() int {
	line, _ := t.decoder.InputPos()
	return line
}

func (t *tree) finish() error {
	switch {
	case t.current != t.root:
		return scan.Faultf(t.line(), "the file is cut off: <%s> of line %d is not closed", tag(t.current), t.current.LineNumber)
	case t.unit == t.root && t.root.FirstChild != nil:
		t.unit = nil
		return nil
	default:
		return io.EOF
	}
}

// add reports whether the token completes a unit.
func (t *tree) add(token xml.Token, line int) (bool, error) {
	if data, ok := token.(xml.CharData); ok {
		if t.depth == 0 && len(bytes.Trim(data, " \t\r\n\x1A\uFEFF")) > 0 {
			return false, errors.New("invalid XML: there is text outside the outermost element")
		}
		if t.unit != nil && t.depth > 0 {
			t.text = append(t.text, data...)
		}
		return false, nil
	}
	if len(t.text) > 0 {
		xmlquery.AddChild(t.current, &xmlquery.Node{Type: xmlquery.TextNode, Data: string(t.text), LineNumber: line})
		t.text = t.text[:0]
	}
	switch token := token.(type) {
	case xml.StartElement:
		return false, t.open(token, line)
	case xml.EndElement:
		return t.close(token.Name)
	case xml.Comment:
		if t.unit != nil {
			xmlquery.AddChild(t.current, &xmlquery.Node{Type: xmlquery.CommentNode, Data: string(token), LineNumber: line})
		}
	case xml.Directive:
		t.declareEntities(token)
	}
	return false, nil
}

func (t *tree) open(start xml.StartElement, line int) error {
	if t.depth++; t.depth > document.MaxDepth {
		return document.ErrTooDeep
	}
	node := &xmlquery.Node{Type: xmlquery.ElementNode, Prefix: start.Name.Space, Data: start.Name.Local, LineNumber: line}
	for _, attribute := range start.Attr {
		node.Attr = append(node.Attr, xmlquery.Attr{Name: attribute.Name, Value: attribute.Value})
	}
	xmlquery.AddChild(t.current, node)
	t.current = node
	node.NamespaceURI = namespace(node, node.Prefix)
	for i := range node.Attr {
		if prefix := node.Attr[i].Name.Space; prefix != "" {
			node.Attr[i].NamespaceURI = namespace(node, prefix)
		}
	}
	// Between units the tree is only the path to this element, and nothing above it was a unit.
	if t.unit == nil && t.units.Select(xmlquery.CreateXPathNavigator(t.root)).MoveNext() {
		t.unit = node
	}
	return nil
}

func (t *tree) close(name xml.Name) (bool, error) {
	node := t.current
	if node == t.root {
		return false, fmt.Errorf("invalid XML: </%s> closes nothing", name.Local)
	}
	if node.Prefix != name.Space || node.Data != name.Local {
		return false, fmt.Errorf("invalid XML: <%s> of line %d is closed by </%s>", tag(node), node.LineNumber, name.Local)
	}
	t.current = node.Parent
	t.depth--
	if t.unit == nil {
		xmlquery.RemoveFromTree(node)
	}
	return node == t.unit, nil
}

func tag(node *xmlquery.Node) string { return strings.TrimPrefix(node.Prefix+":"+node.Data, ":") }

func namespace(node *xmlquery.Node, prefix string) string {
	declaration := xml.Name{Space: "xmlns", Local: prefix}
	switch prefix {
	case "xml":
		return xmlNamespace
	case "":
		declaration = xml.Name{Local: "xmlns"}
	}
	for ; node != nil; node = node.Parent {
		for _, attribute := range node.Attr {
			if attribute.Name == declaration {
				return attribute.Value
			}
		}
	}
	return ""
}

// plainEntity matches a declaration whose text has no markup, and refers to characters only.
var plainEntity = regexp.MustCompile(
	`<!ENTITY\s+([^\s%]+)\s+("(?:[^"<&]|&(?:#\w+|amp|lt|gt|quot|apos);)*"|'(?:[^'<&]|&(?:#\w+|amp|lt|gt|quot|apos);)*')\s*>`)

// declareEntities leaves out external and nested entities, so that using one is an error and nothing is fetched.
func (t *tree) declareEntities(directive xml.Directive) {
	for _, match := range plainEntity.FindAllSubmatch(directive, -1) {
		if name, quoted := string(match[1]), match[2]; t.decoder.Entity[name] == "" {
			t.decoder.Entity[name] = html.UnescapeString(string(quoted[1 : len(quoted)-1]))
			t.input.longestEntity = max(t.input.longestEntity, len(quoted))
		}
	}
}

// budget stops the reading when a unit grows too long. Each reference is charged as the longest entity.
type budget struct {
	reader               io.Reader
	spent, longestEntity int
}

func (b *budget) Read(p []byte) (int, error) {
	n, err := b.reader.Read(p)
	if b.spent += n + b.longestEntity*bytes.Count(p[:n], []byte("&")); b.spent > scan.MaxRecord {
		return 0, fmt.Errorf("the iterator and its references need more than %d MiB of XML at once", scan.MaxRecord>>20)
	}
	return n, err
}
