package unfold

import (
	"fmt"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// MaxWidth is how many triple patterns, steps of paths, VALUES and SERVICE clauses a query may combine. Of the branches
// of a UNION only the widest counts. Planning takes time that grows with the cube of this number: seconds at the limit.
const MaxWidth = 500

// widen counts a leaf, and reports whether the query is still within the limit.
func (u *unfolder) widen() bool {
	if u.width++; u.width > MaxWidth && u.err == nil {
		u.err = fmt.Errorf("the query combines more than %d patterns, apart from the alternatives of a UNION", MaxWidth)
	}
	return u.err == nil
}

// union returns the union of what unfold makes of each alternative.
func union[T any](u *unfolder, alternatives []T, unfold func(T) plan.Node) plan.Node {
	before, widest := u.width, u.width
	branches := make([]plan.Node, len(alternatives))
	for i, alternative := range alternatives {
		u.width = before
		branches[i] = unfold(alternative)
		widest = max(widest, u.width)
	}
	u.width = widest
	return plan.NewUnion(branches...)
}
