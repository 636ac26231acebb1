package pushdown

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// service is how well indexes serve a condition.
type service uint8

const (
	unserved service = iota
	// byType reads all the values of some types. Beside equalities and ranges, it is there for rare values.
	byType
	byValue
)

// Selective reports whether indexes that lead with some of the dotted paths serve the filter by equality or a range.
func Selective(filter mongoql.Filter, indexed []string) bool {
	return slices.ContainsFunc(filter, func(clause mongoql.Clause) bool {
		condition, err := clause.Condition()
		return err == nil && serviceOf(condition, nil, indexed) == byValue
	})
}

func serviceOf(c *mongoql.Condition, parent, indexed []string) service {
	path := slices.Concat(parent, c.Path)
	switch c.Op {
	case mongoql.OpAnd, mongoql.OpOr, mongoql.OpElemMatch, mongoql.OpElemValue:
		if len(c.Children) == 0 && c.Op == mongoql.OpOr {
			return byValue
		}
		best := unserved
		for _, child := range c.Children {
			served := serviceOf(child, path, indexed)
			if served == unserved && c.Op == mongoql.OpOr {
				return unserved
			}
			best = max(best, served)
		}
		return best
	}
	if !slices.Contains(indexed, strings.Join(path, ".")) {
		return unserved
	}
	return serviceOfLeaf(c)
}

func serviceOfLeaf(c *mongoql.Condition) service {
	switch c.Op {
	case mongoql.OpIn, mongoql.OpLess, mongoql.OpLessEqual, mongoql.OpGreater, mongoql.OpGreaterEqual:
		return byValue
	case mongoql.OpRegex:
		pattern, flags := c.Values[0].Raw().Regex()
		// An escaped bar is no alternation.
		rest, anchored := strings.CutPrefix(strings.NewReplacer(`\\`, "x", `\|`, "x").Replace(pattern), "^")
		if anchored && flags == "" && literalStart(rest) != "" {
			return byValue
		}
	case mongoql.OpType:
		// An index holds an array's items, so it cannot find arrays.
		if !slices.Contains(c.Numbers, int64(bson.TypeArray)) {
			return byType
		}
	}
	return unserved
}
