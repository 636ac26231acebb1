package plan

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// Items stands in the body of a scan of whole documents. It gives the rows of Body for all the records that an
// iterator finds in the document.
type Items struct {
	Records *Records
	Body    Node
}

func (n *Items) inputs() []*Node { return []*Node{&n.Body} }
func (n *Items) clone() Node     { return Copy(n) }

// HasItems reports whether there is an Items in the body.
func HasItems(body Node) (found bool) {
	Walk(body, func(node Node) {
		_, isItems := node.(*Items)
		found = found || isItems
	})
	return found
}

// ItemsField is how a Key names the values that an index on a dotted path finds inside arrays.
func ItemsField(path string) string { return "items of " + path }

// IndexedField returns the ItemsField of a reference whose every value is in such an index, or "".
// A wildcard also selects an object's members, which an index leaves out unless that object ends its path.
func IndexedField(reference *mapping.Reference) string {
	var names []string
	afterName := false
	for i, segment := range reference.Path.Segments {
		kind := segment.Selectors[0].Kind
		isLast := i == len(reference.Path.Segments)-1
		switch {
		case segment.Descendant || len(segment.Selectors) > 1:
			return ""
		case kind == jsonpath.Name && PlainName(segment.Selectors[0].Name):
			names, afterName = append(names, segment.Selectors[0].Name), true
		case afterName && (kind == jsonpath.Slice || kind == jsonpath.Flatten || kind == jsonpath.Wildcard && isLast):
			afterName = false
		default:
			return ""
		}
	}
	if len(names) == 0 || len(reference.Embedded) > 0 {
		return ""
	}
	return ItemsField(strings.Join(names, "."))
}

// PlainName reports whether a dotted path takes the name for that of a field, and for nothing else.
func PlainName(name string) bool {
	return name != "" && !strings.ContainsAny(name, ".$\x00") && (name[0] < '0' || name[0] > '9')
}
