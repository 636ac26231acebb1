package mongoql

import (
	"bytes"
	"reflect"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// maxProofSteps bounds a proof about two clauses, whose search is exponential in their nesting.
const maxProofSteps = 10_000

// Disjoint reports whether it can prove that no document matches both filters. {a: 1} and {a: 2} are not
// disjoint, since a may be the array [1, 2].
func Disjoint(a, b Filter) bool {
	if a.isNothing() || b.isNothing() {
		return true
	}
	for _, left := range a {
		x, err := left.Condition()
		if err != nil {
			continue
		}
		for _, right := range b {
			if y, err := right.Condition(); err == nil && new(proof).disjoint(x, y) {
				return true
			}
		}
	}
	return false
}

type proof struct{ steps int }

func (p *proof) exhausted() bool {
	p.steps++
	return p.steps > maxProofSteps
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

func (p *proof) disjoint(x, y *Condition) bool {
	return !p.exhausted() && (p.excludes(x, y) || p.excludes(y, x))
}

// excludes proves disjointness by taking x apart.
func (p *proof) excludes(x, y *Condition) bool {
	fromY := func(child *Condition) bool { return p.disjoint(child, y) }
	switch x.Op {
	case OpAnd:
		return slices.ContainsFunc(x.Children, fromY)
	case OpOr:
		return all(x.Children, fromY)
	case OpNor:
		return slices.ContainsFunc(x.Children, func(child *Condition) bool { return p.implies(y, child) })
	case OpWhere:
		return x.Script != nil && y.Script != nil && contradicts(x.Script, y.Script)
	case OpSize:
		return y.Op == OpSize && len(x.Path) == 1 && slices.Equal(x.Path, y.Path) && x.Numbers[0] != y.Numbers[0]
	}
	return false
}

// implies proves that every document that matches x matches y.
func (p *proof) implies(x, y *Condition) bool {
	impliesY := func(child *Condition) bool { return p.implies(child, y) }
	followsX := func(child *Condition) bool { return p.implies(x, child) }
	switch {
	case p.exhausted():
		return false
	case x.Op == OpOr:
		return all(x.Children, impliesY)
	case y.Op == OpAnd:
		return all(y.Children, followsX)
	case x.Op == OpAnd:
		return slices.ContainsFunc(x.Children, impliesY)
	case y.Op == OpOr:
		return slices.ContainsFunc(y.Children, followsX)
	case !slices.Equal(x.Path, y.Path):
		return false
	case x.Op == OpIn && y.Op == OpIn:
		return all(x.Values, func(v document.Value) bool {
			return !p.exhausted() && slices.ContainsFunc(y.Values, func(w document.Value) bool {
				return v.Type == w.Type && bytes.Equal(v.Data, w.Data)
			})
		})
	case y.Op == OpExists:
		return !x.Any(isRemote) && !slices.ContainsFunc(x.Values, func(v document.Value) bool {
			// Comparisons with these hold for a missing field.
			return v.Type == bson.TypeNull || v.Type == bson.TypeMinKey || v.Type == bson.TypeMaxKey
		})
	}
	return x.Op == y.Op && !x.Any(isRemote) && reflect.DeepEqual(x, y)
}

// contradicts proves that two scripts are never both true: one needs a test to hold that the other needs to fail.
func contradicts(x, y *Script) bool {
	switch {
	case x.Op == "&&":
		return contradicts(x.Args[0], y) || contradicts(x.Args[1], y)
	case y.Op == "&&":
		return contradicts(y, x)
	}
	return x.Op == "!" && sameTest(x.Args[0], y) || y.Op == "!" && sameTest(y.Args[0], x)
}

func sameTest(x, y *Script) bool {
	if reflect.DeepEqual(x, y) {
		return true
	}
	return x.Op == y.Op && (x.Op == "==" || x.Op == "===") &&
		reflect.DeepEqual(x.Args[0], y.Args[1]) && reflect.DeepEqual(x.Args[1], y.Args[0])
}
