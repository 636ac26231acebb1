package optimize

// An item that gives no row can be left out of its array, provided that nothing else reads the array. The scan's
// body stays as it is, and tests the items that are sent.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/aggregation"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// filterItems has the server thin out one array of a scan, where the source expects to gain from it.
func (o *optimizer) filterItems(root plan.Node) plan.Node {
	if isDump(root) {
		return root
	}
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		scan, isScan := node.(*plan.Scan)
		if !isScan || scan.Records.Iterator == nil && !plan.HasItems(scan.Body) || !o.maySummarize(scan) {
			return node
		}
		_, body := asDocumentBody(scan)
		reads := documentReads{known: true}
		reads.add(body)
		for _, array := range reads.arrays {
			if query := o.thinning(scan, reads, array); query != nil {
				if summarized := o.summarized(scan, query, body); summarized != nil {
					return summarized
				}
			}
		}
		return node
	})
}

// documentReads is what a body reads of a document.
type documentReads struct {
	// arrays are the top-level fields that iterations go through item by item, and whole those read in any other way.
	arrays, whole []string
	iterations    []*plan.Items
	known         bool
}

func (r *documentReads) addWhole(fields []string, known bool) {
	r.whole = plan.Merge(r.whole, fields...)
	r.known = r.known && known && !slices.ContainsFunc(fields, func(name string) bool { return !plan.PlainName(name) })
}

func (r *documentReads) add(body plan.Node) {
	switch n := body.(type) {
	case *plan.Items:
		r.addItems(n)
	case *plan.Match:
		r.addWhole(readFields([]*plan.Match{n}))
	case *plan.Tuples:
		r.known = false
	default:
		for _, input := range plan.Inputs(body) {
			r.add(input)
		}
	}
}

func (r *documentReads) addItems(items *plan.Items) {
	array, rest := splitAtItems(items.Records.Iterator.Segments)
	if _, isChain := dottedPath(rest); array != "" && array != "_id" && (isChain || len(rest) == 0) {
		r.arrays, r.iterations = plan.Merge(r.arrays, array), append(r.iterations, items)
	} else {
		r.addWhole(items.Records.Iterator.RootFields())
	}
	for _, pushDown := range items.Records.PushDowns {
		if pushDown.As != mapping.SelfField {
			r.addWhole(pushDown.Reference.RootFields())
		}
	}
	leaves := leavesOf(items.Body)
	r.known = r.known && leaves != nil
	for _, leaf := range leaves {
		r.addWhole(leaf.Source.Filter.Fields())
	}
}

// thinning returns the pipeline that keeps the items which any iteration wants, or nil.
func (o *optimizer) thinning(scan *plan.Scan, reads documentReads, array string) *mongoql.Query {
	if !reads.known || slices.Contains(reads.whole, array) {
		return nil
	}
	var wanted []mongoql.Filter
	for _, items := range reads.iterations {
		segments := items.Records.Iterator.Segments
		if own, rest := splitAtItems(segments); own == array {
			// The records of a document that has one item in place of the array.
			alone := plan.Copy(items.Records)
			alone.Iterator = &jsonpath.Path{Segments: slices.Concat(segments[:1], rest)}
			filter, _ := foldBody(alone, items.Body, nil, func(records *plan.Records, leaf plan.Node, conditions []sparql.Expr) (mongoql.Filter, bool) {
				return o.matchFilter(records, leaf.(*plan.Match), conditions)
			})
			wanted = append(wanted, filter)
		}
	}
	return aggregation.Items{
		Collection: scan.Records.Origin.Collection, Filter: mongoql.Superset(scan.Where), Array: array, Wanted: AnyOf(wanted),
		Fields: plan.Keep(plan.Merge(reads.whole, reads.arrays...), func(name string) bool { return name != array }),
	}.Query()
}
