package sqlgen

import (
	"math"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Options are what Push needs to know.
type Options struct {
	// Table returns the table that a scan reads, or nil if it reads none.
	Table func(*plan.Records) *Table
	// CheckIRIs lets the database drop invalid IRIs, which the engine then cannot report.
	CheckIRIs bool
	// Parameters changes each constant that Table.With may be given another for.
	Parameters plan.Substitution
	// Assume is told what must hold of other constants if these are found to match nothing.
	Assume func(holds func(plan.Substitution) bool)
}

// builder holds the state of one statement. Its methods return a nil relation for what SQL cannot say.
type builder struct {
	Options
	dialect Dialect
	// database is the name of the source, once a scan has been seen.
	database   string
	labels     []string
	maps       []*mapping.TriplesMap
	aliases    int
	parameters []parameter
	numbers    map[parameter]int
	constants
	// using is the use that is being compiled.
	using *use
	met   map[rowNeed]verdict
	// gains is true once the statement does more than a scan's own filter would.
	gains bool
	// sliced is true once a subquery has a LIMIT.
	sliced bool
}

func newBuilder(options Options) *builder {
	return &builder{Options: options, numbers: map[parameter]int{}, met: map[rowNeed]verdict{}}
}

// Push returns a plan with the answers of node, in which one statement does all the reading, or nil if there is none.
func Push(node plan.Node, options Options) plan.Node {
	b := newBuilder(options)
	if !plan.Ordered(node) {
		scan := b.finish(b.compile(node, false))
		if union, ok := node.(*plan.Union); ok && scan == nil {
			return newBuilder(options).sideBySide(union.Inputs)
		}
		return scan
	}
	slice, ok := node.(*plan.Slice)
	if !ok {
		return nil
	}
	r, order, kept := b.top(slice)
	scan := b.finish(r)
	if scan == nil {
		return nil
	}
	// A scan's rows come in no order, so the engine sorts the page again.
	return &plan.Project{Input: plan.Simplify(&plan.Order{Input: scan, Keys: order.Keys}), Vars: kept}
}

// compile returns the node's relation. With exact, it has no residue.
func (b *builder) compile(node plan.Node, exact bool) *relation {
	switch n := node.(type) {
	case *plan.Scan:
		return b.scan(n, exact)
	case *plan.Join:
		return b.joinAll(n.Inputs, exact)
	case *plan.LeftJoin:
		return b.optional(b.compile(n.Left, exact), n)
	case *plan.Exists, *plan.Minus:
		return b.semiJoin(node, exact)
	case *plan.Union:
		return b.union(n.Inputs, exact)
	case *plan.Filter:
		return b.filter(b.compile(n.Input, exact), n.Condition, exact)
	case *plan.Project:
		return b.project(b.compile(n.Input, exact), n.Vars)
	case *plan.Extend:
		return b.extend(b.compile(n.Input, exact), n)
	case *plan.Distinct:
		return b.distinct(b.compile(n.Input, true))
	case *plan.Group:
		return b.group(b.compile(n.Input, true), n)
	case *plan.Slice:
		if plan.Ordered(n) {
			r, _, kept := b.top(n)
			return b.project(r, kept)
		}
		return b.slice(b.compile(n.Input, true), n, nil)
	default:
		return nil
	}
}

// body returns the relation's residue, or else what binds its variables as they are now.
func (r *relation) body() func(*output) plan.Node {
	if r.residue != nil {
		return r.residue
	}
	names := r.names()
	vars := make([]binding, len(names))
	for i, name := range names {
		vars[i] = r.vars[name]
	}
	return func(o *output) plan.Node { return o.bind(names, vars) }
}

func (b *builder) filter(r *relation, condition sparql.Expr, exact bool) *relation {
	if r == nil || plan.Volatile(condition) {
		return nil
	}
	r = b.open(r)
	var rechecked []sparql.Expr
	for _, part := range plan.Conjuncts(condition) {
		test := b.holds(r.vars, part)
		if r.where, b.gains = and(r.where, test.expr), b.gains || test.expr != always; !test.exact {
			rechecked = append(rechecked, part)
		}
	}
	if len(rechecked) == 0 {
		return r
	}
	if exact {
		return nil
	}
	body := r.body()
	r.residue = func(o *output) plan.Node { return plan.NewFilter(body(o), rechecked...) }
	return r
}

func (b *builder) project(r *relation, kept []plan.Var) *relation {
	if r == nil || plan.Within(r.names(), kept) {
		return r
	}
	if r.distinct {
		r = b.seal(r)
	}
	for _, name := range plan.Without(r.names(), kept...) {
		delete(r.vars, name)
	}
	if body := r.residue; body != nil {
		r.residue = func(o *output) plan.Node { return &plan.Project{Input: body(o), Vars: kept} }
	}
	return r
}

func (b *builder) extend(r *relation, extend *plan.Extend) *relation {
	if r == nil {
		return nil
	}
	v := b.evaluate(r.vars, extend.Expr)
	if v.hidden {
		return nil
	}
	return r.with(extend.Var, v)
}

// with binds a new variable.
func (r *relation) with(name plan.Var, v binding) *relation {
	r.vars[name] = v
	if body := r.residue; body != nil {
		r.residue = func(o *output) plan.Node { return o.add(body(o), name, v) }
	}
	return r
}

func (b *builder) distinct(r *relation) *relation {
	if r == nil || r.distinct && r.page == nil {
		return r
	}
	if r = b.open(r); r.unique() {
		return r
	}
	for _, v := range r.vars {
		if !v.comparable() {
			return nil
		}
	}
	r.distinct, b.gains = true, true
	return r
}

// maxBranches is the widest union. The engine serves a wider one with fewer passes over the tables.
const maxBranches = 16

func (b *builder) union(inputs []plan.Node, exact bool) *relation {
	if len(inputs) == 0 || len(inputs) > maxBranches || !exact && slices.ContainsFunc(inputs, fansOut) {
		return nil
	}
	branches := make([]*relation, len(inputs))
	for i, input := range inputs {
		if branches[i] = b.compile(input, true); branches[i] == nil {
			return nil
		}
		// Either may select more columns than it is asked for, and a page's clauses would apply to the whole union.
		if branches[i].page != nil || branches[i].isOneGroup() {
			branches[i] = b.seal(branches[i])
		}
	}
	b.gains = true
	return b.seal(branches...)
}

// fansOut reports whether a scan gives several rows for one of a table's, which the engine does best.
func fansOut(node plan.Node) bool {
	scan, ok := node.(*plan.Scan)
	if ok {
		_, ok = scan.Body.(*plan.Union)
	}
	return ok
}

func (b *builder) slice(r *relation, slice *plan.Slice, keys []sparql.OrderKey) *relation {
	if r == nil || slice.Per != "" || slice.Limit < 0 || slice.Limit > math.MaxInt64-slice.Offset {
		return nil
	}
	if r.page != nil {
		r = b.seal(r)
	}
	r.page, b.gains = &page{offset: slice.Offset, limit: slice.Limit}, true
	if len(keys) > 0 && !b.sort(r, keys) {
		return nil
	}
	return r
}

// top compiles the slice of an ORDER BY. The relation has the variables of the keys besides those that are kept.
func (b *builder) top(slice *plan.Slice) (_ *relation, _ *plan.Order, kept []plan.Var) {
	input := slice.Input
	distinct, isDistinct := input.(*plan.Distinct)
	if isDistinct {
		input = distinct.Input
	}
	kept = plan.NewAnalysis().Of(input).Vars
	for project, ok := input.(*plan.Project); ok; project, ok = input.(*plan.Project) {
		input = project.Input
	}
	order, ok := input.(*plan.Order)
	if !ok {
		return nil, nil, nil
	}
	needed := kept
	for _, key := range order.Keys {
		needed = plan.Merge(needed, plan.ExprVars(key.Expr)...)
	}
	r := b.project(b.compile(order.Input, true), needed)
	if isDistinct && len(needed) > len(kept) {
		return nil, nil, nil
	} else if isDistinct {
		r = b.distinct(r)
	}
	return b.slice(r, slice, order.Keys), order, kept
}

// finish returns the scan of the relation's statement.
func (b *builder) finish(r *relation) plan.Node {
	if r == nil || !b.gains {
		return nil
	}
	if r.where == never && !r.grouped {
		assume := b.Assume
		constants := b.settle()
		assume(func(s plan.Substitution) bool {
			_, ok := constants.substitute(b.dialect, b.parameters, s)
			return ok
		})
		return plan.Empty()
	}
	o := newOutput(b, r.distinct)
	body := r.body()(o)
	o.table.Rows, o.table.sliced = r.estimate(), r.page != nil
	return o.scan(b.query(r, o.columns), body)
}
