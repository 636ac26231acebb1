// Package unfold translates a SPARQL query, or the dump, into a plan over a mapping's sources. The plan is
// right as it stands, and naive: package optimize makes it fast.
//
// It is not a supported API; use package jobs.
package unfold

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/ontology"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// The places of a quad.
const (
	subject = iota
	predicate
	object
	graph
)

var defaultGraph = rdf.NewIRI(mapping.DefaultGraph)

// rule gives quads from one subject, predicate, object and graph map.
type rule struct {
	reader
	// maps are the forms of the four maps. For a link, the object is the parent's subject.
	maps [4]*plan.Form
	// structure is true if the rule gives the triples that make up the object's collections, in place of
	// the triples that point to them.
	structure bool
	link      *link
	// gives covers the terms of the rule's quads.
	gives [4]*plan.Form

	// The rest is set by Saturate. needs are forms that give no term of the quad, and must give some term.
	needs   []*plan.Form
	derived *derivation
	// asserted holds triples of the ontology. Such a rule reads nothing.
	asserted [][3]rdf.Term
}

// reader is a triples map's logical source.
type reader struct {
	triplesMap *mapping.TriplesMap
	records    *plan.Records
	source     *plan.Source
}

type link struct {
	*mapping.Link
	parent                reader
	childKeys, parentKeys []*plan.Form
}

// Rules is a normalized mapping. It is immutable, so queries may share it.
type Rules struct {
	meter plan.Meter
	rules []*rule
	// ontology is nil unless the rules are saturated.
	ontology *ontology.Ontology
}

// normalizer interns forms and sources, so that the optimizer can compare them as pointers.
type normalizer struct {
	forms   map[string]*plan.Form
	records map[string]*plan.Records
	sources map[string]*plan.Source
	readers map[*mapping.TriplesMap]reader
}

// Normalize breaks a mapping into rules.
func Normalize(m *mapping.Mapping) *Rules {
	n := normalizer{
		forms: map[string]*plan.Form{}, records: map[string]*plan.Records{},
		sources: map[string]*plan.Source{}, readers: map[*mapping.TriplesMap]reader{},
	}
	for _, triplesMap := range m.TriplesMaps {
		n.readers[triplesMap] = n.reader(triplesMap)
	}
	n.declareConstraints(m)
	rules := &Rules{}
	for _, triplesMap := range m.TriplesMaps {
		for _, pair := range triplesMap.PredicateObjects {
			rules.rules = append(rules.rules, n.rules(triplesMap, pair)...)
		}
	}
	return rules
}

// HasNamedGraphs reports whether a quad may lie outside the default graph.
func (r *Rules) HasNamedGraphs() bool {
	for _, rule := range r.rules {
		if !isDefaultGraph(rule.maps[graph]) {
			return true
		}
	}
	return false
}

func isDefaultGraph(form *plan.Form) bool { return form.Constant && form.Term() == defaultGraph }

func (n *normalizer) rules(triplesMap *mapping.TriplesMap, pair mapping.PredicateObject) []*rule {
	form := func(m *mapping.TermMap) *plan.Form { return n.form(m, triplesMap.Subject) }
	head := &rule{reader: n.readers[triplesMap]}
	head.maps = [4]*plan.Form{form(triplesMap.Subject), form(pair.Predicate), nil, form(pair.Graph)}
	if pair.Link == nil {
		head.maps[object] = form(pair.Object)
	} else {
		head.maps[object] = form(pair.Link.Parent.Subject)
		head.link = &link{Link: pair.Link, parent: n.readers[pair.Link.Parent]}
		for _, condition := range pair.Link.Conditions {
			head.link.childKeys = append(head.link.childKeys, form(condition.Child))
			head.link.parentKeys = append(head.link.parentKeys, form(condition.Parent))
		}
	}
	head.gives = head.maps
	gathers := pair.Link != nil && pair.Link.Type.IsCollection()
	if gathers {
		head.gives[object] = plan.CollectionNode
	} else if head.maps[object].Owner == nil {
		return []*rule{head}
	}
	structure := plan.Copy(head)
	structure.structure = true
	copy(structure.gives[:], plan.StructureForms[:])
	return []*rule{head, structure}
}

func (n *normalizer) form(m, owner *mapping.TermMap) *plan.Form {
	form := plan.NewForm(m, owner)
	return intern(n.forms, form.Name, form)
}

func (n *normalizer) reader(triplesMap *mapping.TriplesMap) reader {
	logical := triplesMap.Source
	local := mongoql.Filter(plan.Keep(logical.Filter, mongoql.Local))
	strict := mongoql.Filter(plan.Keep(logical.Filter, func(c mongoql.Clause) bool { return !mongoql.Local(c) }))
	documents := logical.Origin.String() + "\x00" + filterKey(strict)
	recordsKey := documents + "\x00" + iterationKey(logical)
	records := intern(n.records, recordsKey, &plan.Records{
		Origin: logical.Origin, Strict: strict, Iterator: logical.Iterator, PushDowns: logical.PushDowns, Documents: documents,
	})
	source := intern(n.sources, recordsKey+"\x00"+filterKey(local), &plan.Source{Filter: local})
	return reader{triplesMap: triplesMap, records: records, source: source}
}

func filterKey(filter mongoql.Filter) string {
	var key strings.Builder
	for _, clause := range filter {
		key.WriteString(string(clause))
	}
	return key.String()
}

func iterationKey(source *mapping.LogicalSource) string {
	if source.Iterator == nil {
		return ""
	}
	key := source.Iterator.String()
	for _, pushDown := range source.PushDowns {
		key += "\x00" + pushDown.As + "\x00" + pushDown.Reference.String()
	}
	return key
}

func intern[T any](known map[string]*T, key string, value *T) *T {
	if first := known[key]; first != nil {
		return first
	}
	known[key] = value
	return value
}
