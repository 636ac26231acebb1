package check

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// mapCheck gathers what the documents say about one triples map.
type mapCheck struct {
	*mapping.TriplesMap
	documents, records int64

	// filterFields are tried on all documents, iterator and pushed on those that match, and references on records.
	filterFields, pushed, references probes
	iterator                         *probe
	termMaps                         []*termMapCheck
	keys                             []*uniqueKey
	constraints                      []*constraintCheck
	// joinKeys has, for each link from or to the map, the term maps on this side of it.
	joinKeys [][]*mapping.TermMap

	scratch []document.Value
}

// termMapCheck counts the data errors of a term map.
type termMapCheck struct {
	*mapping.TermMap
	faultyRecords int64
	firstError    string
}

func newMapChecks(m *mapping.Mapping) []*mapCheck {
	checks, byMap := make([]*mapCheck, len(m.TriplesMaps)), map[*mapping.TriplesMap]*mapCheck{}
	for i, triplesMap := range m.TriplesMaps {
		checks[i] = newMapCheck(triplesMap)
		byMap[triplesMap] = checks[i]
	}
	for _, c := range checks {
		for _, pair := range c.PredicateObjects {
			c.watch(pair.Predicate, pair.Object, pair.Graph)
			if pair.Link == nil {
				continue
			}
			var children, parents []*mapping.TermMap
			for _, condition := range pair.Link.Conditions {
				children, parents = append(children, condition.Child), append(parents, condition.Parent)
			}
			c.watchJoinKey(children)
			byMap[pair.Link.Parent].watchJoinKey(parents)
		}
	}
	return checks
}

func newMapCheck(m *mapping.TriplesMap) *mapCheck {
	c := &mapCheck{TriplesMap: m, pushed: pushDownProbes(m.Source.PushDowns, m.Place)}
	for _, path := range testedPaths(m.Source.Filter) {
		c.filterFields = append(c.filterFields, &probe{reference: dottedReference(path)})
	}
	if m.Source.Iterator != nil {
		c.iterator = &probe{reference: &mapping.Reference{Path: m.Source.Iterator}}
	}
	for _, constraint := range m.Source.AllConstraints() {
		for _, reference := range slices.Concat(constraint.Determinants, constraint.Dependents) {
			c.references = append(c.references, referenceProbes(reference, m.Place)...)
		}
	}
	c.watch(m.Subject)
	return c
}

func (c *mapCheck) watch(maps ...*mapping.TermMap) {
	for _, m := range maps {
		if m != nil && m.Constant.IsZero() && !slices.ContainsFunc(c.termMaps, func(t *termMapCheck) bool { return t.TermMap == m }) {
			c.termMaps, c.references = append(c.termMaps, &termMapCheck{TermMap: m}), append(c.references, probesOf(m)...)
		}
	}
}

func (c *mapCheck) watchJoinKey(maps []*mapping.TermMap) {
	c.watch(maps...)
	c.joinKeys = append(c.joinKeys, maps)
}

