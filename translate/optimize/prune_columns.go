package optimize

import (
	"maps"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// pruneColumns drops the variables that nothing reads, and the work of telling apart rows that end up alike.
func (o *optimizer) pruneColumns(root plan.Node) plan.Node {
	return o.prune(root, o.plan.Columns, counted)
}

// duplicates is what becomes of a node's repeated rows.
type duplicates uint8

const (
	// counted: how often a row occurs is part of the answer.
	counted duplicates = iota
	// costly: it is not, but a join would multiply them.
	costly
	// harmless: they are removed, or ignored, before any join.
	harmless
)

// prune returns a node that gives at least the needed variables.
func (o *optimizer) prune(node plan.Node, needed []plan.Var, repeats duplicates) plan.Node {
	needed = plan.Common(o.Of(node).Vars, needed)
	switch n := node.(type) {
	case *plan.Match:
		return pruneMatch(n, needed, repeats)
	case *plan.Join, *plan.LeftJoin, *plan.Minus, *plan.Exists:
		return o.pruneJoin(node, needed, repeats)
	case *plan.Distinct:
		return o.pruneDistinct(n, needed, repeats)
	case *plan.Project:
		pruned := plan.WithInputs(n, o.prune(n.Input, needed, repeats))
		if len(needed) < len(o.Of(pruned).Vars) {
			return &plan.Project{Input: plan.Inputs(pruned)[0], Vars: needed}
		}
		return pruned
	case *plan.Extend:
		if !slices.Contains(needed, n.Var) {
			return o.prune(n.Input, needed, repeats)
		}
	case *plan.Reach:
		input := o.prune(n.Input, plan.Merge(needed, n.Start, n.Graph), min(repeats, costly))
		return plan.WithInputs(n, input, o.prune(n.Edges, []plan.Var{n.From, n.To, n.Graph}, harmless))
	}
	needed, repeats = o.demands(node, needed, repeats)
	return plan.MapInputs(node, func(input plan.Node) plan.Node {
		if _, held := node.(*plan.Order); held {
			return o.exactly(input, needed, repeats)
		}
		return o.prune(input, needed, repeats)
	})
}

// exactly returns a node that gives the needed variables and no others, for operators that hold rows.
func (o *optimizer) exactly(node plan.Node, needed []plan.Var, repeats duplicates) plan.Node {
	node = o.prune(node, needed, repeats)
	if vars := o.Of(node).Vars; !plan.Within(vars, needed) {
		return &plan.Project{Input: node, Vars: plan.Common(vars, needed)}
	}
	return node
}

// demands returns what a node asks of its inputs.
func (o *optimizer) demands(node plan.Node, needed []plan.Var, repeats duplicates) ([]plan.Var, duplicates) {
	read := func(e sparql.Expr) {
		if needed = plan.Merge(needed, plan.ExprVars(e)...); plan.Volatile(e) {
			repeats = counted
		}
	}
	switch n := node.(type) {
	case *plan.Filter:
		read(n.Condition)
	case *plan.Extend:
		read(n.Expr)
	case *plan.Order:
		for _, key := range n.Keys {
			read(key.Expr)
		}
	case *plan.Number:
		repeats = counted
	case *plan.Slice:
		if needed, repeats = plan.Merge(needed, n.Per), counted; n.Offset == 0 && n.Limit == 1 {
			repeats = harmless
		}
	case *plan.Publish:
		needed = plan.Merge(needed, n.Vars...)
	case *plan.Gather:
		needed, repeats = []plan.Var{n.Owner, n.Position, n.Member}, harmless
	case *plan.Construct:
		needed = nil
		for _, triple := range n.Template {
			for _, place := range []sparql.Node{triple.Subject, triple.Predicate, triple.Object} {
				if needed = plan.Merge(needed, place.Var); place.Term.Kind == rdf.Blank {
					repeats = counted
				}
			}
		}
	case *plan.Group:
		needed, repeats = n.Keys, costly
		for _, aggregate := range n.Aggregates {
			read(aggregate.Arg)
			if aggregate.Arg == nil && aggregate.Distinct {
				needed = plan.Merge(needed, plan.Keep(o.Of(n.Input).Vars, func(v plan.Var) bool { return !v.Hidden() })...)
			}
			if !aggregate.Distinct && !slices.Contains([]string{"MIN", "MAX", "SAMPLE"}, aggregate.Func) {
				repeats = counted
			}
		}
	}
	return needed, repeats
}

// pruneMatch keeps of an unread binding only the demand that it has a term.
func pruneMatch(match *plan.Match, needed []plan.Var, repeats duplicates) plan.Node {
	pruned := plan.Copy(match)
	pruned.Bindings = nil
	for _, binding := range match.Bindings {
		switch {
		case slices.Contains(needed, binding.Var) || repeats == counted && !binding.Form.Singular():
			pruned.Bindings = append(pruned.Bindings, binding)
		case !binding.Form.Constant:
			pruned.Needs = plan.Merge(pruned.Needs, plan.Need{Form: binding.Form})
		}
	}
	if len(pruned.Bindings) == len(match.Bindings) {
		return match
	}
	return pruned
}

func (o *optimizer) pruneDistinct(distinct *plan.Distinct, needed []plan.Var, repeats duplicates) plan.Node {
	switch repeats {
	case harmless:
		return o.prune(distinct.Input, needed, harmless)
	case counted:
		needed = o.Of(distinct).Vars
	}
	return plan.WithInputs(distinct, o.exactly(distinct.Input, needed, harmless))
}

func (o *optimizer) pruneJoin(join plan.Node, needed []plan.Var, repeats duplicates) plan.Node {
	inputs := plan.Inputs(join)
	var condition sparql.Expr
	repeatsOnRight := min(repeats, costly)
	switch n := join.(type) {
	case *plan.LeftJoin:
		if repeats != counted && plan.Within(plan.Common(needed, o.Of(n.Right).Vars), o.Of(n.Left).Certain) {
			return o.prune(n.Left, needed, repeats)
		}
		condition = n.Condition
	case *plan.Exists:
		condition, repeatsOnRight = n.Condition, harmless
	case *plan.Minus:
		needed, repeatsOnRight = plan.Merge(needed, slices.Sorted(maps.Values(n.Fixed))...), harmless
	}
	if needed = plan.Merge(needed, plan.ExprVars(condition)...); plan.Volatile(condition) {
		repeats, repeatsOnRight = counted, counted
	}
	var seen []plan.Var
	for _, input := range inputs {
		needed = plan.Merge(needed, plan.Common(o.Of(input).Vars, seen)...)
		seen = plan.Merge(seen, o.Of(input).Vars...)
	}
	return mapIndexed(join, func(i int, input plan.Node) plan.Node {
		if i == 0 {
			return o.exactly(input, needed, min(repeats, costly))
		}
		return o.exactly(input, needed, repeatsOnRight)
	})
}
