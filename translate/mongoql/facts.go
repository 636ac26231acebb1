package mongoql

import (
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Fields returns, sorted, the top-level fields that the filter reads. If known is false, it may read any.
func (f Filter) Fields() (topLevel []string, known bool) {
	known = true
	for _, clause := range f {
		condition, err := clause.Condition()
		known = err == nil && condition.fields(func(name string) { topLevel = append(topLevel, name) }) && known
	}
	slices.Sort(topLevel)
	return slices.Compact(topLevel), known
}

func (c *Condition) fields(visit func(string)) (known bool) {
	switch {
	case c.IsLogical():
		return !slices.ContainsFunc(c.Children, func(child *Condition) bool { return !child.fields(visit) })
	case c.Script != nil:
		c.Script.Fields(visit)
	case c.Op == OpExpr:
		return !c.Expression.Any(func(e *Expression) bool {
			if e.Op == ExprField && len(e.Path) > 0 {
				visit(e.Path[0])
			}
			return e.NeedsServer() || e.Op == ExprField && len(e.Path) == 0
		})
	case len(c.Path) > 0:
		visit(c.Path[0])
	default:
		return false
	}
	return true
}

// Local reports whether pipeline/match evaluates the clause exactly as a server does, with no JavaScript engine.
func Local(c Clause) bool {
	condition, err := c.Condition()
	return err == nil && !condition.Any(isRemote)
}

func isRemote(c *Condition) bool {
	switch c.Op {
	case OpAnd, OpOr, OpNor, OpIn, OpLess, OpLessEqual, OpGreater, OpGreaterEqual, OpExists, OpType, OpSize, OpMod,
		OpElemMatch, OpElemValue:
		return false
	case OpRegex:
		_, err := LinearRegex(c.Values[0].Raw().Regex())
		return err != nil
	case OpWhere:
		return c.Script == nil
	case OpExpr:
		return c.Expression.Any((*Expression).canFail)
	}
	// That includes the bit tests, since servers differ on a decimal that is no integer.
	return true
}

// Exact reports whether what a server is sent for the filter matches the same documents: it has no compiled $where.
func Exact(f Filter) bool {
	return !slices.ContainsFunc(f, func(clause Clause) bool {
		condition, err := clause.Condition()
		return err == nil && condition.Any(func(c *Condition) bool { return c.Script != nil })
	})
}

// Superset returns a filter for a server that matches at least what f does. It leaves out every $where, and
// whatever else is not Local.
func Superset(f Filter) Filter {
	return relax(f, true, func(c *Condition, _ bool) bool { return !c.Any(isWithheld) })
}

func isWithheld(c *Condition) bool { return c.Op == OpWhere || isRemote(c) }

// CollatedSuperset is Superset for a server that compares strings under some collation. A collation can only make
// more strings equal, so equalities stay, while their negations and ranges of strings go.
func CollatedSuperset(f Filter) Filter {
	return relax(f, true, func(c *Condition, widen bool) bool { return !c.Any(isWithheld) && c.survivesCollation(widen) })
}

// IgnoresCollation reports whether the filter matches the same documents under every collation.
func IgnoresCollation(f Filter) bool {
	return !slices.ContainsFunc(f, func(clause Clause) bool {
		c, err := clause.Condition()
		return err != nil || !c.survivesCollation(true) || !c.survivesCollation(false)
	})
}

// survivesCollation reports whether a collation can only widen c or, if widen is false, only narrow it.
func (c *Condition) survivesCollation(widen bool) bool {
	switch c.Op {
	case OpExpr:
		return false
	case OpIn:
		return widen || !slices.ContainsFunc(c.Values, holdsText)
	case OpLess, OpLessEqual, OpGreater, OpGreaterEqual:
		return !holdsText(c.Values[0])
	}
	return !slices.ContainsFunc(c.Children, func(child *Condition) bool {
		return !child.survivesCollation(widen != (c.Op == OpNor))
	})
}

func holdsText(v document.Value) bool {
	return v.Type == bson.TypeString || v.Type == bson.TypeSymbol || slices.ContainsFunc(ItemsOf(v), holdsText)
}

// relax replaces what must not be kept by true if it is to widen the filter, and by false if it is to narrow it.
func relax(f Filter, widen bool, keep func(c *Condition, widen bool) bool) Filter {
	parts := make([]Filter, len(f))
	for i, clause := range f {
		condition, err := clause.Condition()
		top := clause.field()
		switch op := Operator(top.name); {
		case err == nil && keep(condition, widen):
			parts[i] = Filter{clause}
		case err == nil && (op == OpAnd || op == OpOr || op == OpNor):
			var branches []Filter
			for _, member := range ItemsOf(top.value) {
				branches = append(branches, relax(FilterOf(member.Data), widen != (op == OpNor), keep))
			}
			parts[i] = connect(op, branches)
		case !widen:
			return Nothing
		}
	}
	return And(parts...)
}

func connect(op Operator, branches []Filter) Filter {
	if op == OpAnd {
		return And(branches...)
	}
	switch either := Or(branches...); {
	case op == OpOr:
		return either
	case len(either) == 0:
		return Nothing
	case either.isNothing():
		return nil
	default:
		return Filter{logicalClause(OpNor, []Filter{either})}
	}
}
