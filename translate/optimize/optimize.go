// Package optimize rewrites plans. Each rule has a file, keeps the plan's answers, and can be switched off.
//
// It is not a supported API; use package jobs.
package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// A rule returns the node that it was given if it has nothing to change. A rule without a function is part of
// another, which asks whether it is enabled.
type rule struct {
	name  string
	apply func(*optimizer, plan.Node) plan.Node
}

// sequence is the order in which the rules run. Some run twice, since others make new work for them.
var sequence = []rule{
	{"reduce-bindings", (*optimizer).reduceBindings},
	{"eliminate-self-unions", (*optimizer).eliminateSelfUnions},
	{"eliminate-distinct", (*optimizer).eliminateDistinct},
	{"merge-scans", (*optimizer).mergeScans},
	{"flatten-joins", (*optimizer).flattenJoins},
	{"push-filters", (*optimizer).pushFilters},
	{propagateFilters, nil},
	{"eliminate-self-joins", (*optimizer).eliminateSelfJoins},
	{"use-dependencies", (*optimizer).useDependencies},
	{"merge-documents", (*optimizer).mergeDocuments},
	{"fuse-leaves", (*optimizer).fuseLeaves},
	{"join-on-equality", (*optimizer).joinOnEquality},
	{propagateConstants, (*optimizer).propagateConstants},
	{"push-filters", (*optimizer).pushFilters},
	{"eliminate-distinct", (*optimizer).eliminateDistinct},
	{"prune-columns", (*optimizer).pruneColumns},
	{"project-constants", (*optimizer).projectConstants},
	{"count-on-server", (*optimizer).countOnServer},
	{"push-to-sql", (*optimizer).pushToSQL},
	{pushToSource, (*optimizer).pushToSource},
	{invertTemplates, nil},
	{orderJoins, (*optimizer).orderJoins},
	{bindJoins, nil},
	{"push-filters", (*optimizer).pushFilters},
	{"bind-comparisons", (*optimizer).bindComparisons},
	{"push-limits", (*optimizer).pushLimits},
	{"share-cursors", (*optimizer).shareCursors},
	{"share-lookups", (*optimizer).shareLookups},
	{"join-on-server", (*optimizer).joinOnServer},
	{"group-on-server", (*optimizer).groupOnServer},
	{"sort-on-server", (*optimizer).sortOnServer},
	{"filter-items", (*optimizer).filterItems},
	{"cut-off-scans", (*optimizer).cutOffScans},
}

// Rules returns the names of the rules, in the order in which they first run.
func Rules() []string {
	var names []string
	for _, rule := range sequence {
		names = plan.Merge(names, rule.name)
	}
	return names
}

type optimizer struct {
	*plan.Analysis
	plan     *plan.Plan
	catalog  plan.Catalog
	disabled []string
	origins  map[mapping.Origin]*origin
	// inversions spares the many leaves of one subject map from inverting it again.
	inversions map[inversionKey]inversion
	presences  map[presenceKey]mongoql.Filter
	serial     int
	// joining is set while join-on-server has other rules try their pipelines inside its $lookup.
	joining *serverJoin
	reliance
	// err is the catalog's first error. Rules go on without the answer.
	err error
}

// orderJoins is the first rule that asks for estimates.
const orderJoins = "order-joins"

// Cut returns the piece of a plan that one process is to run. It is given the plan as it was unfolded, and as it stands
// before any estimate is asked for: estimates come from samples, so no two processes would agree on a later one.
type Cut func(unfolded, settled *plan.Plan) (*plan.Plan, error)

// Piece returns a plan that is cheaper to run, with the same answers as what a cut, which may be nil, keeps of p.
func Piece(p *plan.Plan, catalog plan.Catalog, disabled []string, cut Cut) (_ *plan.Plan, err error) {
	o := newOptimizer(p, catalog, disabled)
	for _, rule := range sequence {
		if rule.name == orderJoins && cut != nil {
			if o.plan, err = cut(p, o.plan); err != nil {
				return nil, err
			}
		}
		if o.apply(rule); o.err != nil {
			return nil, o.err
		}
	}
	return o.plan, nil
}

func newOptimizer(p *plan.Plan, catalog plan.Catalog, disabled []string) *optimizer {
	o := &optimizer{
		Analysis: p.Known.Child(), plan: plan.Copy(p), catalog: catalog, disabled: disabled,
		origins: map[mapping.Origin]*origin{}, inversions: map[inversionKey]inversion{}, presences: map[presenceKey]mongoql.Filter{},
	}
	o.Meter, _ = catalog.(plan.Meter)
	return o
}

func (o *optimizer) apply(rule rule) {
	if rule.apply == nil || !o.enabled(rule.name) {
		return
	}
	if root := rule.apply(o, o.plan.Root); root != o.plan.Root {
		o.plan.Root = root
		o.fire(rule.name)
	}
}

func (o *optimizer) enabled(name string) bool { return !slices.Contains(o.disabled, name) }

func (o *optimizer) fire(name string) { o.plan.Fired = plan.Merge(o.plan.Fired, name) }

// next returns a number that it has not returned before.
func (o *optimizer) next() int {
	o.serial++
	return o.serial
}

// branches returns the inputs of a union, or else the node alone.
func branches(node plan.Node) []plan.Node {
	if union, ok := node.(*plan.Union); ok {
		return union.Inputs
	}
	return []plan.Node{node}
}

// rewriteAboveScans applies a function to every node that is not inside a scan, inputs first.
func rewriteAboveScans(node plan.Node, rewrite func(plan.Node) plan.Node) plan.Node {
	if _, isScan := node.(*plan.Scan); !isScan {
		node = plan.MapInputs(node, func(input plan.Node) plan.Node { return rewriteAboveScans(input, rewrite) })
	}
	return rewrite(node)
}

// mapIndexed is plan.MapInputs with each input's number.
func mapIndexed(node plan.Node, rewrite func(int, plan.Node) plan.Node) plan.Node {
	index := -1
	return plan.MapInputs(node, func(input plan.Node) plan.Node {
		index++
		return rewrite(index, input)
	})
}
