package optimize

import (
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
)

// shareLookups makes one find of the lookups by index that a union does in one collection. The union needs all
// their documents in any case, so that only saves round trips.
func (o *optimizer) shareLookups(root plan.Node) plan.Node {
	cursor := 0
	plan.Walk(root, func(node plan.Node) {
		if scan, ok := node.(*plan.Scan); ok {
			cursor = max(cursor, scan.Cursor)
		}
	})
	var share func(plan.Node) plan.Node
	share = func(node plan.Node) plan.Node {
		switch node.(type) {
		case *plan.Scan:
			return node
		case *plan.Union:
			node = o.shareIn(node, &cursor)
		}
		return plan.MapInputs(node, share)
	}
	return share(root)
}

func (o *optimizer) shareIn(union plan.Node, lastCursor *int) plan.Node {
	lookups, cursors := map[string]int{}, map[string]int{}
	o.mapLookups(union, func(scan *plan.Scan) plan.Node {
		lookups[scan.Records.Documents]++
		return scan
	})
	return o.mapLookups(union, func(scan *plan.Scan) plan.Node {
		documents := scan.Records.Documents
		if lookups[documents] < 2 || lookups[documents] > maxAlternatives {
			return scan
		}
		if cursors[documents] == 0 {
			*lastCursor++
			cursors[documents] = *lastCursor
		}
		scan = plan.Copy(scan)
		scan.Cursor = cursors[documents]
		return scan
	})
}

// mapLookups rewrites the scans that look values up by index, and whose rows stream up to node.
func (o *optimizer) mapLookups(node plan.Node, rewrite func(*plan.Scan) plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.Scan:
		if n.Bind == nil && n.Cursor == 0 && n.Limit == 0 && n.Records.Range == "" {
			if _, equalities := pushdown.Lookup(n.Where, o.describe(n.Records).Indexed); equalities > 0 {
				return rewrite(n)
			}
		}
	case *plan.Union, *plan.Distinct, *plan.Project, *plan.Filter, *plan.Extend:
		return plan.MapInputs(node, func(input plan.Node) plan.Node { return o.mapLookups(input, rewrite) })
	}
	return node
}
