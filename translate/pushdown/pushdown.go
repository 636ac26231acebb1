// Package pushdown turns conditions on terms into MongoDB filters.
//
// A filter matches at least every document that can give such a term, and the engine rechecks. The empty filter
// restricts nothing; only a false "possible" is a proof. The translation has three steps:
//
//	?v = <…/taxon/60585>                   a condition on a family of terms (condition.go)
//	hole 0 is "60585" or 60585             a demand on the values in the holes (demand.go, values.go)
//	{codeTaxon: {$in: ["60585", 60585]}}   tests on the paths that reach them (path.go)
//
// It is not a supported API; use package jobs.
package pushdown

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Present returns a filter for the documents in which the form gives some term.
func Present(records *plan.Records, form *plan.Form) mongoql.Filter {
	return variant{form: form}.filter(records, anything)
}

// Terms returns a filter for the documents in which the form gives one of the terms. Several terms make one list
// of values for each hole; a single one keeps apart the ways in which an ambiguous template can give it.
func Terms(records *plan.Records, form *plan.Form, terms []rdf.Term) (filter mongoql.Filter, possible bool) {
	return translate(records, form, func(f family) demand { return unionOver(terms, f.same) })
}

// Condition returns a filter for the documents in which the form gives a term that, as v, makes the condition true.
// Other variables may have any value, or none.
func Condition(records *plan.Records, form *plan.Form, v sparql.Var, condition sparql.Expr) (filter mongoql.Filter, possible bool) {
	return translate(records, form, func(f family) demand { return binding{v, f}.gives(condition, true) })
}

// Allows is false only if the form alone proves that none of its terms, as v, makes the condition true.
func Allows(form *plan.Form, v sparql.Var, condition sparql.Expr) bool {
	for _, variant := range variantsOf(form) {
		for _, f := range variant.families() {
			if f.blind = true; len(binding{v, f}.gives(condition, true)) > 0 {
				return true
			}
		}
	}
	return false
}

func translate(records *plan.Records, form *plan.Form, demandOf func(family) demand) (mongoql.Filter, bool) {
	var branches []mongoql.Filter
	for _, variant := range variantsOf(form) {
		var wanted demand
		for _, f := range variant.families() {
			wanted = wanted.or(demandOf(f).and(f.membership()))
		}
		if len(wanted) > 0 {
			branches = append(branches, variant.filter(records, wanted))
		}
	}
	filter := anyOf(branches)
	return filter, !slices.Equal(filter, mongoql.Nothing)
}

// anyOf spares the usual single branch the cost of mongoql.Or.
func anyOf(branches []mongoql.Filter) mongoql.Filter {
	if len(branches) == 1 {
		return branches[0]
	}
	return mongoql.Or(branches...)
}
