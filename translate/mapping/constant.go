package mapping

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func constantMap(term rdf.Term, place Place) *TermMap {
	m := &TermMap{Place: place, Type: IRI, Constant: term}
	if term.Kind == rdf.Literal {
		m.Type = Literal
	}
	return m
}

// constant builds the map that gives the term, as the type, language and datatype that m declares.
// R2RML lets those have no effect, but mappings that tools write count on them. It returns nil after a fault.
func (s *scope) constant(m *TermMap, term rdf.Term, place Place, role *role) *TermMap {
	switch {
	case term.Kind == rdf.Blank:
		s.failf(place, "a constant %s cannot be a blank node", role.name)
		return nil
	case m.Type == BlankNode && s.legacy:
		m.Template = []TemplatePart{{Text: term.Value}}
		return m
	case m.Type == BlankNode:
		s.failf(place, "a constant cannot have the term type %s", m.Type)
		return nil
	case role.types[0] == Literal:
		m = constantMap(rdf.NewString(term.Value), m.Place)
		m.Plain = true
		return m
	case m.Type == Literal || m.Type == 0 && term.Kind == rdf.Literal && slices.Contains(role.types, Literal):
		return s.constantLiteral(m, term, place)
	}
	if m.Type == 0 && term.Kind == rdf.Literal {
		if !rdf.ValidIRI(term.Value) {
			s.failf(place, "a %s needs an IRI, not %s", role.name, term)
			return nil
		}
		s.warnf(place, "the string %s is read as an IRI", term)
	}
	iri, ok := s.constantIRI(term.Value, place)
	if !ok {
		return nil
	}
	if w := lookUp(iri); role == graphRole && w != nil && w.name == "defaultGraph" {
		if iri = DefaultGraph; w.unknown {
			s.report(s.triplesMap.Name, w.fault(place))
		}
	}
	return constantMap(rdf.NewIRI(iri), m.Place)
}

func (s *scope) constantIRI(iri string, place Place) (absolute string, ok bool) {
	if !rdf.HasScheme(iri) {
		if s.base == "" {
			s.failf(place, "<%s> is a relative IRI, and there is no base", iri)
			return "", false
		}
		iri = s.base + iri
	}
	if ok = rdf.ValidIRI(iri); !ok {
		s.failf(place, "%q is not a valid IRI", iri)
	}
	return iri, ok
}

func (s *scope) constantLiteral(m *TermMap, term rdf.Term, place Place) *TermMap {
	switch {
	case m.DatatypeMap != nil || m.LanguageMap != nil:
		m.Template = []TemplatePart{{Text: term.Value}}
		return m
	case m.Language != "":
		term = rdf.NewTagged(term.Value, m.Language)
	case m.Datatype != "":
		term = rdf.NewLiteral(term.Value, m.Datatype)
	case term.Kind == rdf.IRI:
		term = rdf.NewString(term.Value)
	case term.Language != "":
		s.language(rdf.NewString(term.Language), place)
	default:
		term.Datatype, _ = s.constantIRI(term.Datatype, place)
	}
	return constantMap(term, m.Place)
}
