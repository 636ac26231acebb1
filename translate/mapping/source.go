package mapping

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
)

var sqlQuery = regexp.MustCompile(`(?is)^(\s|\(|--[^\n]*\n|/\*.*?\*/)*(select|with)[\s*"(]`)

func (s *scope) readSource() {
	st := s.one(s.node, "logicalSource", "logicalTable")
	if st == nil {
		s.lacks(s.node, "logical source")
	}
	s.root.unknown = true
	n := s.described(st)
	if n == nil {
		return
	}
	s.core = st.property.core
	s.readSourceName(n)
	switch named := cmp.Or(s.one(n, "query", "tableName", "sqlQuery"), s.sqlIterator(n)); {
	case named != nil:
		s.sound = s.readCollection(n, named)
	case n.excused() && !n.has("source"):
	case n.has("source"):
		s.sound = s.readFile(n)
	default:
		s.lacks(n, "xrr:query, rr:tableName, rr:sqlQuery or rml:source in the logical source")
	}
	source := s.triplesMap.Source
	for _, unique := range n.all("uniqueRef") {
		source.UniqueRefs = append(source.UniqueRefs, s.referenceOf(unique, s.root))
	}
	source.Constraints = s.readConstraints(n)
}

// records is the same for sources that give the same records.
func (s *scope) records() string {
	source := s.triplesMap.Source
	declared := slices.DeleteFunc(slices.Clone(s.root.pushDowns), func(p PushDown) bool { return p.As == NumberField })
	return fmt.Sprintf("%q %q %v %v", source.Origin, source.Filter, cmp.Or(source.Iterator, &jsonpath.Path{}), declared)
}

func (s *scope) readCollection(n *node, named *statement) bool {
	s.root.unknown = false
	s.readDatabase(n)
	n.all("referenceFormulation")
	source := s.triplesMap.Source
	if !s.iteratesSQL(n) {
		source.Iterator = s.iterator(n)
	}
	if source.Iterator != nil {
		s.root.pushDowns = s.pushDowns(n, &record{})
		if len(source.Iterator.Segments) == 0 && len(s.root.pushDowns) == 0 {
			source.Iterator = nil
		}
	} else if n.has("pushDown") && !n.has("iterator") {
		s.failf(n.place, "xrr:pushDown in a logical source needs an rml:iterator")
	}
	text, ok := s.text(named)
	switch {
	case !ok:
		return false
	case named.property.name == "sqlQuery" || named.property.name != "tableName" && sqlQuery.MatchString(text):
		return s.readSQL(text, named.place)
	case named.property.name == "query":
		return s.readQuery(text, named.place)
	}
	source.TableName = text
	if source.Origin.Collection = undelimited(text); source.Origin.Collection == "" {
		s.failf(named.place, "the table name is empty")
	}
	return true
}

func (s *scope) readQuery(text string, place Place) bool {
	query, err := s.queries(text)
	if err != nil {
		s.failf(place, "query: %v", err)
		return false
	}
	// A graph has no order, so a sort alone changes nothing.
	source := s.triplesMap.Source
	if query.Projection != nil || query.Skip != 0 || query.Limit != 0 || query.Pipeline != nil {
		source.Origin.Derived = query
	} else {
		source.Origin.Collection, source.Filter = query.Collection, query.Filter
	}
	return true
}

// iterator returns the logical source's JSONPath iterator, or nil.
func (s *scope) iterator(n *node) *jsonpath.Path {
	st := s.one(n, "iterator")
	text, ok := s.text(st)
	if !ok {
		return nil
	}
	if strings.TrimSpace(text) == "" {
		return &jsonpath.Path{}
	}
	path, err := s.paths(text)
	if err != nil {
		s.failf(st.place, "iterator: %v", err)
	}
	return path
}

// pushDowns reads the node's push-downs, whose references point into outer.
func (s *scope) pushDowns(n *node, outer *record) (pushDowns []PushDown) {
	names := map[string]bool{}
	for _, st := range n.all("pushDown") {
		declared := s.described(st)
		if declared == nil {
			continue
		}
		from, as := s.one(declared, "reference"), s.one(declared, "as")
		if from == nil || as == nil {
			s.lacks(declared, "xrr:reference or xrr:as in xrr:pushDown")
			continue
		}
		reference := s.referenceOf(from, outer)
		name, ok := s.text(as)
		if ok && (name == "" || strings.ContainsAny(name, "\x00\x01") || names[name]) {
			s.failf(as.place, "xrr:as needs a field name of its own, not %q", name)
		}
		if names[name] = true; reference != nil {
			pushDowns = append(pushDowns, PushDown{Reference: reference, As: name})
		}
	}
	return pushDowns
}

// undelimited removes the quotes of a delimited SQL identifier.
func undelimited(name string) string {
	for _, quote := range []string{`"`, "`"} {
		if len(name) >= 2 && strings.HasPrefix(name, quote) && strings.HasSuffix(name, quote) {
			return strings.ReplaceAll(name[1:len(name)-1], quote+quote, quote)
		}
	}
	return name
}
