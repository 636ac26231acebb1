package unfold

import (
	"maps"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// seed carries the outer rows into the pattern of an EXISTS.
//
// SPARQL defines EXISTS by substituting each outer row into the pattern. For most patterns a semi-join gives the
// same answer. For the others, such as one with a filter two levels down that names an outer variable, the
// distinct outer rows are numbered and joined to every leaf of the pattern. One evaluation then does all the
// substitutions at once, and the numbers that come out are those of the rows for which the pattern matches.
type seed struct {
	rows   plan.Node
	number plan.Var
	// vars are the substituted variables; those in constants are bound in every outer row.
	vars, constants []plan.Var
	// witnesses maps each variable of rows to one that is bound exactly where it was substituted.
	witnesses map[plan.Var]plan.Var
}

func (s scope) seeded(node plan.Node) plan.Node {
	if s.seed == nil {
		return node
	}
	return plan.NewJoin(s.seed.rows, node)
}

// forRight returns the scope for the right side of a join, whose left side has the seed's rows already.
func (s scope) forRight(right sparql.Pattern) scope {
	if s.seed != nil && joinable(right, s.seed.vars) {
		return s.unseeded()
	}
	return s
}

// expression replaces each EXISTS by a variable that it adds to the input.
func (u *unfolder) expression(input plan.Node, e sparql.Expr, s scope) (plan.Node, sparql.Expr) {
	switch e := e.(type) {
	case *sparql.Exists:
		exists := u.exists(u.perGraph(input, s), e.Pattern, s)
		return exists, exists.Mark
	case *sparql.Call:
		if !hasExists(e) {
			return input, e
		}
		args := slices.Clone(e.Args)
		for i := range args {
			input, args[i] = u.expression(input, args[i], s)
		}
		return input, sparql.NewCall(e.Name, args...)
	default:
		return input, e
	}
}

func (u *unfolder) exists(input plan.Node, pattern sparql.Pattern, s scope) *plan.Exists {
	exists := &plan.Exists{Left: input, Mark: u.fresh("exists")}
	outer := plan.Common(u.Of(input).Vars, sparql.Mentioned(pattern))
	body := pattern
	if filter, ok := pattern.(*sparql.Filter); ok && !hasExists(filter.Condition) {
		body, exists.Condition = filter.Input, filter.Condition
	}
	if joinable(body, outer) {
		exists.Right = u.pattern(body, s.unseeded())
		return exists
	}
	published, rows := u.publishRows(input, outer, s)
	s.seed = &seed{rows: rows, number: published.Number, vars: outer, constants: plan.Common(outer, rows.Certain), witnesses: map[plan.Var]plan.Var{}}
	copies := map[plan.Var]plan.Var{}
	for _, v := range rows.Vars {
		if s.seed.witnesses[v] = v; !slices.Contains(rows.Certain, v) {
			witness := u.fresh("outer")
			s.seed.witnesses[v], copies[witness] = witness, witness
			s.seed.rows = &plan.Extend{Input: s.seed.rows, Var: witness, Expr: v}
		}
	}
	maps.Copy(s.seed.witnesses, copies)
	exists.Left, exists.Condition = published, nil
	exists.Right = &plan.Project{Input: u.pattern(pattern, s), Vars: []plan.Var{published.Number}}
	return exists
}

// publishRows numbers the input's distinct values of the wanted variables, and returns the leaf that gives them.
func (u *unfolder) publishRows(input plan.Node, wanted []plan.Var, s scope) (*plan.Publish, *plan.Seed) {
	facts := u.Of(input)
	vars := plan.Common(facts.Vars, plan.Merge(wanted, s.graphVars()...))
	publish := &plan.Publish{Input: input, Channel: u.channel(), Vars: vars, Number: u.fresh("row")}
	return publish, &plan.Seed{
		Channel: publish.Channel,
		Vars:    plan.Merge(vars, publish.Number),
		Certain: plan.Merge(plan.Common(vars, facts.Certain), publish.Number),
	}
}

// joinable reports whether substituting terms for the outer variables gives the same solutions as evaluating
// the pattern on its own and keeping the compatible ones.
func joinable(pattern sparql.Pattern, outer []plan.Var) bool {
	boundBy := func(input sparql.Pattern, vars []plan.Var) bool {
		return plan.Within(plan.Common(vars, outer), certain(input))
	}
	switch p := pattern.(type) {
	case *sparql.BGP:
		// A path of length zero matches a constant that is not in the graph, but no variable's value that is not.
		return !slices.ContainsFunc(p.Paths, func(path sparql.PathPattern) bool {
			return hasClosure(path.Path) && (slices.Contains(outer, path.Subject.Var) || slices.Contains(outer, path.Object.Var))
		})
	case *sparql.Join:
		return joinable(p.Left, outer) && joinable(p.Right, outer)
	case *sparql.Union:
		return !slices.ContainsFunc(p.Branches, func(branch sparql.Pattern) bool { return !joinable(branch, outer) })
	case *sparql.Graph:
		return joinable(p.Input, outer)
	case *sparql.Filter:
		return joinable(p.Input, outer) && boundBy(p.Input, mentionedIn(p.Condition))
	case *sparql.Extend:
		return joinable(p.Input, outer) && boundBy(p.Input, append(mentionedIn(p.Expr), p.Var))
	case *sparql.LeftJoin:
		return joinable(p.Left, outer) && joinable(p.Right, outer) &&
			boundBy(p.Left, plan.Merge(sparql.Mentioned(p.Right), mentionedIn(p.Condition)...))
	case *sparql.Minus:
		return joinable(p.Left, outer) && len(plan.Common(sparql.Mentioned(p.Right), outer)) == 0
	default:
		return true
	}
}
