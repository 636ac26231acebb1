package optimize

// The server sorts a scan's documents into classes that the query cannot tell apart, and sends one document of each
// with the class's size, its weight. The scan's body runs on that document as it would on any other, so a row stands
// for as many rows as the product of its weights, and the engine's aggregates are rewritten to mind that:
//
//	COUNT(*)  →  SUM(weight)          SUM(?x)  →  SUM(the class's sum of ?x)
//	MIN(?x)   →  MIN(the class's least ?x)

import (
	"maps"
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// groupOnServer does so below GROUP BY and DISTINCT, where the source expects to gain from it.
func (o *optimizer) groupOnServer(root plan.Node) plan.Node {
	if isDump(root) {
		return root
	}
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		switch n := node.(type) {
		case *plan.Distinct:
			return plan.WithInputs(n, o.classify(n.Input, interest{valued: o.Of(n).Vars}))
		case *plan.Group:
			return o.weighGroup(n)
		}
		return node
	})
}

// interest is what the nodes above want of a node's rows. Of any other variable they see only whether it is bound.
type interest struct {
	valued []plan.Var
	// partials has the variable for each partial aggregate that would do in place of a variable's terms.
	partials map[partial]plan.Var
	// weights collects the variables of the scans' weights. It is nil if the number of rows does not matter.
	weights *[]plan.Var
}

type partial struct {
	of       plan.Var
	operator string
}

var partialOperators = map[string]string{"SUM": "$sum", "AVG": "$sum", "MIN": "$min", "MAX": "$max"}

func (i interest) sums() bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(i.partials)), func(p partial) bool { return p.operator == "$sum" })
}

func (o *optimizer) hiddenVar(role string) plan.Var {
	return plan.Var("." + role + ":" + strconv.Itoa(o.next()))
}

func (o *optimizer) weighGroup(group *plan.Group) plan.Node {
	wanted, aggregates := interest{valued: group.Keys, partials: map[partial]plan.Var{}}, slices.Clone(group.Aggregates)
	for i := range aggregates {
		a := &aggregates[i]
		if scan, isScan := group.Input.(*plan.Scan); isScan && o.countsRows(*a, scan) {
			a.Distinct, a.Arg = false, nil
		}
		v, isVar := a.Arg.(plan.Var)
		countsRepeats := !a.Distinct && !slices.Contains([]string{"MIN", "MAX", "SAMPLE"}, a.Func)
		switch {
		case plan.Volatile(a.Arg), a.Distinct && a.Arg == nil, countsRepeats && (a.Func == "GROUP_CONCAT" || a.Arg != nil && !isVar):
			return group
		case isVar && !a.Distinct && partialOperators[a.Func] != "":
			wanted.partials[partial{v, partialOperators[a.Func]}] = o.hiddenVar("partial")
		case !countsRepeats:
			wanted.valued = plan.Merge(wanted.valued, plan.ExprVars(a.Arg)...)
		}
		if countsRepeats {
			wanted.weights = new([]plan.Var)
		}
	}
	if input := o.classify(group.Input, wanted); input != group.Input {
		return o.weighted(&plan.Group{Input: input, Keys: group.Keys}, aggregates, wanted)
	}
	return group
}

func integer(text string) sparql.Expr {
	return sparql.Constant{Term: rdf.NewLiteral(text, rdf.XSDInteger)}
}

