// Package graph materializes a mapping slowly and plainly, as the judge of the engine. It shares no code with
// the planner or with pipeline/compound.
//
// It is not a supported API; use package jobs.
package graph

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// record is one that has a subject. Its subjects are distinct and sorted.
type record struct {
	value    document.Value
	subjects []rdf.Term
}

type materializer struct {
	records    map[*mapping.TriplesMap][]record
	quads      []rdf.Quad
	seen       map[rdf.Quad]bool
	dataErrors int
}

// Materialize returns the mapping's graph, each quad once. The callback gives the documents of a source's Origin
// that match its Filter. A bad value counts as a data error each time that it is read, and nothing is read but
// the subject of a record that gives none.
func Materialize(m *mapping.Mapping, documents func(*mapping.LogicalSource) ([]bson.Raw, error)) (quads []rdf.Quad, dataErrors int, err error) {
	g := &materializer{records: map[*mapping.TriplesMap][]record{}, seen: map[rdf.Quad]bool{}}
	for _, triplesMap := range m.TriplesMaps {
		read, err := documents(triplesMap.Source)
		if err != nil {
			return nil, 0, fmt.Errorf("triples map %s: %w", triplesMap.Name, err)
		}
		for _, doc := range read {
			g.addRecords(triplesMap, document.Of(doc))
		}
	}
	for _, triplesMap := range m.TriplesMaps {
		for _, entry := range triplesMap.PredicateObjects {
			if entry.Link != nil {
				g.link(entry, g.records[triplesMap])
				continue
			}
			for _, r := range g.records[triplesMap] {
				built := &collections{subjects: r.subjects}
				objects := g.terms(entry.Object, r.value, built)
				g.emit(entry, r.value, r.subjects, objects, built.structure)
			}
		}
	}
	return g.quads, g.dataErrors, nil
}

func (g *materializer) addRecords(triplesMap *mapping.TriplesMap, doc document.Value) {
	values := []document.Value{doc}
	if iterator := triplesMap.Source.Iterator; iterator != nil {
		values = iterator.Select(nil, doc)
	}
	for _, value := range values {
		if value.IsAbsent() {
			continue
		}
		value = g.pushDown(value, doc, triplesMap.Source.PushDowns)
		subjects := g.terms(triplesMap.Subject, value, nil)
		slices.SortFunc(subjects, byText)
		if len(subjects) > 0 {
			g.records[triplesMap] = append(g.records[triplesMap], record{value, slices.Compact(subjects)})
		}
	}
}

func byText(a, b rdf.Term) int { return cmp.Compare(a.String(), b.String()) }

// emit adds the triples for each predicate and graph that the record gives.
func (g *materializer) emit(entry mapping.PredicateObject, value document.Value, subjects, objects []rdf.Term, structure []rdf.Quad) {
	var triples []rdf.Quad
	for _, predicate := range g.terms(entry.Predicate, value, nil) {
		for _, subject := range subjects {
			for _, object := range objects {
				triples = append(triples, rdf.Quad{Subject: subject, Predicate: predicate, Object: object})
			}
		}
	}
	if len(triples) > 0 {
		triples = append(triples, structure...)
	}
	for _, graph := range g.terms(entry.Graph, value, nil) {
		if graph.Value == mapping.DefaultGraph {
			graph = rdf.Term{}
		}
		for _, quad := range triples {
			if quad.Graph = graph; !g.seen[quad] {
				g.seen[quad], g.quads = true, append(g.quads, quad)
			}
		}
	}
}

// positions holds parents' subjects, each with the least position of a child's value that joins it.
type positions map[rdf.Term]int

func (p positions) add(term rdf.Term, position int) {
	if known, found := p[term]; !found || position < known {
		p[term] = position
	}
}

func (p positions) ordered() []rdf.Term {
	return slices.SortedFunc(maps.Keys(p), func(a, b rdf.Term) int { return cmp.Or(p[a]-p[b], byText(a, b)) })
}

func (g *materializer) link(entry mapping.PredicateObject, children []record) {
	link := entry.Link
	parents := g.indexParents(link)
	gathered := map[rdf.Term]positions{}
	for _, child := range children {
		found := g.parentsOf(child, link, parents)
		if link.Type == 0 {
			g.emit(entry, child.value, child.subjects, found.ordered(), nil)
		} else if len(found) > 0 {
			gather(gathered, child.subjects, found)
		}
	}
	for _, child := range children {
		for _, subject := range child.subjects {
			if gathered[subject] == nil {
				continue
			}
			members, owner := gathered[subject].ordered(), []rdf.Term{subject}
			head, structure := mapping.Collect(link.Type, mapping.CollectionLabel(link.ID, owner, 0, members), members)
			g.emit(entry, child.value, owner, []rdf.Term{head}, structure)
		}
	}
}

func gather(gathered map[rdf.Term]positions, subjects []rdf.Term, found positions) {
	for _, subject := range subjects {
		if gathered[subject] == nil {
			gathered[subject] = positions{}
		}
		for member, position := range found {
			gathered[subject].add(member, position)
		}
	}
}

// parent is a parent record's subjects, and its values for each condition.
type parent struct {
	subjects []rdf.Term
	keys     [][]string
}

// indexParents returns the parents by their values for the first condition.
func (g *materializer) indexParents(link *mapping.Link) map[string][]parent {
	index := map[string][]parent{}
	for _, r := range g.records[link.Parent] {
		p := parent{subjects: r.subjects}
		for _, condition := range link.Conditions {
			p.keys = append(p.keys, g.keys(condition.Parent, r.value))
		}
		for _, key := range p.keys[0] {
			index[key] = append(index[key], p)
		}
	}
	return index
}

func (g *materializer) parentsOf(child record, link *mapping.Link, index map[string][]parent) positions {
	var keys [][]string
	for _, condition := range link.Conditions {
		keys = append(keys, g.keys(condition.Child, child.value))
	}
	found := positions{}
	for position, key := range keys[0] {
		for _, p := range index[key] {
			if slices.EqualFunc(keys, p.keys, shareValue) {
				for _, subject := range p.subjects {
					found.add(subject, position)
				}
			}
		}
	}
	return found
}

func shareValue(a, b []string) bool {
	return slices.ContainsFunc(a, func(key string) bool { return slices.Contains(b, key) })
}

// keys returns the distinct values of one side of a condition, in order.
func (g *materializer) keys(m *mapping.TermMap, value document.Value) (keys []string) {
	for _, term := range g.terms(m, value, nil) {
		if !slices.Contains(keys, term.Value) {
			keys = append(keys, term.Value)
		}
	}
	return keys
}
