package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// bindJoins runs the small side of a join first, and has the other side's finds look only for its values.
const bindJoins = "bind-joins"

// minBindGain is how many times larger a scan must be than the values sent to it, since a document that is looked
// up costs several that are streamed.
const minBindGain = 6

// minCachedBindGain is the same for a scan of columns in memory, which is far cheaper.
const minCachedBindGain = 40

// bind returns the two sides, tied together if that pays.
func (j *joinOrderer) bind(small, large plan.Node) (publisher, subscriber plan.Node) {
	if !j.enabled(bindJoins) {
		return small, large
	}
	for _, indexedOnly := range []bool{true, false} {
		for _, v := range plan.Common(j.Of(small).Certain, j.Of(large).Vars) {
			subscription := &plan.Subscription{Channel: j.channel + 1, Var: v, Most: plan.MaxBindValues}
			if bound := j.subscribe(large, subscription, small, indexedOnly); bound != large {
				j.channel++
				j.fire(bindJoins)
				return &plan.Publish{Input: small, Channel: j.channel, Vars: []plan.Var{v}, Advisory: true}, bound
			}
		}
	}
	return small, large
}

// subscribe ties to the subscription each leaf below node that gains from it.
func (j *joinOrderer) subscribe(node plan.Node, subscription *plan.Subscription, small plan.Node, indexedOnly bool) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		if n.Bind != nil || !j.Of(n).Always(subscription.Var) {
			return node
		}
		most := j.worthSending(n, subscription.Var, indexedOnly)
		if most == 0 || j.size(small).rows > float64(most) {
			return node
		}
		n = plan.Copy(n)
		n.Bind = &plan.Subscription{Channel: subscription.Channel, Var: subscription.Var, Most: most}
		return n
	case *plan.Service:
		if n.Bind != nil || !slices.Contains(n.Certain, subscription.Var) {
			return node
		}
		n = plan.Copy(n)
		n.Bind = subscription
		return n
	}
	return j.mapBindable(node, subscription.Var, func(input plan.Node) plan.Node { return j.subscribe(input, subscription, small, indexedOnly) })
}

// worthSending returns the most values of v for which looking them up beats reading the scan whole. Without an
// index the server still reads every document, so that pays only once, and if no other scan could share the cursor.
func (j *joinOrderer) worthSending(scan *plan.Scan, v plan.Var, indexedOnly bool) int {
	origin := j.describe(scan.Records)
	if !origin.Remote && !origin.Cached {
		return 0
	}
	invertible, indexed := false, false
	foldBody(scan.Records, scan.Body, nil, func(records *plan.Records, leaf plan.Node, _ []sparql.Expr) (mongoql.Filter, bool) {
		if match, ok := leaf.(*plan.Match); ok && !indexed && match.Form(v) != nil && len(match.Form(v).Holes) > 0 {
			lookup := sampleLookup(records, match.Form(v))
			invertible, indexed = invertible || len(lookup) > 0, pushdown.Selective(lookup, origin.Indexed)
		}
		return nil, true
	})
	read := float64(origin.Documents)
	if j.selective(scan) {
		read = j.size(scan).rows
	}
	switch {
	case origin.Cached && indexed:
		return min(int(read/minCachedBindGain), plan.MaxBindValues)
	case origin.Cached:
		return 0
	case indexed:
		return min(int(read/minBindGain), plan.MaxBindValues)
	case invertible && !indexedOnly && j.readers[scan.Records.Documents] == 1:
		return min(int(read/minBindGain), plan.BindBatch)
	default:
		return 0
	}
}

// sampleLookup returns the filter that would look up one of the form's terms.
func sampleLookup(records *plan.Records, form *plan.Form) mongoql.Filter {
	var payload []byte
	for _, hole := range form.Holes {
		payload = append(append(payload, '1'), hole.After...)
	}
	filter, _ := pushdown.Terms(records, form, []rdf.Term{form.Shape.Term(append([]byte(form.Lead), payload...))})
	return filter
}
