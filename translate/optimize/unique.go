package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// profile is what a node's facts say of some variables, laid out for comparing many nodes in pairs.
type profile []struct {
	forms  []*plan.Form
	always bool
}

func (o *optimizer) profiles(nodes []plan.Node, vars []plan.Var) []profile {
	profiles := make([]profile, len(nodes))
	for i, node := range nodes {
		facts := o.Of(node)
		profiles[i] = make(profile, len(vars))
		for j, v := range vars {
			profiles[i][j].forms, profiles[i][j].always = facts.Forms[v], facts.Always(v)
		}
	}
	return profiles
}

// disjoint reports whether rows of the two nodes always differ in some variable.
func (p profile) disjoint(other profile) bool {
	for i := range p {
		if (p[i].always || other[i].always) && !plan.AnyOverlap(p[i].forms, other[i].forms) {
			return true
		}
	}
	return false
}

// uniqueOn reports whether no two rows of the node are alike in all of vars. For a node inside a scan, that is
// among the rows of one record.
func (o *optimizer) uniqueOn(node plan.Node, vars []plan.Var) bool {
	vars = plan.Common(vars, o.Of(node).Vars)
	switch n := node.(type) {
	case *plan.Scan:
		return o.uniqueOn(n.Body, vars) && o.sameRecord(n.Records, n.Body, n.Body, vars)
	case *plan.Match:
		return !slices.ContainsFunc(n.Bindings, func(b plan.Binding) bool { return !slices.Contains(vars, b.Var) && !b.Form.Singular() })
	case *plan.Union:
		return len(o.classes(n.Inputs, vars)) == len(n.Inputs) &&
			!slices.ContainsFunc(n.Inputs, func(input plan.Node) bool { return !o.uniqueOn(input, vars) })
	case *plan.Join:
		return o.joinUniqueOn(n.Inputs, vars)
	case *plan.LeftJoin:
		return o.joinUniqueOn([]plan.Node{n.Left, n.Right}, vars) && o.uniqueOn(n.Left, o.shown(n.Left, n.Right, vars))
	case *plan.Distinct:
		return len(vars) == len(o.Of(n).Vars) || o.uniqueOn(n.Input, vars)
	case *plan.Group:
		return plan.Within(plan.Common(n.Keys, o.Of(n).Vars), vars)
	case *plan.Values:
		return len(n.Rows) <= 1
	case *plan.Filter, *plan.Extend, *plan.Project, *plan.Order, *plan.Slice, *plan.Minus, *plan.Exists, *plan.Credit:
		return o.uniqueOn(plan.Inputs(node)[0], vars)
	default:
		return false
	}
}

// shown returns those of vars whose value in a joined row is sure to be the one that they had in side's row.
func (o *optimizer) shown(side, other plan.Node, vars []plan.Var) []plan.Var {
	return plan.Keep(vars, func(v plan.Var) bool { return o.Of(side).Always(v) || !o.Of(other).Binds(v) })
}

// joinUniqueOn works outwards: once vars tell one input's row, that row's variables may tell another's.
func (o *optimizer) joinUniqueOn(inputs []plan.Node, vars []plan.Var) bool {
	open := slices.Clone(inputs)
	for len(open) > 0 {
		told := slices.IndexFunc(open, func(input plan.Node) bool {
			shown := vars
			for _, other := range inputs {
				if other != input {
					shown = o.shown(input, other, shown)
				}
			}
			return o.uniqueOn(input, shown)
		})
		if told < 0 {
			return false
		}
		vars = plan.Merge(vars, o.Of(open[told]).Certain...)
		open = slices.Delete(open, told, told+1)
	}
	return true
}
