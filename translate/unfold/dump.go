package unfold

import (
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Dump returns the plan of the whole graph.
func (r *Rules) Dump() *plan.Plan {
	u := newUnfolder(r)
	var pattern quadPattern
	for i, v := range plan.QuadVars {
		pattern[i].Var = v
	}
	branches := make([]plan.Node, len(r.rules))
	for i, rule := range r.rules {
		branches[i] = u.dumpRule(rule, pattern)
	}
	root := plan.Simplify(&plan.Distinct{Input: plan.NewUnion(branches...)})
	return &plan.Plan{Root: root, Columns: plan.QuadVars, Result: plan.Quads}
}

// dumpRule returns a rule's quads, with the graph unbound in the default one.
func (u *unfolder) dumpRule(r *rule, pattern quadPattern) plan.Node {
	named := pattern[graph].Var
	mayBeDefault := r.maps[graph].Overlaps(plan.ConstantForm(defaultGraph))
	switch {
	case isDefaultGraph(r.maps[graph]):
		pattern[graph] = sparql.Node{Term: defaultGraph}
	case mayBeDefault:
		pattern[graph].Var = u.fresh("graph")
	}
	node := u.instantiate(r, pattern)
	if r.isPlain() {
		node.(*plan.Scan).Body.(*plan.Match).Credits = true
	} else if r.derived == nil && r.asserted == nil {
		node = &plan.Credit{Input: node, Map: r.triplesMap}
	}
	if name := pattern[graph].Var; name != "" && name != named {
		unbound := u.fresh("unbound")
		node = &plan.Extend{Input: node, Var: named, Expr: sparql.NewCall("IF", plan.OneOf(name, defaultGraph), unbound, name)}
		node = &plan.Project{Input: node, Vars: plan.QuadVars}
	}
	return node
}
