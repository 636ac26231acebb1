package unfold

import (
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// readVars has, for each basic pattern of a query, the variables that something outside it reads. The others only
// say that some value exists.
type readVars map[*sparql.BGP][]plan.Var

func readVarsOf(query *sparql.Query) readVars {
	var read []plan.Var
	for _, triple := range query.Template {
		read = plan.Merge(read, triple.Subject.Var, triple.Predicate.Var, triple.Object.Var)
	}
	for _, node := range query.Described {
		read = plan.Merge(read, node.Var)
	}
	found := readVars{}
	found.visit(query.Pattern, read)
	return found
}

func (r readVars) visit(pattern sparql.Pattern, read []plan.Var) {
	switch p := pattern.(type) {
	case *sparql.BGP:
		r[p] = read
	case *sparql.Join:
		r.visitBoth(p.Left, p.Right, read)
	case *sparql.Minus:
		r.visitBoth(p.Left, p.Right, read)
	case *sparql.LeftJoin:
		r.visitBoth(p.Left, p.Right, r.through(&sparql.Join{Left: p.Left, Right: p.Right}, read, p.Condition))
	case *sparql.Union:
		for _, branch := range p.Branches {
			r.visit(branch, read)
		}
	case *sparql.Filter:
		r.visit(p.Input, r.through(p.Input, read, p.Condition))
	case *sparql.Extend:
		r.visit(p.Input, r.through(p.Input, plan.Merge(read, p.Var), p.Expr))
	case *sparql.Graph:
		r.visit(p.Input, plan.Merge(read, p.Name.Var))
	default:
		r.visitModifier(pattern, read)
	}
}

func (r readVars) visitModifier(pattern sparql.Pattern, read []plan.Var) {
	switch p := pattern.(type) {
	case *sparql.Group:
		read = plan.Merge(read, p.Keys...)
		for _, aggregate := range p.Aggregates {
			if read = r.through(p.Input, read, aggregate.Arg); aggregate.Arg == nil {
				read = plan.Merge(read, sparql.InScope(p.Input)...) // COUNT(*) counts the rows of SELECT *.
			}
		}
		r.visit(p.Input, read)
	case *sparql.OrderBy:
		for _, key := range p.Keys {
			read = r.through(p.Input, read, key.Expr)
		}
		r.visit(p.Input, read)
	case *sparql.Project:
		r.visit(p.Input, p.Vars)
	case *sparql.Distinct:
		r.visit(p.Input, read)
	case *sparql.Slice:
		r.visit(p.Input, read)
	}
}

func (r readVars) visitBoth(left, right sparql.Pattern, read []plan.Var) {
	r.visit(left, plan.Merge(read, sparql.Mentioned(right)...))
	r.visit(right, plan.Merge(read, sparql.Mentioned(left)...))
}

// through visits the patterns of an expression over an input, and returns what is then read of that input.
func (r readVars) through(input sparql.Pattern, read []plan.Var, e sparql.Expr) []plan.Var {
	var visitExists func(sparql.Expr)
	visitExists = func(e sparql.Expr) {
		switch e := e.(type) {
		case *sparql.Exists:
			r.visit(e.Pattern, plan.Merge(read, sparql.InScope(input)...))
		case *sparql.Call:
			for _, arg := range e.Args {
				visitExists(arg)
			}
		}
	}
	visitExists(e)
	return plan.Merge(read, mentionedIn(e)...)
}
