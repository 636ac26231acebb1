package aggregation

// A filter and an expression differ: the filter looks into arrays, and compares only within a type. So an item is kept
// if a tested path leads to an array or through one, and a test that has no such expression keeps every item.

import (
	"reflect"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// Items asks for documents in which an array has lost some of the items that are not wanted.
type Items struct {
	Collection string
	Filter     mongoql.Filter
	// Fields are the top-level fields that are sent besides Array.
	Fields []string
	Array  string
	// Wanted matches at least the documents that have a wanted item in place of the Array.
	Wanted mongoql.Filter
}

// Query returns the pipeline, or nil if it would keep every item.
func (i Items) Query() *mongoql.Query {
	all := &mongoql.Condition{Op: mongoql.OpAnd}
	for _, clause := range i.Wanted {
		if condition, err := clause.Condition(); err == nil {
			all.Children = append(all.Children, condition)
		}
	}
	ways := i.ways(all)
	if ways == nil {
		return nil
	}
	array, fields := "$"+i.Array, append(slices.Clip(i.Fields), i.Array)
	kept := bson.M{"$filter": bson.D{{Key: "input", Value: array}, {Key: "cond", Value: either(ways)}}}
	return &mongoql.Query{
		Collection: i.Collection, Filter: i.Filter,
		Pipeline: append(matching(i.Filter), keeping(i.Fields, bson.E{Key: i.Array, Value: when(call("$isArray", array), kept, array)})),
		Summary: &mongoql.Summary{
			Fallback: append(matching(i.Filter), keeping(fields)), Fields: fields, Array: i.Array, Tests: len(ways), Thins: true,
		},
	}
}

func either(ways []expression) expression {
	if len(ways) == 1 {
		return ways[0]
	}
	return call("$or", ways...)
}

// ways returns expressions of which one holds for each item that meets the condition, or nil for any item.
func (i Items) ways(c *mongoql.Condition) (ways []expression) {
	switch c.Op {
	case mongoql.OpAnd:
		var all []expression
		for _, child := range c.Children {
			if own := i.ways(child); own != nil {
				ways, all = own, append(all, either(own))
			}
		}
		if len(all) > 1 {
			return []expression{call("$and", all...)}
		}
		return ways
	case mongoql.OpOr:
		for _, child := range c.Children {
			own := i.ways(child)
			if own == nil {
				return nil
			}
			for _, way := range own {
				if !slices.ContainsFunc(ways, func(other expression) bool { return reflect.DeepEqual(way, other) }) {
					ways = append(ways, way)
				}
			}
		}
		return ways
	}
	if len(c.Path) == 0 || c.Path[0] != i.Array || slices.ContainsFunc(c.Path, func(name string) bool { return !plan.PlainName(name) }) {
		return nil
	}
	value := strings.Join(append([]string{"$$this"}, c.Path[1:]...), ".")
	if test := leafTest(c, value); test != nil {
		return []expression{test, call("$isArray", value)}
	}
	return nil
}

// leafTest returns what holds for a value that is no array and meets the condition, or nil.
func leafTest(c *mongoql.Condition, value expression) expression {
	switch c.Op {
	case mongoql.OpRegex:
		// A $regexMatch would fail the pipeline on a string that is not UTF-8.
		return hasType(value, "string", "symbol", "regex")
	case mongoql.OpType:
		names := make([]string, len(c.Numbers))
		for i, code := range c.Numbers {
			names[i] = mongoql.TypeNames[bson.Type(code)]
		}
		return hasType(value, names...)
	}
	var operands bson.A
	for _, operand := range c.Values {
		if !isComparable(operand) {
			return nil
		}
		operands = append(operands, operand.Raw())
	}
	switch c.Op {
	case mongoql.OpIn:
		return call("$in", value, bson.M{"$literal": append(bson.A{}, operands...)})
	case mongoql.OpLess, mongoql.OpLessEqual, mongoql.OpGreater, mongoql.OpGreaterEqual:
		return call(string(c.Op), value, bson.M{"$literal": operands[0]})
	default:
		return nil
	}
}

// isComparable leaves out null, which a filter also finds in a missing field, and the other operands with rules of their own.
func isComparable(operand document.Value) bool {
	return mongoql.IsNumber(operand.Type) ||
		slices.Contains([]bson.Type{bson.TypeString, bson.TypeObjectID, bson.TypeDateTime, bson.TypeBoolean, bson.TypeBinary}, operand.Type)
}
