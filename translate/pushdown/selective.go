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
	served, _ := Lookup(filter, indexed)
	return served != nil
}

// Lookup returns the clause that such indexes serve with the fewest equalities, and how many those are.
// Failing that, it returns one that they serve with a range, and 0. Failing that too, it returns no filter.
func Lookup(filter mongoql.Filter, indexed []string) (best mongoql.Filter, equalities int) {
	for _, clause := range filter {
		condition, err := clause.Condition()
		if err != nil {
			continue
		}
		if served, count := serviceOf(condition, nil, indexed); served == byValue && (equalities == 0 || count > 0 && count < equalities) {
			best, equalities = mongoql.Filter{clause}, count
		}
	}
	return best, equalities
}

func serviceOf(c *mongoql.Condition, parent, indexed []string) (best service, equalities int) {
	path := slices.Concat(parent, c.Path)
	switch c.Op {
	case mongoql.OpOr:
		if len(c.Children) == 0 {
			return byValue, 0
		}
		for _, child := range c.Children {
			served, count := serviceOf(child, path, indexed)
			if served == unserved {
				return unserved, 0
			}
			best, equalities = max(best, served), equalities+count
		}
		return best, equalities
	case mongoql.OpAnd, mongoql.OpElemMatch, mongoql.OpElemValue:
		for _, child := range c.Children {
			if served, count := serviceOf(child, path, indexed); served > best {
				best, equalities = served, count
			}
		}
		return best, equalities
	case mongoql.OpIn:
		equalities = len(c.Values)
	}
	if !slices.Contains(indexed, strings.Join(path, ".")) {
		return unserved, 0
	}
	return serviceOfLeaf(c), equalities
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