// testedPaths returns the dotted paths that a filter reads, each once.
func testedPaths(filter mongoql.Filter) (paths []string) {
	add := func(path string) {
		if path != "" && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	var visit func(c *mongoql.Condition, parent []string)
	visit = func(c *mongoql.Condition, parent []string) {
		path := slices.Concat(parent, c.Path)
		if len(c.Children) == 0 {
			add(strings.Join(path, "."))
		}
		for _, child := range c.Children {
			visit(child, path)
		}
	}
	for _, clause := range filter {
		if condition, err := clause.Condition(); err == nil {
			visit(condition, nil)
		}
	}
	// Those of $where and $expr are known only by their first names.
	fields, _ := filter.Fields()
	for _, field := range fields {
		if !slices.ContainsFunc(paths, func(path string) bool { return strings.HasPrefix(path, field+".") }) {
			add(field)
		}
	}
	return paths
}

// dottedReference selects what a filter sees at a dotted path, as far as the first position in an array.
func dottedReference(dotted string) *mapping.Reference {
	path := &jsonpath.Path{}
	for name := range strings.SplitSeq(dotted, ".") {
		if strings.Trim(name, "0123456789") == "" {
			break
		}
		path = path.Then(jsonpath.Child(jsonpath.Selector{Kind: jsonpath.Flatten})).Then(jsonpath.Field(name).Segments...)
	}
	return &mapping.Reference{Text: dotted, Path: path}
}

func (c *mapCheck) tryFilterFields(docs []visited) {
	for _, doc := range docs {
		c.filterFields.try(doc.Value)
	}
}

// read takes a document that passes the filter. Past the evaluated records, only keys and the paths that have not
// matched yet cost anything.
func (c *mapCheck) read(doc *visited, evaluated int64) {
	c.documents++
	c.pushed.try(doc.Value)
	if c.iterator != nil {
		c.iterator.try(doc.Value)
	}
	c.eachRecord(doc, func(record document.Value, err error) {
		c.records++
		c.references.try(record)
		for _, key := range c.keys {
			key.add(record, doc)
		}
		for _, constraint := range c.constraints {
			constraint.add(record, doc)
		}
		if c.records <= evaluated {
			c.evaluate(record, doc, err)
		}
	})
}

// eachRecord visits a document's records, each with the data error of its push-downs.
func (c *mapCheck) eachRecord(doc *visited, visit func(document.Value, error)) {
	c.scratch = append(c.scratch[:0], doc.Value)
	if c.iterator != nil {
		c.scratch = slices.DeleteFunc(c.Source.Iterator.Select(c.scratch[:0], doc.Value), document.Value.IsAbsent)
	}
	for _, inner := range c.scratch {
		visit(compound.PushDown(inner, doc.Value, c.Source.PushDowns))
	}
}

// evaluate counts the error of a push-down, which belongs to no term map, among those of the first.
func (c *mapCheck) evaluate(record document.Value, doc *visited, pushDownError error) {
	for i, m := range c.termMaps {
		failures := compound.Evaluate(m.TermMap, record, nil).Errors
		if i == 0 && pushDownError != nil {
			failures = append(failures, pushDownError)
		}
		if len(failures) == 0 {
			continue
		}
		if m.faultyRecords++; m.faultyRecords == 1 {
			m.firstError = doc.String() + ": " + failures[0].Error()
		}
	}
}

func (c *mapCheck) report(found *report, p *pass) {
	documents := p.seen(c.documents, "document")
	switch {
	case c.documents == 0:
		found.warning(c.TriplesMap, c.Place, "the filter %s matches nothing in %s of %s%s",
			c.Source.Filter, p.seen(p.documents, "document"), p.origin, c.filterHint())
		return
	case c.records == 0:
		found.warning(c.TriplesMap, c.Place, "the iterator selects nothing in %s%s", documents, c.iterator.hint())
		return
	}
	for _, missed := range slices.Concat(c.pushed.missed(), c.references.missed()) {
		found.warning(c.TriplesMap, missed.place, "%s selects nothing in %s%s", missed.reference.Text, p.seen(missed.tried, "record"), missed.hint())
	}
	for _, m := range c.termMaps {
		if m.faultyRecords > 0 {
			found.contradiction(c.TriplesMap, m.Place, "data errors in %d of %s, first in %s",
				m.faultyRecords, count(min(c.records, p.sample.Evaluated), "sampled record"), m.firstError)
		}
	}
	for _, key := range c.keys {
		key.report(found)
	}
	for _, constraint := range c.constraints {
		constraint.report(found)
	}
}

func (c *mapCheck) filterHint() string {
	if missed := c.filterFields.missed(); len(missed) > 0 {
		return "; none has a value for " + missed[0].reference.Text + missed[0].hint()
	}
	return ""
}
