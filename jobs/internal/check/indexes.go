package check

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// indexAdvice proposes each index once, and only one that serves a filter which the planner would really send.
type indexAdvice struct {
	report *report
	// indexed has, by collection, the paths that lead an index which exists or was proposed.
	indexed map[string][]string
}

func (a *indexAdvice) advise(p *pass, description plan.Description) {
	collection := p.origin.Collection
	// Files have no indexes. Nor have views, which are told by the lack of one on _id.
	if collection == "" || !slices.Contains(description.Indexed, "_id") {
		return
	}
	if a.indexed[collection] == nil {
		a.indexed[collection] = slices.Clone(description.Indexed)
	}
	for _, m := range p.maps {
		if m.records == 0 {
			continue
		}
		a.forLookup(m, "lookups of its subjects", m.Subject)
		for _, key := range m.joinKeys {
			a.forLookup(m, "a join", key...)
		}
		if !pushdown.Selective(m.Source.Filter, description.Indexed) {
			for _, path := range servingPaths(m.Source.Filter) {
				a.propose(m, m.Place, "its filter", path)
			}
		}
	}
}

// forLookup proposes one index for finding records by the values of the term maps.
func (a *indexAdvice) forLookup(m *mapCheck, purpose string, termMaps ...*mapping.TermMap) {
	records := &plan.Records{Iterator: m.Source.Iterator, PushDowns: m.Source.PushDowns}
	var paths []string
	singular := m.Source.Iterator == nil
	for _, termMap := range termMaps {
		for _, hole := range plan.NewForm(termMap, m.Subject).Holes {
			misspelled := slices.ContainsFunc(m.references.missed(), func(p *probe) bool { return p.reference == hole.Reference })
			if hole.SHA1 || misspelled {
				continue
			}
			field := plan.NewForm(&mapping.TermMap{Type: mapping.Literal, Reference: hole.Reference, Plain: true, Trim: termMap.Trim}, nil)
			filter, _ := pushdown.Terms(records, field, []rdf.Term{rdf.NewString("any text")})
			paths, singular = plan.Merge(paths, servingPaths(filter)...), singular && hole.Reference.Singular()
		}
	}
	indexed := a.indexed[m.Source.Origin.Collection]
	if len(paths) == 0 || slices.ContainsFunc(paths, func(path string) bool { return slices.Contains(indexed, path) }) {
		return
	}
	if !singular {
		// An index on two arrays would make the server refuse documents.
		paths = paths[:1]
	}
	a.propose(m, termMaps[0].Place, purpose, paths...)
}

// servingPaths returns each path whose index alone would serve the filter.
func servingPaths(filter mongoql.Filter) []string {
	return slices.DeleteFunc(testedPaths(filter), func(path string) bool { return !pushdown.Selective(filter, []string{path}) })
}

func (a *indexAdvice) propose(m *mapCheck, place mapping.Place, purpose string, paths ...string) {
	collection := m.Source.Origin.Collection
	if slices.Contains(a.indexed[collection], paths[0]) {
		return
	}
	a.indexed[collection] = append(a.indexed[collection], paths[0])
	keys := make(bson.D, len(paths))
	for i, path := range paths {
		keys[i] = bson.E{Key: path, Value: 1}
	}
	if raw, err := bson.Marshal(keys); err == nil {
		a.report.advice(m.TriplesMap, place, "an index on %s would speed up %s:\n  %s.createIndex(%s)",
			strings.Join(paths, " and "), purpose, mongoql.FormatCollection(collection), mongoql.Format(document.Of(raw)))
	}
}
