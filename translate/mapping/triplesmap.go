package mapping

import (
	"fmt"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// triplesMaps reads every source before any term map, since a join reads its parent's records.
func (l *loader) triplesMaps(nodes []*node) []*TriplesMap {
	scopes := l.openScopes(nodes)
	for _, n := range nodes {
		l.checkWords(n)
	}
	for _, s := range scopes {
		s.readSource()
		s.readBase()
		s.subject = s.one(s.node, "subjectMap", "subject")
	}
	var triplesMaps []*TriplesMap
	for _, s := range scopes {
		s.readTriples()
		triplesMaps = append(triplesMaps, s.triplesMap)
	}
	for _, s := range scopes {
		s.triplesMap.Source.PushDowns = s.root.finish()
	}
	for _, n := range nodes {
		l.checkUnread(n)
	}
	return triplesMaps
}

func (l *loader) openScopes(nodes []*node) (scopes []*scope) {
	uses := map[string]int{}
	for _, n := range nodes {
		if !n.isTriplesMap() {
			if n.has("predicateObjectMap") && !n.function {
				// Other processors pass over such a node, so mappings in use have them.
				message := "it has no logical source and no subject map, so it gives nothing"
				l.report(n.triplesMapName(0), Fault{Place: n.place, Message: message, Warning: true})
			}
			continue
		}
		name := n.triplesMapName(len(scopes) + 1)
		if uses[name]++; uses[name] > 1 {
			name = fmt.Sprintf("%s (%d)", name, uses[name])
		}
		n.claim(name)
		triplesMap := &TriplesMap{Name: name, Place: n.place, Source: &LogicalSource{}}
		l.scopes[n] = &scope{loader: l, triplesMap: triplesMap, node: n, root: &record{}}
		scopes = append(scopes, l.scopes[n])
	}
	return scopes
}

func (s *scope) readBase() {
	s.base = s.options.Base
	if declared := s.node.file.Base; s.base == "" && rdf.HasScheme(declared) {
		s.base = declared
	}
	if st := s.one(s.node, "baseIRI"); st != nil {
		s.base = st.object.Value
		if !rdf.ValidIRI(s.base) {
			s.failf(st.place, "the base %s is not a valid absolute IRI", st.shown())
		}
	}
}

func (s *scope) readTriples() {
	var graphs []*TermMap
	if s.subject == nil {
		s.lacks(s.node, "subject map")
	} else {
		s.triplesMap.Subject = s.termMapOf(s.subject, subjectRole, s.root)
	}
	if s.subject != nil && !s.subject.isShortcut() && s.subject.target != nil {
		n := s.subject.target
		graphs = s.termMaps(n, graphRole, "graphMap", "graph")
		for _, class := range s.termMaps(n, classRole, "class") {
			s.add(constantMap(rdf.NewIRI(rdf.Type), class.Place), PredicateObject{Object: class}, graphs)
		}
	}
	for _, st := range s.node.all("predicateObjectMap") {
		if n := s.described(st); n != nil {
			s.readPredicateObjectMap(n, graphs)
		}
	}
}

func (s *scope) termMaps(n *node, role *role, names ...string) (termMaps []*TermMap) {
	for _, st := range n.all(names...) {
		if m := s.termMapOf(st, role, s.root); m != nil {
			termMaps = append(termMaps, m)
		}
	}
	return termMaps
}

func (s *scope) readPredicateObjectMap(n *node, subjectGraphs []*TermMap) {
	if !n.has("predicateMap", "predicate") {
		s.lacks(n, "predicate map")
	}
	if !n.has("objectMap", "object") {
		s.lacks(n, "object map")
	}
	predicates := s.termMaps(n, predicateRole, "predicateMap", "predicate")
	graphs := slices.Concat(subjectGraphs, s.termMaps(n, graphRole, "graphMap", "graph"))
	for _, st := range n.all("objectMap", "object") {
		var object PredicateObject
		if !st.isShortcut() && st.target != nil && st.target.has("parentTriplesMap", "joinCondition") {
			object = s.referencingObject(st.target)
		} else {
			object.Object = s.termMapOf(st, objectRole, s.root)
		}
		for _, predicate := range predicates {
			s.add(predicate, object, graphs)
		}
	}
}

func (s *scope) add(predicate *TermMap, entry PredicateObject, graphs []*TermMap) {
	if len(graphs) == 0 {
		graphs = []*TermMap{constantMap(rdf.NewIRI(DefaultGraph), predicate.Place)}
	}
	for i, graph := range graphs {
		same := func(earlier *TermMap) bool { return !graph.Constant.IsZero() && earlier.Constant == graph.Constant }
		if !slices.ContainsFunc(graphs[:i], same) {
			entry.Predicate, entry.Graph = predicate, graph
			s.triplesMap.PredicateObjects = append(s.triplesMap.PredicateObjects, entry)
		}
	}
}

func (s *scope) referencingObject(n *node) PredicateObject {
	gathered := s.termType(n).TermType
	if gathered == Literal {
		s.failf(n.place, "a referencing object map cannot give literals")
	} else if !gathered.IsCollection() {
		gathered = 0
	}
	parent := s.parent(n)
	if parent == nil {
		return PredicateObject{}
	}
	if !n.has("joinCondition") {
		return PredicateObject{Object: s.parentOnOwnRecord(n, parent, gathered)}
	}
	link := &Link{ID: s.nextID(), Parent: parent.triplesMap, Type: gathered}
	for _, st := range n.all("joinCondition") {
		if condition := s.described(st); condition != nil {
			link.Conditions = append(link.Conditions, JoinCondition{
				Child: s.joinKey(condition, "child", s), Parent: s.joinKey(condition, "parent", parent),
			})
		}
	}
	return PredicateObject{Link: link}
}

func (s *scope) parent(n *node) *scope {
	st := s.one(n, "parentTriplesMap")
	if st == nil {
		s.lacks(n, "rr:parentTriplesMap")
		return nil
	}
	if parent := s.scopes[st.target]; parent != nil {
		return parent
	}
	var known []string
	for candidate := range s.scopes {
		if candidate.term.Kind == rdf.IRI {
			known = append(known, candidate.term.String())
		}
	}
	slices.Sort(known)
	advice := ""
	if near, found := syntax.Nearest(st.object.String(), known); found {
		advice = ": did you mean " + near + "?"
	}
	s.failf(st.place, "the parent %s is not a triples map%s", st.shown(), advice)
	return nil
}

// joinKey reads one side of a join condition, which points into the records of the triples map on that side.
func (s *scope) joinKey(condition *node, side string, owner *scope) *TermMap {
	st := s.one(condition, side, side+"Map")
	if st == nil {
		s.lacks(condition, "rr:"+side)
		return nil
	}
	// The owner's dialect applies, but a fault lies in this triples map.
	within := *owner
	within.triplesMap = &TriplesMap{Name: s.triplesMap.Name, Source: owner.triplesMap.Source}
	if st.property.name == side {
		return within.leaf(&node{place: st.place}, st, joinRole, owner.root, termType{})
	}
	return within.termMapOf(st, joinRole, owner.root)
}

// parentOnOwnRecord reads the parent's subject map again, as a map of this triples map's records.
func (s *scope) parentOnOwnRecord(n *node, parent *scope, gathered TermType) *TermMap {
	if parent.subject == nil || !s.sound || !parent.sound {
		return nil
	}
	if s.records() != parent.records() {
		s.failf(n.place, "a join condition is needed, since the parent %s has another logical source", parent.triplesMap.Name)
		return nil
	}
	return s.gathered(parent.termMapOf(parent.subject, subjectRole, s.root), gathered, n.place)
}
