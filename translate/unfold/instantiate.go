package unfold

import (
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// quadPattern has a variable or a term in each place, and no variable twice.
type quadPattern [4]sparql.Node

// anyTerm, as a place, asks only that the map gives some term.
var anyTerm sparql.Node

func (p quadPattern) vars() []plan.Var {
	var vars []plan.Var
	for _, place := range p {
		if place.Var != "" {
			vars = append(vars, place.Var)
		}
	}
	return vars
}

// instantiate returns the matches of a pattern among one rule's quads, perhaps with duplicates.
func (u *unfolder) instantiate(r *rule, p quadPattern) plan.Node {
	u.Spend(2) // A leaf and its scan.
	switch {
	case r.derived != nil:
		return u.infer(r.derived, p)
	case r.asserted != nil:
		return matchAsserted(r, p)
	case r.isPlain():
		match := r.match(r.maps[:], p[:])
		for _, form := range r.needs {
			place(match, form, anyTerm)
		}
		return r.scan(match)
	}
	own := r.match([]*plan.Form{r.maps[predicate], r.maps[graph]}, []sparql.Node{p[predicate], p[graph]})
	if r.structure {
		own = r.match([]*plan.Form{r.maps[predicate], r.maps[graph]}, []sparql.Node{anyTerm, p[graph]})
	}
	var node plan.Node
	switch {
	case r.link == nil:
		vars, conditions := u.variables(p[:graph])
		own.Needs = append(own.Needs, plan.Need{Form: r.maps[subject]})
		triples := &plan.Tuples{Source: r.source, Form: r.maps[object], Vars: vars, Map: r.triplesMap}
		node = r.scan(plan.NewJoin(plan.NewFilter(triples, conditions...), own))
	case r.link.Type.IsCollection():
		node = u.gatheredLink(r, p, own)
	default:
		place(own, r.maps[subject], p[subject])
		node = u.joinParent(r, own, p[object], nil)
	}
	return &plan.Project{Input: node, Vars: p.vars(), Private: true}
}

// joinParent joins the child's leaf to the parent's subjects. Each side is made distinct first, so that a
// collection joined to itself on a repeated value stays linear. If position is given, it is bound to the
// position of the first condition's value in the child.
func (u *unfolder) joinParent(r *rule, child *plan.Match, parentSubject sparql.Node, position *plan.Var) plan.Node {
	parent := r.link.parent.match(r.maps[object:graph], []sparql.Node{parentSubject})
	var body plan.Node = child
	for i, childKey := range r.link.childKeys {
		key := u.fresh("key")
		place(parent, r.link.parentKeys[i], sparql.Node{Var: key})
		if i == 0 && position != nil {
			body = plan.NewJoin(child, &plan.Tuples{Source: r.source, Form: childKey, Vars: []plan.Var{key, *position}, Map: r.triplesMap})
		} else {
			place(child, childKey, sparql.Node{Var: key})
		}
	}
	return plan.NewJoin(&plan.Distinct{Input: r.scan(body)}, &plan.Distinct{Input: r.link.parent.scan(parent)})
}

// gatheredLink unfolds a referencing object map whose parents make a list or a container.
func (u *unfolder) gatheredLink(r *rule, p quadPattern, own *plan.Match) plan.Node {
	owner, position, member := u.fresh("owner"), u.fresh("position"), u.fresh("member")
	places := p[object:graph]
	if r.structure {
		places = p[:graph]
	}
	out, conditions := u.variables(places)
	child := r.match(r.maps[:predicate], []sparql.Node{{Var: owner}})
	if !r.structure {
		if p[subject].Var == "" {
			conditions = append(conditions, plan.OneOf(owner, p[subject].Term))
		} else {
			owner, child.Bindings[0].Var = p[subject].Var, p[subject].Var
		}
	}
	place(own, r.maps[subject], sparql.Node{Var: owner})
	gather := &plan.Gather{
		Input: u.joinParent(r, child, sparql.Node{Var: member}, &position),
		Link:  r.link.Link, Owner: owner, Position: position, Member: member, Out: out,
	}
	return plan.NewFilter(plan.NewJoin(gather, &plan.Distinct{Input: r.scan(own)}), conditions...)
}

// variables gives each place a variable, and returns the conditions that stand for the constants.
func (u *unfolder) variables(places []sparql.Node) (vars []plan.Var, conditions []sparql.Expr) {
	for _, place := range places {
		if place.Var == "" {
			place.Var = u.fresh("term")
			conditions = append(conditions, plan.OneOf(place.Var, place.Term))
		}
		vars = append(vars, place.Var)
	}
	return vars, conditions
}

func (r reader) scan(body plan.Node) plan.Node { return &plan.Scan{Records: r.records, Body: body} }

func (r reader) match(forms []*plan.Form, places []sparql.Node) *plan.Match {
	match := &plan.Match{Source: r.source, Maps: []*mapping.TriplesMap{r.triplesMap}}
	for i, form := range forms {
		place(match, form, places[i])
	}
	return match
}

// place makes a leaf bind a variable or need a term. A constant form has been compared with the term already.
func place(match *plan.Match, form *plan.Form, node sparql.Node) {
	if node.Var != "" {
		match.Bindings = append(match.Bindings, plan.Binding{Var: node.Var, Form: form})
	} else if !form.Constant {
		match.Needs = append(match.Needs, plan.Need{Form: form, Term: node.Term})
	}
}
