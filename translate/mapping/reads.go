package mapping

import "slices"

// Singular reports whether the reference selects at most one value.
func (r *Reference) Singular() bool { return len(r.Embedded) == 0 && r.Path.Singular() }

// RootFields returns the top-level fields that the reference can read, if they are known.
// Unlike Path.RootFields, it sees through a step that holds a map.
func (r *Reference) RootFields() (names []string, known bool) {
	if len(r.Embedded) == 0 || r.Embedded[0].Map == nil {
		return r.Path.RootFields()
	}
	for _, inner := range r.Embedded[0].Map.References() {
		fields, known := inner.RootFields()
		if !known {
			return nil, false
		}
		names = append(names, fields...)
	}
	slices.Sort(names)
	return slices.Compact(names), true
}

// isRecord reports whether the reference selects the record itself.
func (r *Reference) isRecord() bool {
	return r != nil && len(r.Path.Segments) == 0 && len(r.Embedded) == 0
}

// References returns all the references that are evaluated on the map's own record. A nested map reads other
// records, unless its parent hands it the record itself: then its references stand in place of the parent's "$".
func (m *TermMap) References() []*Reference {
	if m.Nested != nil && m.Reference.isRecord() && len(m.PushDowns) == 0 {
		return m.Nested.References()
	}
	var references []*Reference
	if m.Reference != nil {
		references = append(references, m.Reference)
	}
	for _, part := range m.Template {
		if part.Reference != nil {
			references = append(references, part.Reference)
		}
	}
	for _, qualifier := range []*TermMap{m.DatatypeMap, m.LanguageMap} {
		if qualifier != nil {
			references = append(references, qualifier.References()...)
		}
	}
	for _, pushDown := range m.PushDowns {
		references = append(references, pushDown.Reference)
	}
	return references
}
