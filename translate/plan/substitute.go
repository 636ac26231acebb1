package plan

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Substitution puts other constants in the place of some of a query's. Its methods return what they are given, the very
// same, unless that holds one of its old terms.
//
// It is a list, since a query has few constants and most terms differ from them in length, which takes no hashing to see.
type Substitution []Change

// Change puts one constant in the place of another.
type Change struct{ Old, New rdf.Term }

// Term returns what stands in the place of a term.
func (s Substitution) Term(term rdf.Term) rdf.Term {
	for i := range s {
		if s[i].Old == term {
			return s[i].New
		}
	}
	return term
}

func (s Substitution) has(term rdf.Term) bool { return s.Term(term) != term }

// Form substitutes a constant form.
func (s Substitution) Form(form *Form) *Form {
	if len(s) == 0 || !form.Constant || !s.has(form.Term()) {
		return form
	}
	return ConstantForm(s.Term(form.Term()))
}

// Expr substitutes the constants of an expression, which may be nil.
func (s Substitution) Expr(e sparql.Expr) sparql.Expr {
	switch e := e.(type) {
	case sparql.Constant:
		return sparql.Constant{Term: s.Term(e.Term)}
	case *sparql.Call:
		if args, changed := mapped(e.Args, s.Expr); changed {
			return sparql.NewCall(e.Name, args...)
		}
	}
	return e
}

// Node substitutes the constants of one node, and not those of its inputs. A scan keeps its Where.
func (s Substitution) Node(node Node) Node {
	switch n := node.(type) {
	case *Match:
		return s.match(n)
	case *Values:
		return s.values(n)
	case *Filter:
		return replaced(n, func(n *Filter) *sparql.Expr { return &n.Condition }, s)
	case *LeftJoin:
		return replaced(n, func(n *LeftJoin) *sparql.Expr { return &n.Condition }, s)
	case *Exists:
		return replaced(n, func(n *Exists) *sparql.Expr { return &n.Condition }, s)
	case *Extend:
		return replaced(n, func(n *Extend) *sparql.Expr { return &n.Expr }, s)
	case *Group:
		if aggregates, changed := mapped(n.Aggregates, func(a sparql.Aggregate) sparql.Aggregate { a.Arg = s.Expr(a.Arg); return a }); changed {
			n = Copy(n)
			n.Aggregates = aggregates
			return n
		}
	case *Order:
		if keys, changed := mapped(n.Keys, func(k sparql.OrderKey) sparql.OrderKey { k.Expr = s.Expr(k.Expr); return k }); changed {
			n = Copy(n)
			n.Keys = keys
			return n
		}
	case *Construct:
		if template, changed := mapped(n.Template, s.triple); changed {
			return &Construct{Input: n.Input, Template: template}
		}
	}
	return node
}

func (s Substitution) match(match *Match) Node {
	bindings, rebound := mapped(match.Bindings, func(b Binding) Binding { return Binding{b.Var, s.Form(b.Form)} })
	needs, changed := mapped(match.Needs, func(n Need) Need { return Need{s.Form(n.Form), s.Term(n.Term)} })
	if !rebound && !changed {
		return match
	}
	match = Copy(match)
	match.Bindings, match.Needs = bindings, needs
	return match
}

func (s Substitution) values(values *Values) Node {
	if !slices.ContainsFunc(values.Rows, func(row []rdf.Term) bool { return slices.ContainsFunc(row, s.has) }) {
		return values
	}
	rows := make([][]rdf.Term, len(values.Rows))
	for i, row := range values.Rows {
		rows[i], _ = mapped(row, s.Term)
	}
	return &Values{Vars: values.Vars, Rows: rows}
}

func (s Substitution) triple(t sparql.TriplePattern) sparql.TriplePattern {
	t.Subject.Term, t.Object.Term = s.Term(t.Subject.Term), s.Term(t.Object.Term)
	return t
}

func replaced[T any](node *T, field func(*T) *sparql.Expr, s Substitution) *T {
	if e := s.Expr(*field(node)); e != *field(node) {
		node = Copy(node)
		*field(node) = e
	}
	return node
}

// mapped copies the items only if the function changes one.
func mapped[T comparable](items []T, change func(T) T) (_ []T, changed bool) {
	for i, item := range items {
		if other := change(item); other != item {
			if !changed {
				items, changed = slices.Clone(items), true
			}
			items[i] = other
		}
	}
	return items, changed
}
