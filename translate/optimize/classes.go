package optimize

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/aggregation"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// classifier works out what the documents of one class must have in common for a scan.
type classifier struct {
	aggregation.Classes
	records *plan.Records
	// sound are the paths that always give a term.
	sound []string
	// whole are the top-level fields that are read other than through the items of the Array, and itemReads counts
	// the references to those items.
	whole     []string
	itemReads int
	// inexact is true once something is read that classes cannot stand for.
	inexact bool
}

func (o *optimizer) classifyScan(scan *plan.Scan, wanted interest) plan.Node {
	leaves := leavesOf(scan.Body)
	if leaves == nil || !o.maySummarize(scan) {
		return scan
	}
	c := o.newClassifier(scan.Records)
	exact := sharedExactFilter(leaves)
	c.Filter = mongoql.And(exact, mongoql.Superset(scan.Where))
	body := withoutFilter(scan.Body, exact)
	valued := plan.Merge(plan.Common(wanted.valued, o.Of(scan).Vars), comparedVars(body)...)
	var extras []*plan.Match
	for _, p := range slices.SortedFunc(maps.Keys(wanted.partials), func(a, b partial) int {
		return cmp.Or(cmp.Compare(a.of, b.of), cmp.Compare(a.operator, b.operator))
	}) {
		switch forms := o.Of(scan).Forms[p.of]; {
		case len(forms) == 1 && !slices.Contains(valued, p.of) && isMeasurable(forms[0]):
			extras = append(extras, outputLeaf(leaves[0], wanted.partials[p], c.measure(forms[0], p.operator), forms[0].Map.Datatype))
		case p.operator == "$sum":
			return scan
		default:
			valued = plan.Merge(valued, p.of)
		}
	}
	for _, leaf := range leavesOf(body) {
		c.readLeaf(leaf, valued, wanted.weights != nil)
	}
	if !c.isExact(body) {
		return scan
	}
	if scan.Records.Iterator != nil {
		body = &plan.Items{Records: scan.Records, Body: body}
	}
	for _, extra := range extras {
		body = &plan.LeftJoin{Left: body, Right: extra}
	}
	weight := o.hiddenVar("weight")
	if wanted.weights != nil {
		body = plan.NewJoin(body, outputLeaf(leaves[0], weight, mongoql.WeightField, ""))
	}
	summarized := o.summarized(scan, c.Query(), body)
	if summarized == nil {
		return scan
	}
	if wanted.weights != nil {
		*wanted.weights = append(*wanted.weights, weight)
	}
	return summarized
}

func (o *optimizer) newClassifier(records *plan.Records) *classifier {
	c := &classifier{Classes: aggregation.Classes{Collection: records.Origin.Collection}, records: records}
	for _, key := range o.describe(records).Keys {
		if key.Total {
			c.sound = append(c.sound, key.Fields...)
		}
	}
	if records.Iterator != nil {
		array, rest := splitAtItems(records.Iterator.Segments)
		c.Array, c.Fields, c.inexact = array, []string{array}, array == "" || len(rest) > 0
	}
	return c
}

// splitAtItems cuts a path that starts with all the items of a top-level field. For another path, array is "".
func splitAtItems(segments []jsonpath.Segment) (array string, rest []jsonpath.Segment) {
	if len(segments) < 2 || !slices.Contains([]string{"[*]", "[:]", "[0:]"}, segments[1].String()) {
		return "", segments
	}
	array, _ = dottedPath(segments[:1])
	return array, segments[2:]
}

func (c *classifier) readLeaf(leaf *plan.Match, valued []plan.Var, counted bool) {
	fields, known := leaf.Source.Filter.Fields()
	for _, field := range fields {
		c.inexact = c.inexact || !plan.PlainName(field)
		c.whole, c.Fields = append(c.whole, field), plan.Merge(c.Fields, field)
		c.test(field, aggregation.Value)
	}
	c.inexact = c.inexact || !known
	for _, binding := range leaf.Bindings {
		c.readForm(binding.Form, slices.Contains(valued, binding.Var))
	}
	for _, need := range leaf.Needs {
		// A need is met once, by however many items.
		c.inexact = c.inexact || counted && !need.Form.Singular()
		c.readForm(need.Form, !need.Term.IsZero())
	}
}

func (c *classifier) readForm(form *plan.Form, valued bool) {
	role := aggregation.Presence
	if valued || !alwaysGivesTerm(form) {
		role = aggregation.Value
	}
	for _, reference := range referencesOf(form) {
		if !reference.Path.Singular() {
			// Distinct items must give distinct terms.
			c.itemReads++
			c.inexact = c.inexact || form.Compound() || !form.Faithful() || len(form.Holes) > 1 || len(reference.Embedded) > 0
		}
		c.test(c.pathOf(reference), role)
	}
	c.inexact = c.inexact || form.Owner != nil
}

