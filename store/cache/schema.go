package cache

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// schema is what the mapping needs of one origin.
type schema struct {
	origin mapping.Origin
	// fields are the top-level fields that are read. With whole, others may be, so the documents are kept as they are.
	fields []string
	whole  bool
	layout *block.Layout
	// indexed has the dotted paths that lookups and joins test for equality.
	indexed []string
	// subjects are the forms that may prove to tell the documents apart.
	subjects []*plan.Form
}

// schemasOf leaves out the triples maps whose filters only the source can evaluate.
func schemasOf(m *mapping.Mapping) (schemas []*schema, byOrigin map[mapping.Origin]*schema) {
	byOrigin = map[mapping.Origin]*schema{}
	byName, byMap := map[string]*schema{}, map[*mapping.TriplesMap]*schema{}
	for _, t := range m.TriplesMaps {
		if slices.ContainsFunc(t.Source.Filter, func(clause mongoql.Clause) bool { return !mongoql.Local(clause) }) {
			continue
		}
		origin := t.Source.Origin
		name := origin.String()
		if byName[name] == nil {
			byName[name] = &schema{origin: origin, fields: []string{"_id"}}
			schemas = append(schemas, byName[name])
		}
		byMap[t] = byName[name]
		byMap[t].addMap(t)
	}
	for _, t := range m.TriplesMaps {
		if s := byName[t.Source.Origin.String()]; s != nil {
			byOrigin[t.Source.Origin] = s
		}
		addLinks(t, byMap)
	}
	for _, s := range schemas {
		s.makeLayout()
	}
	return schemas, byOrigin
}

func addLinks(child *mapping.TriplesMap, byMap map[*mapping.TriplesMap]*schema) {
	add := func(t *mapping.TriplesMap, key *mapping.TermMap) {
		if s := byMap[t]; s != nil {
			s.addTerms(t.Source, key, true)
		}
	}
	for _, statement := range child.PredicateObjects {
		if link := statement.Link; link != nil {
			for _, condition := range link.Conditions {
				add(child, condition.Child)
				add(link.Parent, condition.Parent)
			}
		}
	}
}

func (s *schema) addMap(t *mapping.TriplesMap) {
	source := t.Source
	s.addFields(source.Filter.Fields())
	if source.Iterator != nil {
		s.addFields(source.Iterator.RootFields())
		for _, pushDown := range source.PushDowns {
			if pushDown.As != mapping.SelfField {
				s.addFields(pushDown.Reference.RootFields())
			}
		}
	}
	for _, reference := range source.UniqueRefs {
		s.addReference(source, reference, true)
	}
	s.addTerms(source, t.Subject, true)
	s.addSubject(t)
	for _, statement := range t.PredicateObjects {
		s.addTerms(source, statement.Predicate, false)
		s.addTerms(source, statement.Graph, false)
		if object := statement.Object; object != nil {
			// An IRI made of a field is a foreign key.
			s.addTerms(source, object, object.Type == mapping.IRI)
		}
	}
}

func (s *schema) addFields(names []string, known bool) {
	s.fields, s.whole = plan.Merge(s.fields, names...), s.whole || !known
}

func (s *schema) addTerms(source *mapping.LogicalSource, terms *mapping.TermMap, isKey bool) {
	for _, reference := range terms.References() {
		s.addReference(source, reference, isKey)
	}
}

func (s *schema) addReference(source *mapping.LogicalSource, reference *mapping.Reference, isKey bool) {
	segments := reference.Path.Segments
	if source.Iterator == nil {
		s.addFields(reference.RootFields())
	} else {
		segments = slices.Concat(source.Iterator.Segments, segments)
	}
	if names := namesIn(segments); isKey && len(reference.Embedded) == 0 && len(names) > 0 && slices.Contains(s.fields, names[0]) {
		s.indexed = plan.Merge(s.indexed, strings.Join(names, "."))
	}
}

// namesIn returns the path by which a filter would reach a reference's values. A wrong guess only wastes an index.
func namesIn(segments []jsonpath.Segment) (names []string) {
	for _, segment := range segments {
		selector := segment.Selectors[0]
		switch {
		case segment.Descendant || len(segment.Selectors) > 1 || strings.Contains(selector.Name, "."):
			return nil
		case selector.Kind == jsonpath.Name && !strings.HasPrefix(selector.Name, "$"):
			names = append(names, selector.Name)
		}
	}
	return names
}

// addSubject passes over a subject that is just a declared key, of which the planner knows already.
func (s *schema) addSubject(t *mapping.TriplesMap) {
	form := plan.NewForm(t.Subject, t.Subject)
	if t.Source.Iterator != nil || len(form.Holes) == 0 {
		return
	}
	declared := form.Injective() && slices.ContainsFunc(t.Source.UniqueRefs, func(reference *mapping.Reference) bool {
		return slices.ContainsFunc(form.Holes, func(hole plan.Hole) bool { return hole.Field == plan.FieldOf(reference) })
	})
	if !declared && !slices.ContainsFunc(s.subjects, func(other *plan.Form) bool { return other.Name == form.Name }) {
		s.subjects = append(s.subjects, form)
	}
}

// makeLayout names the columns. Beside whole documents, only the indexes need any.
func (s *schema) makeLayout() {
	s.layout = new(block.Layout)
	names := s.fields
	if s.whole {
		names = []string{"_id"}
		for _, path := range s.indexed {
			name, _, _ := strings.Cut(path, ".")
			names = append(names, name)
		}
	}
	for _, name := range names {
		s.layout.Slot(name)
	}
}

// wanted returns the fields to ask the live source for.
func (s *schema) wanted() []string {
	if s.whole {
		return nil
	}
	return s.fields
}

// has reports whether the columns have these fields, where nil means all.
func (s *schema) has(fields []string) bool {
	return s.whole || fields != nil && !slices.ContainsFunc(fields, func(name string) bool { return !slices.Contains(s.fields, name) })
}
