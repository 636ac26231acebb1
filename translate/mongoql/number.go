package mongoql

import (
	"math"

	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// IsNumber reports whether the type is one of the four that compare with each other by value.
func IsNumber(t bson.Type) bool {
	return t == bson.TypeInt32 || t == bson.TypeInt64 || t == bson.TypeDouble || t == bson.TypeDecimal128
}

// Decimal returns the value of a decimal128.
func Decimal(v document.Value) *apd.Decimal {
	number, _, err := apd.NewFromString(v.Raw().Decimal128().String())
	if err != nil {
		return &apd.Decimal{Form: apd.NaN}
	}
	return number
}

// Truncate rounds a number toward zero, and reports whether it was whole. It fails outside the range of int64.
func Truncate(v document.Value) (integer int64, whole, ok bool) {
	switch v.Type {
	case bson.TypeInt32, bson.TypeInt64:
		return v.Raw().AsInt64(), true, true
	case bson.TypeDouble:
		if number := v.Raw().Double(); number >= math.MinInt64 && number < math.MaxInt64 {
			return int64(number), number == math.Trunc(number), true
		}
	case bson.TypeDecimal128:
		if number := Decimal(v); number.Form == apd.Finite {
			var integral, fraction apd.Decimal
			number.Modf(&integral, &fraction)
			integer, err := integral.Int64()
			return integer, fraction.IsZero() && err == nil, err == nil
		}
	}
	return 0, false, false
}

func wholeNumber(v document.Value) (int64, bool) {
	integer, whole, _ := Truncate(v)
	return integer, whole
}

// Truthy reports whether the server takes v for true: all but false, zero, null, undefined and a missing value.
func Truthy(v document.Value) bool {
	if v.Type == bson.TypeBoolean {
		return v.Data[0] != 0
	}
	integer, whole := wholeNumber(v)
	return !v.IsAbsent() && (integer != 0 || !whole)
}
