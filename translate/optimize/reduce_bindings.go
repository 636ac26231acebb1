package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// reduceBindings removes the leaves whose terms no filter lets through, or no other side of a join can match.
// Each removal narrows a variable's forms, so it repeats until nothing changes.
func (o *optimizer) reduceBindings(root plan.Node) plan.Node {
	for {
		reduced := o.reduce(root, nil)
		if reduced == root {
			return root
		}
		root = reduced
	}
}

// restriction tells which forms of a variable can be of use.
type restriction struct {
	v      plan.Var
	allows func(*plan.Form) bool
	known  map[*plan.Form]bool
}

func (r *restriction) admits(form *plan.Form) bool {
	allowed, known := r.known[form]
	if !known {
		if r.known == nil {
			r.known = map[*plan.Form]bool{}
		}
		allowed = r.allows(form)
		r.known[form] = allowed
	}
	return allowed
}

func (o *optimizer) reduce(node plan.Node, restrictions []*restriction) plan.Node {
	inputs := plan.Inputs(node)
	if len(inputs) == 0 {
		facts := o.Of(node)
		for _, r := range restrictions {
			if facts.Always(r.v) && !slices.ContainsFunc(facts.Forms[r.v], r.admits) {
				return plan.Empty()
			}
		}
		return node
	}
	own := o.ownRestrictions(node, inputs)
	return plan.Simplify(mapIndexed(node, func(i int, input plan.Node) plan.Node {
		passed := plan.Keep(restrictions, func(r *restriction) bool { return o.passes(node, i, r.v) })
		return o.reduce(input, append(passed, own(i)...))
	}))
}

// ownRestrictions returns what a node itself asks of each input.
func (o *optimizer) ownRestrictions(node plan.Node, inputs []plan.Node) func(index int) []*restriction {
	var forRight []*restriction
	switch n := node.(type) {
	case *plan.Filter:
		return func(int) []*restriction { return o.meeting(n.Condition) }
	case *plan.Join:
		each := make([][]*restriction, len(inputs))
		for i, input := range inputs {
			each[i] = o.matching(input)
		}
		return func(index int) []*restriction {
			others := slices.Concat(slices.Concat(each[:index]...), slices.Concat(each[index+1:]...))
			return plan.Keep(others, func(r *restriction) bool { return o.Of(inputs[index]).Binds(r.v) })
		}
	case *plan.LeftJoin:
		forRight = append(o.matching(n.Left), o.meeting(n.Condition)...)
	case *plan.Exists:
		forRight = append(o.matching(n.Left), o.meeting(n.Condition)...)
	case *plan.Minus:
		forRight = o.matching(n.Left)
	case *plan.Reach:
		// An edge matters only if it leaves a start, or the end of another edge.
		forRight = []*restriction{overlapping(n.From, slices.Concat(o.Of(n.Input).Forms[n.Start], o.Of(n.Edges).Forms[n.To]))}
	}
	return func(index int) []*restriction {
		if index == 0 {
			return nil
		}
		return forRight
	}
}

// matching restricts variables to the forms that they have in a node.
func (o *optimizer) matching(node plan.Node) []*restriction {
	facts := o.Of(node)
	restrictions := make([]*restriction, len(facts.Certain))
	for i, v := range facts.Certain {
		restrictions[i] = overlapping(v, facts.Forms[v])
	}
	return restrictions
}

func overlapping(v plan.Var, forms []*plan.Form) *restriction {
	return &restriction{v: v, allows: func(form *plan.Form) bool { return slices.ContainsFunc(forms, form.Overlaps) }}
}

// meeting restricts variables to the forms for which a condition can be true.
func (o *optimizer) meeting(condition sparql.Expr) []*restriction {
	var restrictions []*restriction
	for _, v := range plan.ExprVars(condition) {
		restrictions = append(restrictions, &restriction{v: v, allows: func(form *plan.Form) bool {
			allowed := pushdown.Allows(form, v, condition)
			if !allowed && (o.parameters.Form(form) != form || o.parameters.Expr(condition) != condition) {
				o.assume(func(_ *optimizer, s plan.Substitution) bool {
					otherForm, otherCondition := s.Form(form), s.Expr(condition)
					return otherForm == form && otherCondition == condition || !pushdown.Allows(otherForm, v, otherCondition)
				})
			}
			return allowed
		}})
	}
	return restrictions
}
