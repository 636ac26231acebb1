package op

import (
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// joinBody joins rows of the same record, which is what remains of a self-join on a key.
func (it *iteration) joinBody(node plan.Node) body {
	leftNode, rightNode := sides(node)
	leftFacts, rightFacts := it.Of(leftNode), it.Of(rightNode)
	// One single-valued form gives a record one term, so the two sides cannot differ in it.
	shared, nested := plan.Common(leftFacts.Certain, rightFacts.Certain), plan.HasItems(node)
	agreed := plan.Keep(shared, func(v plan.Var) bool {
		a, b := leftFacts.Forms[v], rightFacts.Forms[v]
		return !nested && len(a) == 1 && len(b) == 1 && a[0] == b[0] && a[0].Map != nil && a[0].Singular()
	})
	p := it.newPairing(node, leftFacts, rightFacts, agreed)
	pair := pairer(pairByRecord)
	if nested && len(shared) > 0 {
		pair = it.pairByKeys(indexes(leftFacts.Vars, shared...), indexes(p.rightVars, shared...))
	}
	evaluateLeft, evaluateRight := it.compileBody(leftNode), it.compileBodyAs(rightNode, p.rightVars)
	return func(f *frame, records span) (table, error) {
		left, err := evaluateLeft(f, records)
		if err != nil || left.isEmpty() {
			return table{}, err
		}
		right, err := evaluateRight(f, records)
		if err != nil || right.isEmpty() && p.kind == innerJoin {
			return table{}, err
		}
		if right.isEmpty() {
			return table{Batch: p.padded(left.Batch), records: left.records}, nil
		}
		if p.acceptsAll() && pairOneToOne(left.records, right.records) {
			return table{Batch: left.With(right.Columns...), records: left.records}, nil
		}
		if p.acceptsAll() && p.kind == leftJoin && ascends(left.records) && ascends(right.records) {
			return table{Batch: left.With(right.Take(partners(left.records, right.records)).Columns...), records: left.records}, nil
		}
		lefts, rights, err := pair(left, right, records)
		if err != nil {
			return table{}, err
		}
		lefts, rights = p.accepted(left.Batch, right.Batch, lefts, rights)
		if p.kind == leftJoin {
			lefts, rights = addUnmatched(lefts, rights, left.Rows)
		}
		return table{Batch: p.merge(left.Batch, right.Batch, lefts, rights), records: gather(left.records, lefts)}, nil
	}
}

// pairOneToOne reports whether both sides have one row for each of the same records, as most of a star's patterns do.
func pairOneToOne(left, right []int32) bool {
	if len(left) != len(right) || left[0] != right[0] {
		return false
	}
	for i := 1; i < len(left); i++ {
		if left[i] != right[i] || left[i] <= left[i-1] {
			return false
		}
	}
	return true
}

// ascends reports whether the records are in order, and each has one row.
func ascends(records []int32) bool {
	for i := 1; i < len(records); i++ {
		if records[i] <= records[i-1] {
			return false
		}
	}
	return true
}

// partners returns the right row of each left one's record, or NoRow. Both sides ascend.
func partners(left, right []int32) []int32 {
	rows, next := make([]int32, len(left)), 0
	for i, record := range left {
		for next < len(right) && right[next] < record {
			next++
		}
		if rows[i] = column.NoRow; next < len(right) && right[next] == record {
			rows[i] = int32(next)
		}
	}
	return rows
}

var chains = sync.Pool{New: func() any { return new([]int32) }}

// pairsWithinGroups returns each left row with each right row of its group, in the order of the left rows.
func pairsWithinGroups(left, right []int32, groups, records span) (lefts, rights []int32, err error) {
	// Both hold a right row plus one, so that zero ends a chain.
	links := chains.Get().(*[]int32)
	defer chains.Put(links)
	*links = append((*links)[:0], make([]int32, int(groups.end-groups.start)+len(right))...)
	next, heads := (*links)[:len(right)], (*links)[len(right):]
	for row := len(right) - 1; row >= 0; row-- {
		head := &heads[right[row]-groups.start]
		next[row], *head = *head, int32(row)+1
	}
	lefts, rights = make([]int32, 0, max(len(left), len(right))), make([]int32, 0, max(len(left), len(right)))
	for row, group := range left {
		for partner := heads[group-groups.start]; partner != 0; partner = next[partner-1] {
			lefts, rights = append(lefts, int32(row)), append(rights, partner-1)
		}
		if err := records.check(len(lefts)); err != nil {
			return nil, nil, err
		}
	}
	return lefts, rights, nil
}

// addUnmatched pairs with NoRow each left row that the ascending lefts lack.
func addUnmatched(lefts, rights []int32, leftRows int) (allLefts, allRights []int32) {
	paired, next := len(lefts), 0
	for row := range int32(leftRows) {
		if next == paired || lefts[next] != row {
			lefts, rights = append(lefts, row), append(rights, column.NoRow)
		}
		for next < paired && lefts[next] == row {
			next++
		}
	}
	return lefts, rights
}