// pathOf returns the dotted path that selects a reference's value, once the array is unwound.
func (c *classifier) pathOf(reference *mapping.Reference) string {
	located := pushdown.FromDocument(c.records, &mapping.Reference{Path: reference.Path})
	if located == nil {
		c.inexact = true
		return ""
	}
	segments := located.Path.Segments
	array, rest := splitAtItems(segments)
	switch {
	case array == "":
	case c.records.Iterator == nil:
		c.inexact = c.inexact || len(rest) > 0
		c.Array, c.Set, segments = array, true, segments[:1]
	default:
		segments = slices.Concat(segments[:1], rest)
	}
	path, isChain := dottedPath(segments)
	field, _, _ := strings.Cut(path, ".")
	if c.Fields, c.inexact = plan.Merge(c.Fields, field), c.inexact || !isChain; array == "" {
		c.whole = append(c.whole, field)
	}
	return path
}

// test keeps a test of presence only if no other one says more.
func (c *classifier) test(path string, role aggregation.Role) {
	presence := aggregation.Test{Path: path, Role: aggregation.Presence}
	switch {
	case role != aggregation.Presence:
		c.Tests = plan.Merge(slices.DeleteFunc(c.Tests, func(t aggregation.Test) bool { return t == presence }), aggregation.Test{Path: path, Role: role})
	case !slices.Contains(c.sound, path) && !slices.ContainsFunc(c.Tests, func(t aggregation.Test) bool { return t.Path == path }):
		c.Tests = append(c.Tests, presence)
	}
}

// isMeasurable reports whether the form's terms have the value of the integers that they are made of.
func isMeasurable(form *plan.Form) bool {
	return len(form.Holes) == 1 && form.Map.Reference != nil && alwaysGivesTerm(form) &&
		(form.Natural || form.Shape.Datatype == rdf.XSDInteger || form.Shape.Datatype == rdf.XSDDecimal)
}

// measure asks for a partial aggregate, and returns the field that holds it.
func (c *classifier) measure(form *plan.Form, operator string) string {
	path, role := c.pathOf(form.Map.Reference), aggregation.Addend
	if form.Natural && operator != "$sum" {
		role = aggregation.Extreme
	}
	c.test(path, role)
	c.Partials = append(c.Partials, aggregation.Partial{Operator: operator, Path: path})
	return aggregation.PartialField(len(c.Partials) - 1)
}

// isExact also asks, of a reference to an array's items, that the body's rows for all the items are the sum of its
// rows for each.
func (c *classifier) isExact(body plan.Node) bool {
	additive := c.itemReads == 0 || c.Set && c.itemReads == 1
	plan.Walk(body, func(node plan.Node) {
		switch node.(type) {
		case *plan.Union, *plan.LeftJoin, *plan.Distinct:
			additive = additive && !c.Set
		}
	})
	return !c.inexact && additive && c.Array != "_id" && (c.Array == "" || !slices.Contains(c.whole, c.Array))
}

// outputLeaf binds a variable to a field that the pipeline adds.
func outputLeaf(beside *plan.Match, v plan.Var, field, datatype string) *plan.Match {
	reference := &mapping.Reference{Text: field, Path: jsonpath.Field(field)}
	form := plan.NewForm(&mapping.TermMap{Type: mapping.Literal, Reference: reference, Datatype: datatype}, nil)
	return &plan.Match{Source: &plan.Source{}, Maps: beside.Maps, Bindings: []plan.Binding{{Var: v, Form: form}}}
}

// sharedExactFilter returns the clauses that all leaves have, and that the server tests just as the engine would.
func sharedExactFilter(leaves []*plan.Match) mongoql.Filter {
	return plan.Keep(leaves[0].Source.Filter, func(clause mongoql.Clause) bool {
		return mongoql.Exact(mongoql.Filter{clause}) &&
			!slices.ContainsFunc(leaves, func(leaf *plan.Match) bool { return !slices.Contains(leaf.Source.Filter, clause) })
	})
}

func withoutFilter(body plan.Node, applied mongoql.Filter) plan.Node {
	return plan.Rewrite(body, func(node plan.Node) plan.Node {
		match, isMatch := node.(*plan.Match)
		if !isMatch || len(applied) == 0 {
			return node
		}
		match = plan.Copy(match)
		match.Source = &plan.Source{Filter: plan.Keep(match.Source.Filter, func(clause mongoql.Clause) bool { return !slices.Contains(applied, clause) })}
		return match
	})
}
