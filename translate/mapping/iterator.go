package mapping

import (
	"fmt"
	"slices"
	"strings"

	"github.com/antchfx/xpath"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
)

func (s *scope) readJSONIterator(n *node, file *File) {
	iterator := s.iterator(n)
	if iterator == nil {
		iterator = &jsonpath.Path{}
	}
	outer := &record{}
	s.root.pushDowns = s.pushDowns(n, outer)
	for _, reference := range outer.references {
		reference.Path = reference.Path.Rerooted(underItem)
	}
	source := s.triplesMap.Source
	if len(s.root.pushDowns) > 0 || len(iterator.AbsolutePaths()) > 0 {
		// These read the top-level value, so it has to be whole.
		file.Stream, source.Iterator, s.manyRecords = &jsonpath.Path{}, iterator.Rerooted(underItem), !iterator.Singular()
		return
	}
	file.Stream, source.Iterator, s.manyRecords = splitIterator(iterator)
}

func underItem(path *jsonpath.Path) *jsonpath.Path {
	return jsonpath.Field(ItemField).Then(path.Segments...)
}

// splitIterator returns what can be followed while the file is read, and the rest as a path into its documents:
//
//	$.a[*].b[0]    $.a[*].b    $.item[0]
//	$.a[?@.x].b    $.a[*]      $[?@.x && @ == $.item].b
//
// The second keeps a filter over a large array from loading that array: the filter runs over the fields
// of each document, and passes only the item.
func splitIterator(iterator *jsonpath.Path) (stream, rest *jsonpath.Path, manyRecords bool) {
	segments := iterator.Segments
	end := slices.IndexFunc(segments, func(segment jsonpath.Segment) bool {
		return !onlySelects(segment, jsonpath.Name) && !onlySelects(segment, jsonpath.Wildcard)
	})
	if end < 0 {
		end = len(segments)
	}
	stream, rest = &jsonpath.Path{Segments: segments[:end]}, &jsonpath.Path{Segments: segments[end:]}
	if end == len(segments) || !onlySelects(segments[end], jsonpath.Filter) {
		return stream, underItem(rest), !rest.Singular()
	}
	isItem := &jsonpath.Condition{Op: "==", Args: []*jsonpath.Condition{
		{Op: "path", Path: &jsonpath.Path{}}, {Op: "path", Absolute: true, Path: jsonpath.Field(ItemField)},
	}}
	condition := &jsonpath.Condition{Op: "&&", Args: []*jsonpath.Condition{segments[end].Selectors[0].Filter, isItem}}
	filter := &jsonpath.Path{Segments: []jsonpath.Segment{jsonpath.Child(jsonpath.Selector{Kind: jsonpath.Filter, Filter: condition})}}
	rest.Segments = rest.Segments[1:]
	return stream.Then(wildcard), filter.Then(rest.Segments...), !rest.Singular()
}

func onlySelects(segment jsonpath.Segment, kind jsonpath.SelectorKind) bool {
	return !segment.Descendant && len(segment.Selectors) == 1 && segment.Selectors[0].Kind == kind
}

func (s *scope) readXMLIterator(n *node, file *File) {
	st := s.one(n, "iterator")
	if st == nil {
		s.lacks(n, "rml:iterator, which an XML source needs")
	}
	if text, ok := s.text(st); ok {
		file.XPath = strings.TrimSpace(text)
		if err := checkXPath(file.XPath); err != nil {
			s.failf(st.place, "iterator: %v", err)
		}
	}
}

// maxXPathLength keeps the library's recursion shallow.
const maxXPathLength = 4096

func checkXPath(expression string) error {
	if len(expression) > maxXPathLength {
		return fmt.Errorf("an XPath may have at most %d bytes", maxXPathLength)
	}
	if _, err := xpath.Compile(expression); err != nil {
		return fmt.Errorf("XPath %q: %w", expression, err)
	}
	return nil
}
