package mapping

import (
	"fmt"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// scope is the loader within one triples map.
type scope struct {
	*loader
	triplesMap *TriplesMap
	node       *node
	// subject is the statement that gives the subject map.
	subject *statement
	base    string
	// legacy and core tell which RML the map's source is written in. A legacy source is a file.
	legacy, core bool
	// trim is set if the source asks for all its values to be trimmed.
	trim bool
	// sound is set if the source has an origin.
	sound bool
	// manyRecords is set if a document may give more than one record.
	manyRecords bool
	// root is the source's records, where references point unless they are in a nested term map.
	root *record
	ids  int
}

func (s *scope) failf(place Place, format string, args ...any) {
	s.report(s.triplesMap.Name, Fault{Place: place, Message: fmt.Sprintf(format, args...)})
}

func (s *scope) warnf(place Place, format string, args ...any) {
	s.report(s.triplesMap.Name, Fault{Place: place, Message: fmt.Sprintf(format, args...), Warning: true})
}

// lacks reports that the node has no such thing.
func (s *scope) lacks(n *node, thing string) {
	if !n.excused() {
		s.failf(n.place, "missing %s", thing)
	}
}

// nextID identifies a part of the triples map by its position in it.
func (s *scope) nextID() string {
	s.ids++
	return s.triplesMap.Name + "/" + strconv.Itoa(s.ids)
}

// one returns the node's statement with one of these properties, or nil. A second one is a fault.
func (s *scope) one(n *node, names ...string) *statement {
	found := n.all(names...)
	if len(found) == 0 {
		return nil
	}
	for _, extra := range found[1:] {
		s.failf(extra.place, "%s conflicts with the %s at line %d: only one is allowed",
			extra.property.written, found[0].property.written, found[0].place.Line)
	}
	return found[0]
}

// text returns the statement's object, which must be a literal. The statement may be nil.
func (s *scope) text(st *statement) (text string, ok bool) {
	if st == nil {
		return "", false
	}
	if st.object.Kind != rdf.Literal {
		s.failf(st.place, "%s needs a string, not %s", st.property.written, st.shown())
		return "", false
	}
	return st.object.Value, true
}

// described returns the node that the statement points to, or nil. The statement may be nil.
func (s *scope) described(st *statement) *node {
	switch {
	case st == nil:
		return nil
	case st.object.Kind == rdf.Literal:
		s.failf(st.place, "%s needs a node, not %s", st.property.written, st.shown())
	case st.target == nil:
		s.failf(st.place, "%s names %s, which is not defined", st.property.written, st.shown())
	}
	return st.target
}

// keyword returns the name of the statement's object, which must be a term of a mapping vocabulary.
func (s *scope) keyword(st *statement) (name string, ok bool) {
	w := lookUp(st.object.Value)
	switch {
	case w == nil || st.object.Kind != rdf.IRI:
		s.failf(st.place, "%s cannot be %s", st.property.written, st.shown())
		return "", false
	case w.unknown:
		s.report(s.triplesMap.Name, w.fault(st.place))
	}
	return w.name, w.name != ""
}

// shown returns the object for a message.
func (st *statement) shown() string {
	if w := lookUp(st.object.Value); w != nil && st.object.Kind == rdf.IRI {
		return w.written
	}
	if st.object.Kind == rdf.Blank {
		return "a blank node"
	}
	return st.object.String()
}