// weighted completes a group with the aggregates, as they must be for rows that have weights.
func (o *optimizer) weighted(group *plan.Group, aggregates []sparql.Aggregate, wanted interest) plan.Node {
	var node plan.Node = group
	for _, a := range aggregates {
		v, _ := a.Arg.(plan.Var)
		share := wanted.partials[partial{v, partialOperators[a.Func]}]
		if !a.Distinct && o.Of(group.Input).Binds(share) {
			a.Arg = sparql.NewCall("IF", sparql.NewCall("BOUND", v), sparql.NewCall("COALESCE", share, v), v)
		}
		switch {
		case a.Distinct:
		case a.Func == "COUNT":
			if a.Func, a.Arg = "SUM", weightOf(*wanted.weights); v != "" {
				a.Arg = sparql.NewCall("IF", sparql.NewCall("BOUND", v), a.Arg, integer("0"))
			}
		case a.Func == "AVG":
			sum, rows := o.hiddenVar("sum"), o.hiddenVar("rows")
			mean := sparql.NewCall("IF", sparql.NewCall("=", rows, integer("0")), integer("0"), sparql.NewCall("/", sum, rows))
			node = &plan.Extend{Input: node, Var: a.Var, Expr: mean}
			group.Aggregates = append(group.Aggregates, sparql.Aggregate{Var: rows, Func: "SUM", Arg: weightOf(*wanted.weights)})
			a.Var, a.Func = sum, "SUM"
		}
		group.Aggregates = append(group.Aggregates, a)
	}
	if node == plan.Node(group) {
		return group
	}
	vars := slices.Clone(group.Keys)
	for _, a := range aggregates {
		vars = append(vars, a.Var)
	}
	return &plan.Project{Input: node, Vars: vars}
}

// weightOf minds that a row of another branch, or one without an optional partner, lacks some of the weights.
func weightOf(weights []plan.Var) sparql.Expr {
	var product sparql.Expr = sparql.NewCall("COALESCE", weights[0], integer("1"))
	if len(weights) > 1 {
		product = sparql.NewCall("*", product, weightOf(weights[1:]))
	}
	return product
}

// classify replaces the scans below node by scans of classes, where that is exact and pays.
func (o *optimizer) classify(node plan.Node, wanted interest) plan.Node {
	var read []sparql.Expr
	switch n := node.(type) {
	case *plan.Scan:
		return o.classifyScan(n, wanted)
	case *plan.Project:
		return o.classifyProjection(n, wanted)
	case *plan.Union:
	case *plan.Filter:
		read = append(read, n.Condition)
	case *plan.Extend:
		read = append(read, n.Expr)
	case *plan.Order:
		if wanted.weights != nil || n.Top > 0 {
			return node
		}
		for _, key := range n.Keys {
			read = append(read, key.Expr)
		}
	case *plan.Publish:
		if wanted.valued = plan.Merge(wanted.valued, n.Vars...); !n.Advisory {
			return node
		}
	case *plan.Join, *plan.LeftJoin:
		// A sum would have to be multiplied by the other side's weight, which rounds differently.
		if wanted.sums() {
			return node
		}
		var seen []plan.Var
		for _, input := range plan.Inputs(node) {
			wanted.valued, seen = plan.Merge(wanted.valued, plan.Common(seen, o.Of(input).Vars)...), plan.Merge(seen, o.Of(input).Vars...)
		}
		if optional, ok := n.(*plan.LeftJoin); ok {
			read = append(read, optional.Condition)
		}
	default:
		return node
	}
	if slices.ContainsFunc(read, plan.Volatile) {
		return node
	}
	for _, e := range read {
		wanted.valued = plan.Merge(wanted.valued, plan.ExprVars(e)...)
	}
	return plan.MapInputs(node, func(input plan.Node) plan.Node { return o.classify(input, wanted) })
}

// classifyProjection lets the weights and the partial aggregates through.
func (o *optimizer) classifyProjection(project *plan.Project, wanted interest) plan.Node {
	for p := range wanted.partials {
		// Below, a variable of that name is another one.
		if !slices.Contains(project.Vars, p.of) && o.Of(project.Input).Binds(p.of) {
			return project
		}
	}
	wanted.valued = plan.Common(wanted.valued, project.Vars)
	input := o.classify(project.Input, wanted)
	if input == project.Input {
		return project
	}
	return &plan.Project{Input: input, Vars: plan.Merge(project.Vars, plan.Without(o.Of(input).Vars, o.Of(project.Input).Vars...)...)}
}
