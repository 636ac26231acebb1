package sparql

import "slices"

// Inspect calls visit for p and for every pattern within it, those of EXISTS too, parents first.
func Inspect(p Pattern, visit func(Pattern)) {
	visit(p)
	for _, input := range inputs(p) {
		Inspect(input, visit)
	}
	for _, e := range expressions(p) {
		leaves(e, func(Var) {}, func(inner Pattern) { Inspect(inner, visit) })
	}
}

// LocalExpressions returns the expressions of p and of the patterns within it, those of EXISTS too. It leaves out
// those within a SERVICE, which another endpoint evaluates.
func LocalExpressions(p Pattern) (list []Expr) {
	var add func(Pattern)
	add = func(p Pattern) {
		if _, remote := p.(*Service); remote {
			return
		}
		for _, input := range inputs(p) {
			add(input)
		}
		for _, e := range expressions(p) {
			if e != nil {
				list = append(list, e)
				leaves(e, func(Var) {}, add)
			}
		}
	}
	add(p)
	return list
}

// InScope returns the variables that a solution of p may bind (section 18.2.1), without the hidden ones.
func InScope(p Pattern) []Var {
	var vars varSet
	vars.addInScope(p)
	return slices.DeleteFunc(vars.list, Var.Hidden)
}

// Mentioned returns every variable in p, hidden ones and those of filters and EXISTS too. Of a projection
// it gives only the projected variables, since the others are not the same variables outside it.
func Mentioned(p Pattern) []Var {
	var vars varSet
	vars.addMentioned(p)
	return vars.list
}

// ExprVars returns the variables of e, each once. It does not look into EXISTS.
func ExprVars(e Expr) []Var {
	var vars varSet
	leaves(e, vars.add, func(Pattern) {})
	return vars.list
}

// varSet is a set that keeps the order of addition.
type varSet struct {
	list []Var
	has  map[Var]bool
}

// add ignores "", which is the Var of a Node that is a term.
func (s *varSet) add(v Var) {
	if v == "" || s.has[v] {
		return
	}
	if s.has == nil {
		s.has = map[Var]bool{}
	}
	s.has[v] = true
	s.list = append(s.list, v)
}

func (s *varSet) addInScope(p Pattern) {
	switch p := p.(type) {
	case *Project, *Group:
	case *Minus:
		s.addInScope(p.Left)
	default:
		for _, input := range inputs(p) {
			s.addInScope(input)
		}
	}
	s.addOwn(p)
}

func (s *varSet) addMentioned(p Pattern) {
	if service, ok := p.(*Service); ok {
		s.add(service.Endpoint.Var)
	}
	if _, projects := p.(*Project); !projects {
		for _, input := range inputs(p) {
			s.addMentioned(input)
		}
	}
	for _, e := range expressions(p) {
		leaves(e, s.add, s.addMentioned)
	}
	s.addOwn(p)
}

// addOwn adds the variables that the operator itself binds or keeps.
func (s *varSet) addOwn(p Pattern) {
	add := func(vars ...Var) {
		for _, v := range vars {
			s.add(v)
		}
	}
	switch p := p.(type) {
	case *BGP:
		for _, triple := range p.Triples {
			add(triple.Subject.Var, triple.Predicate.Var, triple.Object.Var)
		}
		for _, path := range p.Paths {
			add(path.Subject.Var, path.Object.Var)
		}
	case *Extend:
		add(p.Var)
	case *Graph:
		add(p.Name.Var)
	case *Values:
		add(p.Vars...)
	case *Project:
		add(p.Vars...)
	case *Group:
		add(p.Keys...)
		for _, aggregate := range p.Aggregates {
			add(aggregate.Var)
		}
	}
}

func inputs(p Pattern) []Pattern {
	switch p := p.(type) {
	case *Join:
		return []Pattern{p.Left, p.Right}
	case *LeftJoin:
		return []Pattern{p.Left, p.Right}
	case *Minus:
		return []Pattern{p.Left, p.Right}
	case *Union:
		return p.Branches
	case *Filter:
		return []Pattern{p.Input}
	case *Extend:
		return []Pattern{p.Input}
	case *Graph:
		return []Pattern{p.Input}
	case *Service:
		return []Pattern{p.Input}
	case *Group:
		return []Pattern{p.Input}
	case *OrderBy:
		return []Pattern{p.Input}
	case *Project:
		return []Pattern{p.Input}
	case *Distinct:
		return []Pattern{p.Input}
	case *Slice:
		return []Pattern{p.Input}
	default:
		return nil
	}
}

// expressions returns the operator's own expressions. An absent one is nil.
func expressions(p Pattern) (list []Expr) {
	switch p := p.(type) {
	case *LeftJoin:
		list = append(list, p.Condition)
	case *Filter:
		list = append(list, p.Condition)
	case *Extend:
		list = append(list, p.Expr)
	case *Group:
		for _, aggregate := range p.Aggregates {
			list = append(list, aggregate.Arg)
		}
	case *OrderBy:
		for _, key := range p.Keys {
			list = append(list, key.Expr)
		}
	}
	return list
}

// leaves visits the variables of e and the patterns of its EXISTS, from left to right.
func leaves(e Expr, variable func(Var), exists func(Pattern)) {
	switch e := e.(type) {
	case Var:
		variable(e)
	case *Exists:
		exists(e.Pattern)
	case *Call:
		for _, arg := range e.Args {
			leaves(arg, variable, exists)
		}
	}
}
