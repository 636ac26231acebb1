package optimize

import (
	"fmt"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
)

// mergeDocuments makes one scan of a document and its arrays, or of two of its arrays, where they are joined on a
// key of the document: their rows can only meet within one document. The key reaches an array's records by a
// push-down, or lies in them and has a unique index.
func (o *optimizer) mergeDocuments(root plan.Node) plan.Node {
	return o.mergeSides(root, func(host plan.Node, g guest) plan.Node {
		a, hostBody := asDocumentBody(host)
		b, guestBody := asDocumentBody(g.node)
		if a == nil || b == nil || a.Documents != b.Documents || !plan.HasItems(hostBody) && !plan.HasItems(guestBody) {
			return nil
		}
		shared, documents := plan.Common(o.Of(hostBody).Certain, o.Of(guestBody).Certain), wholeDocuments(b)
		if a.Iterator == nil {
			documents = a
		}
		// Rows without a partner stay, so one that two documents give would no longer be distinct.
		if _, distinct := host.(*plan.Distinct); distinct && g.optional != nil && !o.sameDocument(documents, hostBody, hostBody, o.Of(host).Vars) {
			return nil
		}
		if !o.sameDocument(documents, hostBody, guestBody, shared) {
			return nil
		}
		return &plan.Scan{Records: documents, Body: g.attach(hostBody, guestBody)}
	})
}

// asDocumentBody returns the records of a scan, which may stand under a DISTINCT, and the body that gives its rows
// for one document. For any other node it returns nil.
func asDocumentBody(node plan.Node) (*plan.Records, plan.Node) {
	switch n := node.(type) {
	case *plan.Scan:
		if n.Records.Iterator == nil {
			return n.Records, n.Body
		}
		return n.Records, &plan.Items{Records: n.Records, Body: n.Body}
	case *plan.Distinct:
		if records, body := asDocumentBody(n.Input); records != nil {
			return records, &plan.Distinct{Input: body}
		}
	}
	return nil, nil
}

func wholeDocuments(records *plan.Records) *plan.Records {
	if records.Iterator != nil {
		records = plan.Copy(records)
		records.Iterator, records.PushDowns = nil, nil
	}
	return records
}

// sameDocument is sameRecord for bodies that may have Items.
func (o *optimizer) sameDocument(documents *plan.Records, a, b plan.Node, vars []plan.Var) bool {
	return o.sameRecord(documents, o.seenFromDocument(a), o.seenFromDocument(b), vars)
}

// seenFromDocument returns a body for reasoning alone, in which each hole names its place in the document.
func (o *optimizer) seenFromDocument(body plan.Node) plan.Node {
	items, isItems := body.(*plan.Items)
	if !isItems {
		return plan.MapInputs(body, o.seenFromDocument)
	}
	return plan.Rewrite(items.Body, func(node plan.Node) plan.Node {
		match, isMatch := node.(*plan.Match)
		if !isMatch {
			return node
		}
		seen := &plan.Match{Source: &plan.Source{Filter: match.Source.Filter, Declared: match.Source.DocumentKeys}}
		for _, binding := range match.Bindings {
			seen.Bindings = append(seen.Bindings, plan.Binding{Var: binding.Var, Form: o.locate(items.Records, binding.Form)})
		}
		for _, need := range match.Needs {
			seen.Needs = append(seen.Needs, plan.Need{Term: need.Term, Form: o.locate(items.Records, need.Form)})
		}
		return seen
	})
}

func (o *optimizer) locate(records *plan.Records, form *plan.Form) *plan.Form {
	form = plan.Copy(form)
	form.Holes = slices.Clone(form.Holes)
	for i := range form.Holes {
		hole := &form.Holes[i]
		if located := pushdown.FromDocument(records, hole.Reference); located != nil {
			hole.Reference, hole.Field = located, plan.FieldOf(located)
		} else {
			hole.Field = fmt.Sprint("unknown ", o.next())
		}
	}
	return form
}
