package mapping

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// maxNesting bounds nested term maps, which ends a cycle of them.
const maxNesting = 32

// role is where a term map stands.
type role struct {
	name string
	// types are those that it may give. The first is the default, but for an object.
	types []TermType
}

var (
	subjectRole   = &role{"subject map", []TermType{IRI, BlankNode}}
	predicateRole = &role{"predicate map", []TermType{IRI}}
	objectRole    = &role{"object map", []TermType{IRI, BlankNode, Literal, List, Seq, Bag, Alt}}
	graphRole     = &role{"graph map", []TermType{IRI}}
	classRole     = &role{"class", []TermType{IRI}}
	datatypeRole  = &role{"datatype", []TermType{IRI}}
	languageRole  = &role{"language map", []TermType{Literal}}
	joinRole      = &role{"join condition", []TermType{Literal}}
)

// termType is what an rr:termType declares.
type termType struct {
	TermType
	encoding rdf.Encoding
	place    Place
}

var termTypes = map[string]termType{
	"IRI": {TermType: IRI, encoding: rdf.IRISafe}, "URI": {TermType: IRI, encoding: rdf.URISafe},
	"UnsafeIRI": {TermType: IRI}, "UnsafeURI": {TermType: IRI}, "BlankNode": {TermType: BlankNode},
	"Literal": {TermType: Literal}, "RdfList": {TermType: List}, "RdfSeq": {TermType: Seq},
	"RdfBag": {TermType: Bag}, "RdfAlt": {TermType: Alt},
}

// classTermTypes are the names that xR2RML section 3.2.5 gives the collection types.
var classTermTypes = map[string]TermType{rdf.RDF + "List": List, rdf.Seq: Seq, rdf.Bag: Bag, rdf.Alt: Alt}

var expressions = []string{"constant", "reference", "column", "template"}

func (s *scope) termType(n *node) termType {
	st := s.one(n, "termType")
	if st == nil {
		return termType{}
	}
	if collection := classTermTypes[st.object.Value]; collection != 0 {
		return termType{TermType: collection, place: st.place}
	}
	name, ok := s.keyword(st)
	declared, known := termTypes[name]
	if ok && !known {
		s.failf(st.place, "%s is not a term type", st.shown())
	}
	declared.place = st.place
	return declared
}

func (s *scope) allows(role *role, declared termType) bool {
	allowed := declared.TermType == 0 || slices.Contains(role.types, declared.TermType)
	if !allowed {
		s.failf(declared.place, "a %s cannot have the term type %s", role.name, declared.TermType)
	}
	return allowed
}

// isShortcut tells rr:object from rr:objectMap.
func (st *statement) isShortcut() bool { return !strings.HasSuffix(st.property.name, "Map") }

// termMapOf reads the term map that the statement gives. It returns nil after a fault.
func (s *scope) termMapOf(st *statement, role *role, in *record) *TermMap {
	if st.isShortcut() {
		return s.constant(&TermMap{Place: st.place}, st.object, st.place, role)
	}
	n := s.described(st)
	if n == nil {
		return nil
	}
	m := s.termMap(n, role, in, 0)
	if m != nil && m.Nested != nil && role != objectRole {
		return flattened(m)
	}
	return m
}

// flattened turns a map with a nested one into a simple map, whose reference does the nesting.
func flattened(m *TermMap) *TermMap {
	simple := &TermMap{Place: m.Place, Type: m.Type, Reference: wholeRecord(EmbeddedStep{Map: m}), Plain: m.Type == Literal}
	leaf := m
	for leaf.Nested != nil {
		leaf = leaf.Nested
	}
	if leaf.Type == BlankNode {
		leaf.Type, leaf.Plain = Literal, true
	}
	return simple
}

func (s *scope) termMap(n *node, role *role, in *record, depth int) *TermMap {
	expression, declared := s.one(n, expressions...), s.termType(n)
	if !s.allows(role, declared) {
		declared = termType{}
	}
	nested := s.described(s.one(n, "nestedTermMap"))
	if nested == nil && !declared.IsCollection() {
		return s.leaf(n, expression, role, in, declared)
	}
	if expression != nil && expression.property.name == "constant" {
		s.failf(expression.place, "a constant can have neither a nested term map nor a collection as term type")
		return nil
	}
	if declared.TermType != 0 && !declared.IsCollection() {
		s.warnf(declared.place, "the term type has no effect here: that of the nested term map counts")
	}
	var members *TermMap
	switch {
	case depth == maxNesting:
		s.failf(n.place, "term maps are nested in a cycle, or more than %d deep", maxNesting)
	case nested == nil:
		members = s.leaf(n, expression, role, in, termType{})
	case !n.has("pushDown") && !nested.has(expressions...) && !nested.has("nestedTermMap") && !s.termType(nested).IsCollection():
		// A simple nested map only says what kind of term each of the parent's values is.
		if memberType := s.termType(nested); s.allows(role, memberType) {
			members = s.leaf(nested, expression, role, in, memberType)
		}
	default:
		members = s.parentOf(nested, n, expression, role, in, depth)
	}
	return s.gathered(members, declared.TermType, n.place)
}

// parentOf reads the map at n, which hands each of its values to the nested one.
func (s *scope) parentOf(nested, n *node, expression *statement, role *role, in *record, depth int) *TermMap {
	m := &TermMap{Place: n.place}
	ok := s.readExpression(m, n, expression, in)
	values := &record{unknown: !ok, parent: m, outer: in, pushDowns: s.pushDowns(n, in)}
	m.Nested = s.termMap(nested, role, values, depth+1)
	m.PushDowns = values.finish()
	if !ok || m.Nested == nil {
		return nil
	}
	if m.Type = m.Nested.Type; m.Type.IsCollection() {
		m.Type = BlankNode
	}
	return m
}

// gathered returns the map that collects what members gives for a record, or members if t is no collection.
func (s *scope) gathered(members *TermMap, t TermType, place Place) *TermMap {
	if members == nil || !t.IsCollection() {
		return members
	}
	collection := TermMap{Reference: wholeRecord(), Nested: members}
	if members.Nested != nil {
		collection = *members
	}
	collection.ID, collection.Place, collection.Type = s.nextID(), place, t
	return &collection
}

// readExpression sets the reference or the template. A nested map that has neither reads its whole record.
func (s *scope) readExpression(m *TermMap, n *node, expression *statement, in *record) (ok bool) {
	switch {
	case expression == nil && in.parent != nil:
		m.Reference = s.reference("$", n.place, in)
	case expression == nil:
		s.lacks(n, "rr:constant, rr:template or a reference")
	case expression.property.name == "template":
		m.Template = s.template(expression, in)
	default:
		m.Reference = s.referenceOf(expression, in)
	}
	return m.Reference != nil || m.Template != nil
}
