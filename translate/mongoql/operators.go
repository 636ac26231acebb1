package mongoql

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// readOperator reads one operator on a field. It returns nil for a key that only qualifies one of its siblings.
func readOperator(path []string, f field, siblings document.Value) (*Condition, error) {
	leaf := &Condition{Op: Operator(f.name), Path: path}
	var err error
	switch f.name {
	case "$eq", "$ne", "$lt", "$lte", "$gt", "$gte":
		return readComparison(leaf, f)
	case "$in", "$nin", "$all":
		return readList(path, f)
	case "$not":
		return readNot(path, f.value)
	case "$elemMatch":
		return readElemMatch(path, f.value)
	case "$regex":
		return readRegex(path, f.value, siblings.Field("$options"))
	case "$options":
		if siblings.Field("$regex").Type == 0 {
			return nil, invalid(f.name, "needs a $regex beside it")
		}
		return nil, nil
	case "$exists":
		if !Truthy(f.value) {
			return combine(OpNor, leaf), nil
		}
	case "$type":
		leaf.Numbers, err = readTypes(f.value)
	case "$size":
		size, ok := wholeNumber(f.value)
		if leaf.Numbers = []int64{size}; !ok || size < 0 {
			err = invalid(f.name, "needs a whole number that is not negative")
		}
	case "$mod":
		leaf.Numbers, err = readMod(f.value)
	case "$bitsAllSet", "$bitsAnySet", "$bitsAllClear", "$bitsAnyClear":
		leaf.Numbers, err = readBits(f)
	case "$geoWithin", "$geoIntersects", "$within", "$near", "$nearSphere", "$maxDistance", "$minDistance":
	default:
		err = &operatorError{f.name, "unknown operator " + f.name}
	}
	return leaf, err
}

func readComparison(leaf *Condition, f field) (*Condition, error) {
	if f.value.Type == bson.TypeUndefined {
		return nil, invalid(f.name, "cannot be compared with undefined")
	}
	if f.value.Type == bson.TypeRegex && f.name != "$eq" {
		return nil, invalid(f.name, "cannot take a regular expression")
	}
	leaf.Values = []document.Value{f.value}
	if f.name == "$eq" || f.name == "$ne" {
		leaf.Op = OpIn
	}
	if f.name == "$ne" {
		return combine(OpNor, leaf), nil
	}
	return leaf, nil
}

func readList(path []string, f field) (*Condition, error) {
	if f.value.Type != bson.TypeArray {
		return nil, invalid(f.name, "needs an array")
	}
	items := ItemsOf(f.value)
	if f.name == "$all" && len(items) > 0 {
		children, err := mapAll(items, func(item document.Value) (*Condition, error) {
			if firstKey(item) == "$elemMatch" {
				return readElemMatch(path, item.Field("$elemMatch"))
			}
			return readMembers(path, f.name, []document.Value{item})
		})
		return combine(OpAnd, children...), err
	}
	members, err := readMembers(path, f.name, items)
	if f.name == "$nin" {
		return combine(OpNor, members), err
	}
	return members, err
}

// readMembers reads values of which a field must equal one, or match it if it is a regular expression.
func readMembers(path []string, key string, values []document.Value) (*Condition, error) {
	equal := &Condition{Op: OpIn, Path: path}
	var alternatives []*Condition
	for _, value := range values {
		switch {
		case value.Type == bson.TypeUndefined:
			return nil, invalid(key, "cannot be compared with undefined")
		case isOperatorDocument(value):
			return nil, invalid(key, "cannot hold the operator %s", firstKey(value))
		case value.Type == bson.TypeRegex:
			regex, err := readRegex(path, value, document.Value{})
			if err != nil {
				return nil, err
			}
			alternatives = append(alternatives, regex)
		default:
			equal.Values = append(equal.Values, value)
		}
	}
	if len(equal.Values) > 0 {
		alternatives = slices.Insert(alternatives, 0, equal)
	}
	return combine(OpOr, alternatives...), nil
}

func readNot(path []string, operand document.Value) (*Condition, error) {
	if operand.Type != bson.TypeRegex && !isOperatorDocument(operand) {
		return nil, invalid("$not", "needs a regular expression or a document of operators")
	}
	child, err := readField(path, operand)
	return combine(OpNor, child), err
}

func readElemMatch(path []string, operand document.Value) (*Condition, error) {
	if operand.Type != bson.TypeEmbeddedDocument {
		return nil, invalid("$elemMatch", "needs a document")
	}
	if isOperatorDocument(operand) && !slices.Contains(topLevelOperators, firstKey(operand)) {
		child, err := readOperators(nil, operand)
		return &Condition{Op: OpElemValue, Path: path, Children: []*Condition{child}}, err
	}
	child, err := readFilter(operand)
	if err == nil && child.Any(func(c *Condition) bool { return c.Op == OpWhere || c.Op == OpExpr || c.Op == "$text" }) {
		err = invalid("$elemMatch", "cannot hold $where, $expr or $text")
	}
	return &Condition{Op: OpElemMatch, Path: path, Children: []*Condition{child}}, err
}

