package mapping

// Constraint is a quad:key or a quad:dependency. It speaks of the records in which each determinant has a value,
// and compares those values by their template forms.
type Constraint struct {
	Place        Place
	Determinants []*Reference
	// Dependents select the same values in any two records that agree in the determinants. A key has none: no two
	// records agree in its determinants.
	Dependents []*Reference
}

// IsKey reports whether the constraint is a quad:key.
func (c Constraint) IsKey() bool { return len(c.Dependents) == 0 }

func (s *scope) readConstraints(source *node) (constraints []Constraint) {
	for _, st := range source.all("quad:key", "quad:dependency") {
		n := s.described(st)
		if n == nil {
			continue
		}
		constraint := Constraint{Place: st.place}
		if st.property.name == "quad:key" {
			constraint.Determinants = s.determinants(n, "quad:reference")
		} else {
			constraint.Determinants, constraint.Dependents = s.determinants(n, "quad:determinant"), s.allReferences(n, "quad:dependent")
		}
		constraints = append(constraints, constraint)
	}
	return constraints
}

func (s *scope) determinants(n *node, property string) []*Reference {
	references := s.allReferences(n, property)
	for _, reference := range references {
		if !reference.Singular() {
			s.failf(n.place, "%s %q may select several values: declare it in a logical source that iterates over them", property, reference.Text)
		}
	}
	return references
}

func (s *scope) allReferences(n *node, property string) (references []*Reference) {
	if !n.has(property) {
		s.lacks(n, property)
	}
	for _, st := range n.all(property) {
		if reference := s.referenceOf(st, s.root); reference != nil {
			references = append(references, reference)
		}
	}
	return references
}

// AllConstraints returns the source's constraints, and a key for each of its UniqueRefs.
func (s *LogicalSource) AllConstraints() (all []Constraint) {
	for _, reference := range s.UniqueRefs {
		all = append(all, Constraint{Determinants: []*Reference{reference}})
	}
	return append(all, s.Constraints...)
}
