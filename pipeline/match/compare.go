package match

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// brackets ranks the types. Those of one rank compare by value.
var brackets = [256]int8{
	bson.TypeMinKey: -1, bson.TypeUndefined: 0, bson.TypeNull: 1,
	bson.TypeInt32: 2, bson.TypeInt64: 2, bson.TypeDouble: 2, bson.TypeDecimal128: 2,
	bson.TypeString: 3, bson.TypeSymbol: 3, bson.TypeEmbeddedDocument: 4, bson.TypeArray: 5, bson.TypeBinary: 6,
	bson.TypeObjectID: 7, bson.TypeBoolean: 8, bson.TypeDateTime: 9, bson.TypeTimestamp: 10, bson.TypeRegex: 11,
	bson.TypeDBPointer: 12, bson.TypeJavaScript: 13, bson.TypeCodeWithScope: 14, bson.TypeMaxKey: 15,
}

// SameBracket reports whether the server compares the two values by more than their types.
func SameBracket(a, b document.Value) bool { return brackets[a.Type] == brackets[b.Type] }

func isText(v document.Value) bool { return v.Type == bson.TypeString || v.Type == bson.TypeSymbol }

// Compare orders values as the server does. NaN is the least number, and a missing value counts as undefined.
func Compare(a, b document.Value) int {
	if !SameBracket(a, b) {
		return cmp.Compare(brackets[a.Type], brackets[b.Type])
	}
	switch a.Type {
	case bson.TypeInt32, bson.TypeInt64, bson.TypeDouble, bson.TypeDecimal128:
		return compareNumbers(a, b)
	case bson.TypeString, bson.TypeSymbol, bson.TypeJavaScript:
		return bytes.Compare(a.StringBytes(), b.StringBytes())
	case bson.TypeEmbeddedDocument, bson.TypeArray:
		return compareElements(a.Elements(), b.Elements())
	case bson.TypeDateTime:
		return cmp.Compare(integerOf(a), integerOf(b))
	case bson.TypeTimestamp:
		return cmp.Compare(uint64(integerOf(a)), uint64(integerOf(b)))
	case bson.TypeBinary, bson.TypeDBPointer:
		return cmp.Or(cmp.Compare(len(a.Data), len(b.Data)), bytes.Compare(a.Data, b.Data))
	case bson.TypeCodeWithScope:
		codeA, scopeA := a.Raw().CodeWithScope()
		codeB, scopeB := b.Raw().CodeWithScope()
		return cmp.Or(cmp.Compare(codeA, codeB), Compare(document.Of(scopeA), document.Of(scopeB)))
	}
	return bytes.Compare(a.Data, b.Data)
}

func compareElements(a, b document.Elements) int {
	for a.Next() {
		if !b.Next() {
			return 1
		}
		if SameBracket(a.Value, b.Value) && !bytes.Equal(a.Name, b.Name) {
			return bytes.Compare(a.Name, b.Name)
		}
		if order := Compare(a.Value, b.Value); order != 0 {
			return order
		}
	}
	if b.Next() {
		return -1
	}
	return 0
}

// integerOf reads an int32, an int64, a date or a timestamp.
func integerOf(v document.Value) int64 {
	if v.Type == bson.TypeInt32 {
		return int64(int32(binary.LittleEndian.Uint32(v.Data)))
	}
	return int64(binary.LittleEndian.Uint64(v.Data))
}

// floatOf reads a double, or rounds an integer to one.
func floatOf(v document.Value) float64 {
	if v.Type == bson.TypeDouble {
		return math.Float64frombits(binary.LittleEndian.Uint64(v.Data))
	}
	return float64(integerOf(v))
}

func isNaN(v document.Value) bool {
	return v.Type == bson.TypeDouble && math.IsNaN(floatOf(v)) || v.Type == bson.TypeDecimal128 && v.Data[15]&0x7C == 0x7C
}

func compareNumbers(a, b document.Value) int {
	switch {
	case a.Type == bson.TypeDecimal128 || b.Type == bson.TypeDecimal128:
		return compareDecimals(a, b)
	case a.Type != bson.TypeDouble && b.Type != bson.TypeDouble:
		return cmp.Compare(integerOf(a), integerOf(b))
	case a.Type == bson.TypeInt64:
		return -compareNumbers(b, a)
	}
	order := cmp.Compare(floatOf(a), floatOf(b))
	if order != 0 || b.Type != bson.TypeInt64 {
		return order
	}
	// The long may have been rounded to the double.
	if floatOf(a) >= math.MaxInt64 {
		return 1
	}
	return cmp.Compare(int64(floatOf(a)), integerOf(b))
}

func compareDecimals(a, b document.Value) int {
	switch nanA, nanB := isNaN(a), isNaN(b); {
	case nanA && nanB:
		return 0
	case nanA:
		return -1
	case nanB:
		return 1
	}
	var x, y apd.Decimal
	setDecimal(&x, a, decimalDigits)
	setDecimal(&y, b, decimalDigits)
	return x.Cmp(&y)
}

const decimalDigits = 34

// setDecimal converts any number, and rounds a double to so many digits.
func setDecimal(number *apd.Decimal, v document.Value, digits int) {
	switch v.Type {
	case bson.TypeDecimal128:
		mongoql.SetDecimal(number, v)
	case bson.TypeDouble:
		// Every text of FormatFloat's parses.
		_, _, _ = number.SetString(strconv.FormatFloat(floatOf(v), 'e', digits-1, 64))
	default:
		number.SetInt64(integerOf(v))
	}
}
