// Package jsonpath parses JSONPath (RFC 9535, and the older spellings that mappings use) and evaluates it
// on raw BSON.
//
// It is not a supported API; use package jobs.
package jsonpath

import (
	"regexp"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Path is a parsed query. With no segments it selects the root.
type Path struct {
	Segments []Segment
}

// Segment applies its selectors to each node, or with Descendant to each node and all that is below it.
type Segment struct {
	Descendant bool
	Selectors  []Selector
}

// SelectorKind tells the selectors apart.
type SelectorKind uint8

// The selectors.
const (
	// Name selects a field. On a value that Extended JSON writes as a wrapper, the wrapper's keys
	// ("$oid", "$date", "$numberLong" and their kin) select the value itself.
	Name SelectorKind = iota
	Wildcard
	Index
	Slice
	Filter
	// Flatten has no syntax. It selects the items of an array, and any other value itself,
	// which is how the legacy RML processors read a reference.
	Flatten
)

// Selector is one selector of a segment.
type Selector struct {
	Kind  SelectorKind
	Name  string
	Index int64
	// Start and End are nil where a slice leaves them out.
	Start, End *int64
	Step       int64
	Filter     *Condition
}

// Condition is the expression of a filter selector.
type Condition struct {
	// Op is "||", "&&" or "!" over Args; "==", "!=", "<", "<=", ">" or ">=" over two Args; "path", "literal",
	// or the name of a function. Besides those of RFC 9535 there is "size", the older "@.a.length": the number
	// of an array's items, or a document's field "length".
	//
	// A value that JSON has no type for, such as an ObjectId or a date, compares as the string of its template form.
	Op   string
	Args []*Condition
	// Path is set for "path", where Absolute tells "$" from "@".
	Path     *Path
	Absolute bool
	// Literal is set for "literal".
	Literal document.Value

	// pattern is the compiled second argument of "match" or "search", if that is a literal.
	pattern *regexp.Regexp
}

// Field returns the path that selects one field of the root.
func Field(name string) *Path {
	return &Path{Segments: []Segment{Child(Selector{Kind: Name, Name: name})}}
}

// Child returns the segment that applies one selector to each node.
func Child(selector Selector) Segment { return Segment{Selectors: []Selector{selector}} }

// Then returns p followed by more segments.
func (p *Path) Then(segments ...Segment) *Path {
	return &Path{Segments: slices.Concat(p.Segments, segments)}
}

// Singular reports whether the path selects at most one node.
func (p *Path) Singular() bool {
	for _, segment := range p.Segments {
		if segment.Descendant || len(segment.Selectors) != 1 {
			return false
		}
		if kind := segment.Selectors[0].Kind; kind != Name && kind != Index {
			return false
		}
	}
	return true
}
