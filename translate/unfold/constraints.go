package unfold

import (
	"fmt"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// declareConstraints gives each source the keys and dependencies of the sources that contain it. Two sources that
// each declare a key say nothing about one another: {kind: "user"} and {kind: "profile"} may both hold the id 1.
func (n *normalizer) declareConstraints(m *mapping.Mapping) {
	type declaration struct {
		source *plan.Source
		text   string
	}
	seen := map[declaration]bool{}
	for _, declarer := range m.TriplesMaps {
		wide := n.readers[declarer]
		for _, constraint := range declarer.Source.AllConstraints() {
			d := declaration{wide.source, fmt.Sprintf("%q %q", constraint.Determinants, constraint.Dependents)}
			if !seen[d] {
				seen[d] = true
				n.declare(wide, constraint)
			}
		}
	}
}

func (n *normalizer) declare(wide reader, constraint mapping.Constraint) {
	key := &plan.Key{}
	for _, reference := range constraint.Determinants {
		key.Fields = append(key.Fields, plan.FieldOf(reference))
	}
	for _, narrow := range n.readers {
		switch source := narrow.source; {
		case narrow.records.Documents != wide.records.Documents || !source.Filter.Implies(wide.source.Filter):
		case narrow.records == wide.records && constraint.IsKey():
			source.Declared = plan.Merge(source.Declared, key)
		case narrow.records == wide.records:
			source.Dependencies = plan.Merge(source.Dependencies, &constraint)
		case wide.records.Iterator == nil && constraint.IsKey():
			source.DocumentKeys = plan.Merge(source.DocumentKeys, key)
		}
	}
}
