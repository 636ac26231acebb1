package mongoql

import (
	"math"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// The kinds of Expression that are no operator of the server's.
const (
	ExprLiteral = "$literal" // Value
	ExprField   = "field"    // Path, which is empty for $$ROOT
	ExprArray   = "array"    // Args
	ExprObject  = "object"   // Args, named by Path
)

// Expression is an aggregation expression. An operator that only a server evaluates has its name and no Args.
type Expression struct {
	Op    string
	Args  []*Expression
	Path  []string
	Value document.Value
}

type signature struct {
	least, most int
	// total operators cannot fail, so it does not matter on which documents, or in which order, they run.
	total bool
}

const many = math.MaxInt

// signatures lists the operators that pipeline/match evaluates.
var signatures = map[string]signature{
	"$eq": {2, 2, true}, "$ne": {2, 2, true}, "$lt": {2, 2, true}, "$lte": {2, 2, true}, "$gt": {2, 2, true},
	"$gte": {2, 2, true}, "$cmp": {2, 2, true}, "$and": {0, many, true}, "$or": {0, many, true}, "$not": {1, 1, true},
	"$cond": {3, 3, true}, "$ifNull": {2, many, true}, "$type": {1, 1, true}, "$isArray": {1, 1, true},
	"$isNumber": {1, 1, true}, "$in": {2, 2, false}, "$size": {1, 1, false}, "$arrayElemAt": {2, 2, false},
	"$add": {0, many, false}, "$subtract": {2, 2, false}, "$multiply": {0, many, false}, "$divide": {2, 2, false},
	"$mod": {2, 2, false}, "$abs": {1, 1, false}, "$concat": {0, many, false}, "$toLower": {1, 1, false},
	"$toUpper": {1, 1, false}, "$strLenCP": {1, 1, false}, "$strLenBytes": {1, 1, false}, "$toString": {1, 1, false},
	"$year": {1, 1, false}, "$month": {1, 1, false}, "$dayOfMonth": {1, 1, false},
}

// ReadExpression reads the operand of $expr, or a computed field of a projection.
func ReadExpression(v document.Value) (*Expression, error) {
	var err error
	expression := &Expression{Op: ExprLiteral, Value: v}
	switch text, _ := v.Raw().StringValueOK(); {
	case strings.HasPrefix(text, "$"):
		return readFieldPath(text)
	case v.Type == bson.TypeArray:
		expression.Op = ExprArray
		expression.Args, err = mapAll(ItemsOf(v), ReadExpression)
	case strings.HasPrefix(firstKey(v), "$"):
		return readCall(fieldsOf(v))
	case v.Type == bson.TypeEmbeddedDocument:
		expression.Op = ExprObject
		expression.Args, err = mapAll(fieldsOf(v), func(f field) (*Expression, error) {
			expression.Path = append(expression.Path, f.name)
			return ReadExpression(f.value)
		})
	}
	return expression, err
}

func readFieldPath(text string) (*Expression, error) {
	path := strings.Split(text[1:], ".")
	switch {
	case slices.Contains(path, ""):
		return nil, invalid("$expr", "has the malformed field path %q", text)
	case path[0] == "$ROOT" || path[0] == "$CURRENT":
		path = path[1:]
	case path[0][0] == '$':
		return &Expression{Op: "$" + path[0]}, nil
	}
	return &Expression{Op: ExprField, Path: path}, nil
}

func readCall(fields []field) (*Expression, error) {
	op, operand := fields[0].name, fields[0].value
	if len(fields) > 1 {
		return nil, invalid(op, "must be the only key of its document")
	}
	if op == ExprLiteral {
		return &Expression{Op: op, Value: operand}, nil
	}
	wanted, known := signatures[op]
	if !known {
		return &Expression{Op: op}, nil
	}
	operands := []document.Value{operand}
	switch {
	case operand.Type == bson.TypeArray:
		operands = ItemsOf(operand)
	case op == "$cond":
		operands = []document.Value{operand.Field("if"), operand.Field("then"), operand.Field("else")}
		operands = slices.DeleteFunc(operands, func(v document.Value) bool { return v.Type == 0 })
	}
	if len(operands) < wanted.least || len(operands) > wanted.most {
		return nil, invalid(op, "cannot take %d arguments", len(operands))
	}
	args, err := mapAll(operands, ReadExpression)
	return &Expression{Op: op, Args: args}, err
}

// Any reports whether the test holds for e or for any expression below it.
func (e *Expression) Any(test func(*Expression) bool) bool {
	return test(e) || slices.ContainsFunc(e.Args, func(arg *Expression) bool { return arg.Any(test) })
}

func (e *Expression) isStructure() bool {
	return e.Op == ExprLiteral || e.Op == ExprField || e.Op == ExprArray || e.Op == ExprObject
}

// NeedsServer reports whether e's own operator is one whose arguments were not read.
func (e *Expression) NeedsServer() bool {
	_, known := signatures[e.Op]
	return !known && !e.isStructure()
}

func (e *Expression) canFail() bool { return !e.isStructure() && !signatures[e.Op].total }
