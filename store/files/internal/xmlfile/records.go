// Package xmlfile reads the nodes that an XPath selects in a file, holding as little of it as the mapping allows.
//
// It is not a supported API; use package jobs.
package xmlfile

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/antchfx/xmlquery"
	"github.com/antchfx/xpath"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

var declaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)`)

// Encoding returns the one that the XML declaration names. Editors leave "UTF-8" there when they save
// in a code page, so that one is not relied on.
func Encoding(head []byte) string {
	match := declaration.FindSubmatch(head)
	if match == nil || strings.EqualFold(string(match[1]), "UTF-8") {
		return ""
	}
	return string(match[1])
}

// Records returns the way to read a file once. Of the file's Fields it gives those that are wanted; nil means all.
func Records(file *mapping.File, wanted []string) (func(*content.Stream) scan.Reader, error) {
	r := &reader{file: file, seen: map[nodeKey]bool{}}
	iterator := file.XPath
	if iterator == "" {
		iterator = "/"
	}
	var err error
	if r.iterator, err = r.compile(iterator); err != nil {
		return nil, err
	}
	for _, name := range file.Fields {
		expression, err := r.compile(name)
		if err != nil {
			return nil, err
		}
		if wanted == nil || slices.Contains(wanted, name) {
			r.names, r.fields = append(r.names, name), append(r.fields, expression)
		}
	}
	var units *xpath.Expr
	if path := unitPath(iterator, r.names); path != "" {
		if units, err = r.compile(path); err != nil {
			return nil, err
		}
	}
	return func(stream *content.Stream) scan.Reader {
		r.tree = newTree(stream, units)
		return scan.Reader{Next: r.next}
	}, nil
}

type reader struct {
	file     *mapping.File
	iterator *xpath.Expr
	names    []string
	fields   []*xpath.Expr

	tree *tree
	// selected steps through the records of the current unit.
	selected *xpath.NodeIterator
	// seen holds those that it gave, since the library may select a node twice.
	seen map[nodeKey]bool
}

type nodeKey struct {
	node         *xmlquery.Node
	prefix, name string
}

func (r *reader) compile(text string) (*xpath.Expr, error) {
	var namespaces map[string]string
	if len(r.file.Namespaces) > 0 {
		namespaces = map[string]string{"xml": xmlNamespace}
		maps.Copy(namespaces, r.file.Namespaces)
	}
	expression, err := xpath.CompileWithNS(text, namespaces)
	if err != nil {
		return nil, fmt.Errorf("invalid XPath %q: %w", text, err)
	}
	return expression, nil
}

func (r *reader) next(chunk *scan.Chunk, size int) (err error) {
	// The library panics on an argument of the wrong type.
	defer func() {
		if failure := recover(); failure != nil {
			err = scan.Faultf(r.tree.line(), "an XPath cannot be evaluated: %v", failure)
		}
	}()
	start := r.tree.decoder.InputOffset()
	for len(chunk.Data) < size {
		if r.selected != nil && r.selected.MoveNext() {
			r.add(chunk, r.selected.Current().(*xmlquery.NodeNavigator))
			continue
		}
		if r.tree.decoder.InputOffset()-start >= int64(size) {
			break
		}
		if err := r.tree.nextUnit(); err != nil {
			return err
		}
		r.selected = r.iterator.Select(xmlquery.CreateXPathNavigator(r.tree.root))
		clear(r.seen)
	}
	return nil
}

func (r *reader) add(chunk *scan.Chunk, record *xmlquery.NodeNavigator) {
	key := nodeKey{node: record.Current()}
	if record.NodeType() == xpath.AttributeNode {
		key.prefix, key.name = record.Prefix(), record.LocalName()
	}
	if r.seen[key] {
		return
	}
	r.seen[key] = true
	start := chunk.Begin()
	for i, field := range r.fields {
		data := append(append(append(chunk.Data, byte(bson.TypeArray)), r.names[i]...), 0)
		chunk.Data = r.appendArray(data, evaluate(field, record))
	}
	chunk.End(start, record.Current().LineNumber, r.file.Numbered)
}

func (r *reader) appendArray(dst []byte, values []string) []byte {
	start := len(dst)
	dst = append(dst, 0, 0, 0, 0)
	values = slices.DeleteFunc(values, func(value string) bool { return slices.Contains(r.file.Nulls, value) })
	for i, value := range values {
		dst = append(strconv.AppendInt(append(dst, byte(bson.TypeString)), int64(i), 10), 0)
		dst = append(append(binary.LittleEndian.AppendUint32(dst, uint32(len(value)+1)), value...), 0)
	}
	dst = append(dst, 0)
	binary.LittleEndian.PutUint32(dst[start:], uint32(len(dst)-start))
	return dst
}

// evaluate returns string values. A function that found nothing, and so gives "" or NaN, has none.
func evaluate(expression *xpath.Expr, context *xmlquery.NodeNavigator) (values []string) {
	switch result := expression.Evaluate(context.Copy()).(type) {
	case *xpath.NodeIterator:
		// Evaluate may have moved its navigator.
		for nodes := expression.Select(context.Copy()); nodes.MoveNext(); {
			values = append(values, stringValue(nodes.Current().(*xmlquery.NodeNavigator)))
		}
	case float64:
		if !math.IsNaN(result) {
			return []string{strconv.FormatFloat(result, 'f', -1, 64)}
		}
	case bool:
		return []string{strconv.FormatBool(result)}
	case string:
		if result != "" {
			return []string{result}
		}
	}
	return values
}

func stringValue(node *xmlquery.NodeNavigator) string {
	if node.NodeType() == xpath.RootNode {
		return node.Current().InnerText()
	}
	return node.Value()
}
