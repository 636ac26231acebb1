package optimize

import "github.com/quadrille-rdf/quadrille/translate/plan"

// shareCursors has all the scans of a collection read it together, if one of them must read all of it anyway.
// A scan that waits for a bind join's values keeps its own cursor, and so does one of cached columns: reading
// those again costs less than holding a join's rows back.
func (o *optimizer) shareCursors(root plan.Node) plan.Node {
	scans, readWhole := map[string]int{}, map[string]bool{}
	plan.Walk(root, func(node plan.Node) {
		if scan, ok := node.(*plan.Scan); ok && scan.Bind == nil && !o.isCached(scan.Records) {
			documents := scan.Records.Documents
			scans[documents]++
			readWhole[documents] = readWhole[documents] || !o.selective(scan)
		}
	})
	cursors := map[string]int{}
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		scan, ok := node.(*plan.Scan)
		if !ok || scan.Bind != nil || scans[scan.Records.Documents] < 2 || !readWhole[scan.Records.Documents] {
			return node
		}
		if cursors[scan.Records.Documents] == 0 {
			cursors[scan.Records.Documents] = len(cursors) + 1
		}
		scan = plan.Copy(scan)
		scan.Cursor = cursors[scan.Records.Documents]
		return scan
	})
}
