package mapping

import (
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

type mappingFile struct {
	name string
	*turtle.Document
}

// node is a resource that a mapping file describes.
type node struct {
	term       rdf.Term
	file       *mappingFile
	place      Place
	statements []*statement
	// owner is the name of the first triples map that reaches the node.
	owner string
	// function is set for the body of a legacy function, which looks like a triples map.
	function bool
}

// statement is a triple whose predicate is in a mapping vocabulary, or gives the node a type from one.
type statement struct {
	property *word
	object   rdf.Term
	// target is nil if no file describes the object.
	target *node
	place  Place
	// used is set once the loader has read the statement. One that it never reads gets a warning.
	used bool
}

// nodeKey keeps blank nodes and relative IRIs to their file, so two files may each have their own <#Person>.
type nodeKey struct {
	file  *mappingFile
	kind  rdf.Kind
	value string
}

func keyOf(file *mappingFile, term rdf.Term) nodeKey {
	if term.Kind == rdf.IRI && rdf.HasScheme(term.Value) {
		file = nil
	}
	return nodeKey{file, term.Kind, term.Value}
}

// newGraph returns the nodes in the order of their first statements.
func newGraph(files []*mappingFile) []*node {
	var nodes []*node
	byKey, words := map[nodeKey]*node{}, memoized(func(iri string) (*word, error) { return lookUp(iri), nil })
	type pending struct {
		*statement
		file *mappingFile
	}
	type triple struct {
		subject   *node
		predicate string
		object    rdf.Term
	}
	var links []pending
	seen := map[triple]bool{}
	for _, file := range files {
		for i, quad := range file.Quads {
			place, key := Place{file.name, file.Lines[i]}, keyOf(file, quad.Subject)
			subject := byKey[key]
			if subject == nil {
				subject = &node{term: quad.Subject, file: file, place: place}
				byKey[key], nodes = subject, append(nodes, subject)
			}
			property, _ := words(quad.Predicate.Value)
			if quad.Object.Kind != rdf.Blank {
				repeat := triple{subject, quad.Predicate.Value, quad.Object}
				if seen[repeat] {
					continue
				}
				seen[repeat] = true
			}
			if property != nil {
				added := &statement{property: property, object: quad.Object, place: place}
				subject.statements, links = append(subject.statements, added), append(links, pending{added, file})
			}
		}
	}
	for _, link := range links {
		link.resolve(link.file, files, byKey)
	}
	return nodes
}

// resolve finds the object's description. A relative IRI that its own file does not describe is sought in the others.
func (st *statement) resolve(file *mappingFile, files []*mappingFile, byKey map[nodeKey]*node) {
	if st.object.Kind == rdf.Literal {
		return
	}
	st.target = byKey[keyOf(file, st.object)]
	for i := 0; st.target == nil && st.object.Kind == rdf.IRI && i < len(files); i++ {
		st.target = byKey[keyOf(files[i], st.object)]
	}
	if st.target == nil && st.object.Kind == rdf.Blank {
		st.target = &node{term: st.object, file: file, place: st.place}
		byKey[keyOf(file, st.object)] = st.target
	}
	if st.target != nil && st.property.name == "fnml:functionValue" {
		st.target.function = true
	}
}

// all returns the statements that have one of these properties, and marks them as read.
func (n *node) all(names ...string) []*statement {
	var found []*statement
	for _, st := range n.statements {
		if slices.Contains(names, st.property.name) {
			st.used, found = true, append(found, st)
		}
	}
	return found
}

func (n *node) has(names ...string) bool {
	return slices.ContainsFunc(n.statements, func(st *statement) bool { return slices.Contains(names, st.property.name) })
}

// excused reports whether the node has a statement that is reported as refused or unknown, which may be why
// it lacks another.
func (n *node) excused() bool {
	return slices.ContainsFunc(n.statements, func(st *statement) bool { return st.property.refusal != "" || st.property.name == "" })
}

func (n *node) isTriplesMap() bool {
	typed := slices.ContainsFunc(n.statements, func(st *statement) bool {
		return st.property == typeWord && strings.HasSuffix(st.object.Value, "TriplesMap") && lookUp(st.object.Value) != nil
	})
	return !n.function && (typed || n.has("logicalSource", "logicalTable", "subjectMap", "subject"))
}

// claim makes the triples map the owner of the nodes that it reaches, but through nothing that is refused.
func (n *node) claim(owner string) {
	n.owner = owner
	for _, st := range n.statements {
		if target := st.target; target != nil && target.owner == "" && st.property.refusal == "" && !target.isTriplesMap() {
			target.claim(owner)
		}
	}
}

// triplesMapName spells the node as its file most likely does. A blank node is called by its ordinal.
func (n *node) triplesMapName(ordinal int) string {
	if n.term.Kind == rdf.Blank {
		return "[" + strconv.Itoa(ordinal) + "]"
	}
	document, _, _ := strings.Cut(n.file.Base, "#")
	if fragment, found := strings.CutPrefix(n.term.Value, document+"#"); found {
		return "<#" + fragment + ">"
	}
	return "<" + strings.TrimPrefix(n.term.Value, document[:strings.LastIndexByte(document, '/')+1]) + ">"
}
