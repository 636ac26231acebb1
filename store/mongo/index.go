package mongo

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// index is a result of listIndexes. Old servers let users write flags as numbers, which decode as booleans too.
type index struct {
	Name                              string
	Key                               bson.D
	Unique, Sparse, Hidden, Clustered bool
	Partial                           bson.Raw `bson:"partialFilterExpression"`
	Collation                         bson.Raw
}

// isComplete reports whether the index can be used, and has every document that has its fields.
func (i *index) isComplete() bool { return !i.Hidden && i.Partial == nil }

// isOrdered reports whether the index holds the values themselves, unlike a hashed, text, geo or wildcard one.
func (i *index) isOrdered() bool {
	return !slices.ContainsFunc(i.Key, func(key bson.E) bool {
		_, special := key.Value.(string)
		return special || isWildcard(key)
	})
}

func isWildcard(key bson.E) bool { return strings.HasSuffix(key.Key, "$**") }

func topField(path string) string {
	field, _, _ := strings.Cut(path, ".")
	return field
}

func (c *collection) idIndex() *index {
	for i := range c.indexes {
		if candidate := &c.indexes[i]; candidate.Name == "_id_" || candidate.Clustered {
			return candidate
		}
	}
	return nil
}

// indexed returns the paths that lead an index which serves equality under the collection's collation.
func (c *collection) indexed() []string {
	var paths []string
	id := c.idIndex()
	for _, i := range c.indexes {
		if id != nil && i.isComplete() && (i.isOrdered() || i.Key[0].Value == "hashed") && slices.Equal(i.Collation, id.Collation) {
			paths = append(paths, i.Key[0].Key)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// mayUseIndex reports whether the server could use any index at all for the clause.
func (c *collection) mayUseIndex(clause mongoql.Clause) bool {
	fields, _ := mongoql.Filter{clause}.Fields()
	return slices.ContainsFunc(c.indexes, func(i index) bool {
		return slices.ContainsFunc(i.Key, func(key bson.E) bool { return isWildcard(key) || slices.Contains(fields, topField(key.Key)) })
	})
}

// indexLookup returns the clause that an index serves with the fewest equalities, and how many those are.
// Failing that, it returns one that an index serves with a range, and 0. Failing that too, it returns no filter.
func (c *collection) indexLookup(filter mongoql.Filter) (best mongoql.Filter, equalities int) {
	paths := c.indexed()
	for _, clause := range filter {
		condition, err := clause.Condition()
		if err != nil {
			continue
		}
		if count, ok := served(condition, paths); ok && (equalities == 0 || count > 0 && count < equalities) {
			best, equalities = mongoql.Filter{clause}, count
		}
	}
	return best, equalities
}

func served(c *mongoql.Condition, paths []string) (equalities int, ok bool) {
	switch c.Op {
	case mongoql.OpAnd:
		for _, child := range c.Children {
			if equalities, ok = served(child, paths); ok {
				break
			}
		}
		return equalities, ok
	case mongoql.OpOr:
		for _, child := range c.Children {
			count, ok := served(child, paths)
			if !ok {
				return 0, false
			}
			equalities += count
		}
		return equalities, true
	case mongoql.OpIn:
		equalities = len(c.Values)
	case mongoql.OpLess, mongoql.OpLessEqual, mongoql.OpGreater, mongoql.OpGreaterEqual:
	default:
		return 0, false
	}
	return equalities, slices.Contains(paths, strings.Join(c.Path, "."))
}
