package mongoql

// A Condition is a clause with the query language's sugar removed, so that each analysis, and the matcher, deals
// with few operators. {a: {$ne: 1, $all: [2, /x/]}} reads as and(nor(a in [1]), and(a in [2], a regex /x/)).
// A leaf holds if ANY value that its path reaches satisfies it, which is why negation is never a leaf.

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Operator is the kind of a Condition. Operators that only a server evaluates keep their names, such as "$text".
type Operator string

// The operators, each with the fields of Condition that it uses besides Path.
const (
	OpAnd          Operator = "$and" // Children; true if there are none
	OpOr           Operator = "$or"  // Children; false if there are none
	OpNor          Operator = "$nor" // Children
	OpIn           Operator = "$in"  // Values, compared literally
	OpLess         Operator = "$lt"  // Values[0], as in the next three
	OpLessEqual    Operator = "$lte"
	OpGreater      Operator = "$gt"
	OpGreaterEqual Operator = "$gte"
	OpExists       Operator = "$exists"
	OpType         Operator = "$type"       // Numbers: bson.Type codes
	OpSize         Operator = "$size"       // Numbers[0]
	OpMod          Operator = "$mod"        // Numbers: divisor and remainder
	OpBitsAllSet   Operator = "$bitsAllSet" // Numbers: bit positions, as in the next three
	OpBitsAnySet   Operator = "$bitsAnySet"
	OpBitsAllClear Operator = "$bitsAllClear"
	OpBitsAnyClear Operator = "$bitsAnyClear"
	OpRegex        Operator = "$regex"           // Values[0], a regular expression
	OpElemMatch    Operator = "$elemMatch"       // Children[0], on an item as a document
	OpElemValue    Operator = "$elemMatch value" // Children[0], whose leaves have no Path, on an item itself
	OpWhere        Operator = "$where"           // Code, and Script if that was compiled
	OpExpr         Operator = "$expr"            // Expression
)

// Condition is a checked filter. It is shared, and must not be changed.
type Condition struct {
	Op         Operator
	Path       []string
	Values     []document.Value
	Numbers    []int64
	Children   []*Condition
	Code       string
	Script     *Script
	Expression *Expression
}

// operatorError is a fault at a key of a filter.
type operatorError struct{ key, message string }

func (e *operatorError) Error() string { return e.message }

func invalid(key, format string, arguments ...any) error {
	return &operatorError{key, key + " " + fmt.Sprintf(format, arguments...)}
}

// conditions remembers small clauses, since a planner asks about the same few many thousands of times.
var conditions = struct {
	sync.Mutex
	byClause map[Clause]*Condition
}{byClause: map[Clause]*Condition{}}

const rememberedClauses, rememberedClauseSize = 4096, 1024

// Condition checks the clause as the server would, and returns its meaning.
func (c Clause) Condition() (*Condition, error) {
	conditions.Lock()
	condition := conditions.byClause[c]
	conditions.Unlock()
	if condition != nil {
		return condition, nil
	}
	condition, err := readFilter(document.Of([]byte(c)))
	if err == nil && len(c) <= rememberedClauseSize {
		conditions.Lock()
		if len(conditions.byClause) == rememberedClauses {
			clear(conditions.byClause)
		}
		conditions.byClause[c] = condition
		conditions.Unlock()
	}
	return condition, err
}

// Any reports whether the test holds for c or for any condition below it.
func (c *Condition) Any(test func(*Condition) bool) bool {
	return test(c) || slices.ContainsFunc(c.Children, func(child *Condition) bool { return child.Any(test) })
}

// IsLogical reports whether c only combines its children.
func (c *Condition) IsLogical() bool { return c.Op == OpAnd || c.Op == OpOr || c.Op == OpNor }

func combine(op Operator, children ...*Condition) *Condition {
	if len(children) == 1 && op != OpNor {
		return children[0]
	}
	return &Condition{Op: op, Children: children}
}

func mapAll[From, To any](items []From, convert func(From) (To, error)) ([]To, error) {
	results := make([]To, len(items))
	for i, item := range items {
		var err error
		if results[i], err = convert(item); err != nil {
			return nil, err
		}
	}
	return results, nil
}

func readFilter(filter document.Value) (*Condition, error) {
	children, err := mapAll(fieldsOf(filter), readClause)
	return combine(OpAnd, children...), err
}

func readClause(f field) (*Condition, error) {
	if !strings.HasPrefix(f.name, "$") || isReferenceKey(f.name) {
		return readField(strings.Split(f.name, "."), f.value)
	}
	switch op := Operator(f.name); op {
	case OpAnd, OpOr, OpNor:
		if !isFilterList(f.value) {
			return nil, invalid(f.name, "needs an array of one or more documents")
		}
		children, err := mapAll(ItemsOf(f.value), readFilter)
		return combine(op, children...), err
	case OpWhere:
		return readWhere(f.value)
	case OpExpr:
		expression, err := ReadExpression(f.value)
		return &Condition{Op: op, Expression: expression}, err
	case "$comment":
		return combine(OpAnd), nil
	}
	if slices.Contains(topLevelOperators, f.name) {
		return &Condition{Op: Operator(f.name)}, nil
	}
	return nil, &operatorError{f.name, "unknown top-level operator " + f.name}
}

var topLevelOperators = []string{
	"$and", "$or", "$nor", "$where", "$expr", "$comment",
	"$text", "$jsonSchema", "$sampleRate", "$alwaysTrue", "$alwaysFalse",
}

// isReferenceKey tells the fields of a DBRef from operators.
func isReferenceKey(name string) bool { return name == "$ref" || name == "$id" || name == "$db" }

func firstKey(v document.Value) string {
	if elements := v.Elements(); v.Type == bson.TypeEmbeddedDocument && elements.Next() {
		return string(elements.Name)
	}
	return ""
}

func isOperatorDocument(v document.Value) bool {
	key := firstKey(v)
	return strings.HasPrefix(key, "$") && !isReferenceKey(key)
}

func readField(path []string, value document.Value) (*Condition, error) {
	if isOperatorDocument(value) {
		return readOperators(path, value)
	}
	return readMembers(path, strings.Join(path, "."), []document.Value{value})
}

func readOperators(path []string, operators document.Value) (*Condition, error) {
	var children []*Condition
	for _, f := range fieldsOf(operators) {
		child, err := readOperator(path, f, operators)
		if err != nil {
			return nil, err
		}
		if child != nil {
			children = append(children, child)
		}
	}
	return combine(OpAnd, children...), nil
}