func readRegex(path []string, operand, options document.Value) (*Condition, error) {
	pattern, flags, ok := operand.Raw().RegexOK()
	if !ok {
		if pattern, ok = operand.Raw().StringValueOK(); !ok {
			return nil, invalid("$regex", "needs a string or a regular expression")
		}
	}
	if options.Type != 0 {
		more, ok := options.Raw().StringValueOK()
		if !ok || flags != "" && more != "" {
			return nil, invalid("$options", "needs a string, and a $regex that has no flags of its own")
		}
		flags += more
	}
	regex, err := regexValue(pattern, flags)
	return &Condition{Op: OpRegex, Path: path, Values: []document.Value{regex}}, err
}

func regexValue(pattern, flags string) (document.Value, error) {
	if unknown := strings.Trim(flags, "imsux"); unknown != "" {
		return document.Value{}, &operatorError{"$options", "unknown regular expression flag " + strconv.Quote(unknown[:1])}
	}
	if strings.ContainsRune(pattern, 0) {
		return document.Value{}, invalid("$regex", "cannot hold a NUL character")
	}
	return document.Value{Type: bson.TypeRegex, Data: bsoncore.AppendRegex(nil, pattern, flags)}, nil
}

// TypeNames holds the names that $type uses.
var TypeNames = map[bson.Type]string{
	bson.TypeDouble: "double", bson.TypeString: "string", bson.TypeEmbeddedDocument: "object", bson.TypeArray: "array",
	bson.TypeBinary: "binData", bson.TypeUndefined: "undefined", bson.TypeObjectID: "objectId", bson.TypeBoolean: "bool",
	bson.TypeDateTime: "date", bson.TypeNull: "null", bson.TypeRegex: "regex", bson.TypeDBPointer: "dbPointer",
	bson.TypeJavaScript: "javascript", bson.TypeSymbol: "symbol", bson.TypeCodeWithScope: "javascriptWithScope",
	bson.TypeInt32: "int", bson.TypeTimestamp: "timestamp", bson.TypeInt64: "long", bson.TypeDecimal128: "decimal",
	bson.TypeMinKey: "minKey", bson.TypeMaxKey: "maxKey",
}

func readTypes(operand document.Value) ([]int64, error) {
	wanted := []document.Value{operand}
	if operand.Type == bson.TypeArray {
		wanted = ItemsOf(operand)
	}
	var codes []int64
	for _, item := range wanted {
		name, _ := item.Raw().StringValueOK()
		number, _ := wholeNumber(item)
		before := len(codes)
		for code, known := range TypeNames {
			if name == known || number == int64(int8(code)) || name == "number" && IsNumber(code) {
				codes = append(codes, int64(code))
			}
		}
		if len(codes) == before {
			return nil, invalid("$type", "does not know the type %s", Format(item))
		}
	}
	if len(codes) == 0 {
		return nil, invalid("$type", "needs at least one type")
	}
	slices.Sort(codes)
	return codes, nil
}

func readMod(operand document.Value) ([]int64, error) {
	var numbers []int64
	items := ItemsOf(operand)
	for _, item := range items {
		if number, _, ok := Truncate(item); ok {
			numbers = append(numbers, number)
		}
	}
	if operand.Type != bson.TypeArray || len(items) != 2 || len(numbers) != 2 || numbers[0] == 0 {
		return nil, invalid("$mod", "needs [divisor, remainder], with a divisor that is not 0")
	}
	return numbers, nil
}

func readBits(f field) ([]int64, error) {
	fault := invalid(f.name, "needs a mask or an array of bit positions, none of them negative")
	if f.value.Type == bson.TypeArray {
		return mapAll(ItemsOf(f.value), func(item document.Value) (int64, error) {
			if position, ok := wholeNumber(item); ok && position >= 0 && position <= math.MaxInt32 {
				return position, nil
			}
			return 0, fault
		})
	}
	_, mask, ok := f.value.Raw().BinaryOK()
	if !ok {
		number, ok := wholeNumber(f.value)
		if !ok || number < 0 {
			return nil, fault
		}
		mask = bsoncore.AppendInt64(nil, number)
	}
	var positions []int64
	for position := range int64(len(mask)) * 8 {
		if mask[position/8]>>(position%8)&1 != 0 {
			positions = append(positions, position)
		}
	}
	return positions, nil
}
