package unfold

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// The optimizer knows the terms of a short table one by one, and can then tell it apart from the mapping's rules.
// It compares tables in pairs, so there must not be many.
const shortTable, maxShortTables = 32, 64

// assertionRules returns a rule for each predicate of an ontology's own triples, which are in the default graph.
func assertionRules(triples [][3]rdf.Term) (rules []*rule) {
	byPredicate := map[rdf.Term]*rule{}
	for _, triple := range triples {
		r := byPredicate[triple[predicate]]
		if r == nil {
			forms := [4]*plan.Form{plan.Any, plan.ConstantForm(triple[predicate]), plan.Any, plan.ConstantForm(defaultGraph)}
			r = &rule{maps: forms, gives: forms}
			byPredicate[triple[predicate]], rules = r, append(rules, r)
		}
		r.asserted = append(r.asserted, triple)
	}
	return rules
}

// matchAsserted returns the matches of a pattern among the triples of one predicate.
func matchAsserted(r *rule, p quadPattern) plan.Node {
	var rows [][]rdf.Term
	for _, triple := range r.asserted {
		row, matches := []rdf.Term{}, true
		for _, place := range []int{subject, object} {
			if p[place].Var != "" {
				row = append(row, triple[place])
			} else if p[place].Term != triple[place] {
				matches = false
			}
		}
		if matches {
			rows = append(rows, row)
		}
	}
	var constants []plan.Binding
	if v := p[predicate].Var; v != "" {
		constants = []plan.Binding{{Var: v, Form: r.maps[predicate]}}
	}
	size := shortTable
	if len(rows) > shortTable*maxShortTables {
		size = len(rows)
	}
	var tables []plan.Node
	for chunk := range slices.Chunk(rows, size) {
		tables = append(tables, extended(&plan.Values{Vars: quadPattern{p[subject], p[object]}.vars(), Rows: chunk}, constants))
	}
	return plan.NewUnion(tables...)
}
