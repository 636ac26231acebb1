package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

const pushToSource = "push-to-source"

// invertTemplates turns a constant in a pattern into a condition on the fields that it would be made of.
const invertTemplates = "invert-templates"

// maxAlternatives is the widest $or that is sent. The server tests the branches one by one, which soon costs
// more than sending the documents, and the engine dispatches on them faster.
const maxAlternatives = 16

// pushToSource gives each scan the filter that its documents must pass: those of its logical sources, of its
// constants and of its SPARQL conditions. The body still checks all of them.
func (o *optimizer) pushToSource(root plan.Node) plan.Node {
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		scan, ok := node.(*plan.Scan)
		if !ok {
			return plan.Simplify(node)
		}
		if scan.Records.Origin.Statement != nil {
			return node
		}
		where, possible := o.whereOf(scan)
		if !possible {
			o.assumeOf(scan, func(o *optimizer, scan *plan.Scan) bool {
				_, possible := o.whereOf(scan)
				return !possible
			})
			return plan.Empty()
		}
		if len(where) > 0 {
			scan = plan.Copy(scan)
			scan.Where = where
		}
		return scan
	})
}

func (o *optimizer) whereOf(scan *plan.Scan) (where mongoql.Filter, possible bool) {
	return foldBody(scan.Records, scan.Body, nil, func(records *plan.Records, leaf plan.Node, conditions []sparql.Expr) (mongoql.Filter, bool) {
		if match, ok := leaf.(*plan.Match); ok {
			return o.matchFilter(records, match, conditions)
		}
		return leaf.(*plan.Tuples).Source.Filter, true
	})
}

func (o *optimizer) matchFilter(records *plan.Records, match *plan.Match, conditions []sparql.Expr) (mongoql.Filter, bool) {
	// A dump reads nearly every document, so more tests would only slow the server.
	if match.Credits {
		return match.Source.Filter, true
	}
	filters, possible := []mongoql.Filter{match.Source.Filter}, true
	var tested []*plan.Form
	add := func(form *plan.Form, filter mongoql.Filter, met bool) {
		if filters, possible = append(filters, filter), possible && met; len(filter) > 0 {
			tested = append(tested, form)
		}
	}
	for _, need := range match.Needs {
		if !need.Term.IsZero() && o.enabled(invertTemplates) {
			inverted := o.invert(records, need)
			add(need.Form, inverted.filter, inverted.possible)
			o.fire(invertTemplates)
		}
	}
	for _, binding := range match.Bindings {
		for _, condition := range conditions {
			if slices.Contains(plan.ExprVars(condition), binding.Var) {
				filter, met := pushdown.Condition(records, binding.Form, binding.Var, condition)
				add(binding.Form, filter, met)
			}
		}
	}
	for _, form := range match.Forms() {
		if !slices.Contains(tested, form) && o.mayBeMissing(records, match.Source, form) {
			filters = append(filters, o.present(records, form))
		}
	}
	return mongoql.And(filters...), possible
}

type inversionKey struct {
	records *plan.Records
	need    plan.Need
}

type inversion struct {
	filter   mongoql.Filter
	possible bool
}

func (o *optimizer) invert(records *plan.Records, need plan.Need) inversion {
	inverted, done := o.inversions[inversionKey{records, need}]
	if !done {
		inverted.filter, inverted.possible = pushdown.Terms(records, need.Form, []rdf.Term{need.Term})
		o.inversions[inversionKey{records, need}] = inverted
	}
	return inverted
}

type presenceKey struct {
	records *plan.Records
	form    *plan.Form
}

func (o *optimizer) present(records *plan.Records, form *plan.Form) mongoql.Filter {
	key := presenceKey{records, form}
	filter, known := o.presences[key]
	if !known && o.template != nil {
		filter, known = o.template.presences[key]
	}
	if !known {
		filter = pushdown.Present(records, form)
		o.presences[key] = filter
	}
	return filter
}

