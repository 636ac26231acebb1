package unfold

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/ontology"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// derivation gives a rule's quads from those of a link, of a collection's structure, or of a rule that computes its
// predicate or class. Any other derived rule is an ordinary one with other maps.
type derivation struct {
	inference
	premise *rule
	heads   []head
}

// maxFilteredHeads is the most heads that each get a filter inside the scan. More are looked up in a table.
const maxFilteredHeads = 16

var anyIRI = plan.GeneralForm(rdf.Shape{Kind: rdf.IRI})

func (r *rule) isPlain() bool {
	return !r.structure && r.link == nil && r.derived == nil && r.asserted == nil
}

// headPlace returns the place of a derived quad that holds the head.
func (i inference) headPlace() int {
	if i.typing {
		return object
	}
	return predicate
}

// derive returns the rule of one conclusion. It interns the constants that it makes.
func derive(premise *rule, c conclusion, forms map[string]*plan.Form) *rule {
	constant := func(term rdf.Term) *plan.Form { return intern(forms, term.String(), plan.ConstantForm(term)) }
	own, other := c.ends()
	r := &rule{reader: premise.reader}
	r.gives = [4]*plan.Form{premise.gives[own], constant(ontology.Typing.Property), premise.gives[other], premise.gives[graph]}
	r.gives[c.headPlace()] = constant(c.term)
	if c.loops() {
		r.gives[object] = r.gives[subject]
	}
	r.maps = r.gives
	if !premise.structure && (premise.link == nil || !c.swapped) {
		// What the premise's own record must have. A link's object is not part of that.
		for place, form := range premise.maps {
			if !form.Constant && !slices.Contains(r.maps[:], form) && (premise.link == nil || place != object) {
				r.needs = append(r.needs, form)
			}
		}
	}
	// A form with several terms, in two places of a plain rule, would pair each with each.
	pairs := c.loops() && !r.gives[subject].Constant && (!r.gives[subject].Singular() || r.gives[subject].Owner != nil)
	if !premise.isPlain() || !premise.gives[predicate].Constant || !premise.gives[c.key()].Constant || pairs || c.datatype != "" {
		r.derived = &derivation{inference: c.inference, premise: premise, heads: []head{c.head}}
	}
	return r
}

// mergeHeads makes one rule of those that differ only in their heads, where a computed term has many.
func mergeHeads(rules []*rule) (merged []*rule) {
	type family struct {
		inference
		premise *rule
	}
	heads := map[family][]head{}
	for _, r := range rules {
		if d := r.derived; d != nil && !d.universal && !d.premise.gives[d.key()].Constant {
			heads[family{d.inference, d.premise}] = append(heads[family{d.inference, d.premise}], d.heads...)
		}
	}
	for _, r := range rules {
		if d := r.derived; d != nil {
			if all := heads[family{d.inference, d.premise}]; len(all) > maxFilteredHeads {
				if all[0].term != d.heads[0].term {
					continue
				}
				d.heads, r.gives[d.headPlace()] = all, anyIRI
			}
		}
		merged = append(merged, r)
	}
	return merged
}

// infer returns the matches of a pattern among a derivation's quads, perhaps with duplicates.
func (u *unfolder) infer(d *derivation, p quadPattern) plan.Node {
	if !d.loops() {
		return u.conclude(d, p)
	}
	// The premise gives one end, a constant if there is one, and the other end repeats it.
	end, repeat := p[subject], p[object]
	if repeat.Var == "" {
		end, repeat = repeat, end
	}
	node := u.conclude(d, quadPattern{end, p[predicate], anyTerm, p[graph]})
	switch {
	case repeat.Var != "":
		return &plan.Extend{Input: node, Var: repeat.Var, Expr: expressionOf(end)}
	case repeat != end:
		return plan.Empty()
	default:
		return node
	}
}

func expressionOf(node sparql.Node) sparql.Expr {
	if node.Var != "" {
		return node.Var
	}
	return sparql.Constant{Term: node.Term}
}

func (u *unfolder) conclude(d *derivation, p quadPattern) plan.Node {
	wanted, heads := p[d.headPlace()], d.heads
	if wanted.Var == "" {
		if heads = plan.Keep(heads, func(h head) bool { return h.term == wanted.Term }); heads == nil {
			return plan.Empty()
		}
	}
	premise, conditions := u.premisePattern(d, p)
	key := premise[d.key()].Var
	var constants []plan.Binding
	if d.typing && p[predicate].Var != "" {
		constants = append(constants, plan.Binding{Var: p[predicate].Var, Form: plan.ConstantForm(ontology.Typing.Property)})
	}
	if len(heads) > 1 {
		node := plan.NewJoin(plan.NewFilter(u.instantiate(d.premise, premise), conditions...), headTable(heads, key, wanted.Var))
		return &plan.Project{Input: extended(node, constants), Vars: p.vars(), Private: true}
	}
	switch {
	case d.premise.gives[d.key()].Constant:
	case !d.universal:
		conditions = append(conditions, plan.OneOf(key, heads[0].keys...))
	case d.swapped:
		conditions = append(conditions, not(plan.OneOf(key, ontology.Typing.Property)))
	}
	if wanted.Var != "" {
		constants = append(constants, plan.Binding{Var: wanted.Var, Form: plan.ConstantForm(heads[0].term)})
	}
	node := u.instantiate(d.premise, premise)
	if scan, ok := node.(*plan.Scan); ok {
		match := plan.Copy(scan.Body.(*plan.Match))
		match.Bindings = append(match.Bindings, constants...)
		return plan.WithInputs(scan, &plan.Project{Input: plan.NewFilter(match, conditions...), Vars: p.vars()})
	}
	return &plan.Project{Input: extended(plan.NewFilter(node, conditions...), constants), Vars: p.vars(), Private: true}
}

// premisePattern returns what a pattern asks of the premise, with a variable at a computed key.
func (u *unfolder) premisePattern(d *derivation, p quadPattern) (premise quadPattern, conditions []sparql.Expr) {
	own, other := d.ends()
	premise[own], premise[predicate].Term, premise[graph] = p[subject], d.via, p[graph]
	if !d.typing {
		premise[other] = p[object]
	}
	for place, form := range d.premise.gives {
		switch {
		case premise[place] != anyTerm:
		case form.Constant:
			premise[place].Term = form.Term()
		default:
			premise[place].Var = u.fresh("premise")
		}
	}
	if d.datatype != "" {
		conditions = append(conditions, ontology.InDatatype(expressionOf(premise[other]), d.datatype))
	}
	// Only the members of a collection can be literals as well as resources.
	if d.premise.gives[own] == plan.Any {
		if premise[own].Var != "" {
			conditions = append(conditions, not(sparql.NewCall("ISLITERAL", premise[own].Var)))
		} else if premise[own].Term.Kind == rdf.Literal {
			conditions = append(conditions, sparql.Constant{Term: rdf.NewBoolean(false)})
		}
	}
	return premise, conditions
}

func headTable(heads []head, key, term plan.Var) plan.Node {
	table := &plan.Values{Vars: []plan.Var{key, term}}
	for _, h := range heads {
		for _, k := range h.keys {
			table.Rows = append(table.Rows, []rdf.Term{k, h.term})
		}
	}
	return table
}

func extended(node plan.Node, constants []plan.Binding) plan.Node {
	for _, binding := range constants {
		node = &plan.Extend{Input: node, Var: binding.Var, Expr: sparql.Constant{Term: binding.Form.Term()}}
	}
	return node
}