// mayBeMissing reports whether testing for the form's fields is worth the server's time. It is not for a key, nor
// for a field that the logical source tests already.
func (o *optimizer) mayBeMissing(records *plan.Records, source *plan.Source, form *plan.Form) bool {
	if form.Constant || !o.describe(records).Remote {
		return false
	}
	settled, _ := source.Filter.Fields()
	for _, key := range o.keys(records, source) {
		settled = append(slices.Clip(settled), key.Fields...)
	}
	return form.Compound() || slices.ContainsFunc(form.Holes, func(hole plan.Hole) bool { return !slices.Contains(settled, hole.Field) })
}

type leafFilter func(records *plan.Records, leaf plan.Node, conditions []sparql.Expr) (filter mongoql.Filter, possible bool)

// foldBody combines the filters of a body's leaves, each of which is told the conditions that stand above it.
func foldBody(records *plan.Records, body plan.Node, conditions []sparql.Expr, ofLeaf leafFilter) (mongoql.Filter, bool) {
	var filters []mongoql.Filter
	switch n := body.(type) {
	case *plan.Union:
		for _, input := range n.Inputs {
			if filter, possible := foldBody(records, input, conditions, ofLeaf); possible {
				filters = append(filters, filter)
			}
		}
		return AnyOf(filters), len(filters) > 0
	case *plan.Join:
		for _, input := range n.Inputs {
			filter, possible := foldBody(records, input, conditions, ofLeaf)
			if !possible {
				return nil, false
			}
			filters = append(filters, filter)
		}
		return mongoql.And(filters...), true
	case *plan.Filter:
		return foldBody(records, n.Input, slices.Concat(conditions, plan.Conjuncts(n.Condition)), ofLeaf)
	case *plan.LeftJoin, *plan.Distinct, *plan.Project:
		// A projection in a body hides only variables that nothing above it reads.
		return foldBody(records, plan.Inputs(body)[0], conditions, ofLeaf)
	case *plan.Items:
		return foldBody(n.Records, n.Body, conditions, ofLeaf)
	default:
		return ofLeaf(records, body, conditions)
	}
}

// AnyOf returns a filter that matches at least what one of the filters matches.
func AnyOf(filters []mongoql.Filter) mongoql.Filter {
	if len(filters) == 1 && len(filters[0]) == 0 {
		return nil
	}
	var widest []mongoql.Filter
	for _, filter := range filters {
		if !slices.ContainsFunc(widest, filter.Implies) {
			widest = append(slices.DeleteFunc(widest, func(other mongoql.Filter) bool { return other.Implies(filter) }), filter)
		}
	}
	switch {
	case len(widest) == 0:
		return mongoql.Nothing
	case len(widest) <= maxAlternatives:
		return mongoql.Or(widest...)
	}
	return plan.Keep(widest[0], func(clause mongoql.Clause) bool {
		return !slices.ContainsFunc(widest, func(filter mongoql.Filter) bool { return !slices.Contains(filter, clause) })
	})
}

// Narrow returns the scan's filter for the rows in which its bound variable is one of the terms.
func Narrow(scan *plan.Scan, terms []rdf.Term) (filter mongoql.Filter, possible bool) {
	type place struct {
		records *plan.Records
		form    *plan.Form
	}
	inverted := map[place]inversion{}
	filter, possible = foldBody(scan.Records, scan.Body, nil, func(records *plan.Records, leaf plan.Node, _ []sparql.Expr) (mongoql.Filter, bool) {
		match, ok := leaf.(*plan.Match)
		if !ok || match.Form(scan.Bind.Var) == nil {
			return nil, true
		}
		at := place{records, match.Form(scan.Bind.Var)}
		known, done := inverted[at]
		if !done {
			known.filter, known.possible = pushdown.Terms(records, at.form, terms)
			inverted[at] = known
		}
		return known.filter, known.possible
	})
	return mongoql.And(filter, scan.Where), possible
}
