package mongoql

import (
	"encoding/binary"
	"math"

	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// IsNumber reports whether the type is one of the four that compare with each other by value.
func IsNumber(t bson.Type) bool {
	return t == bson.TypeInt32 || t == bson.TypeInt64 || t == bson.TypeDouble || t == bson.TypeDecimal128
}

// SetDecimal sets number to the value of a decimal128, without allocating.
func SetDecimal(number *apd.Decimal, v document.Value) {
	const exponentBias, highCoefficientBits = 6176, 49
	low, high := binary.LittleEndian.Uint64(v.Data), binary.LittleEndian.Uint64(v.Data[8:])
	number.SetInt64(0)
	number.Negative = high>>63 == 1
	switch combination := high >> 58 & 0b11111; {
	case combination == 0b11111:
		number.Form = apd.NaN
	case combination == 0b11110:
		number.Form = apd.Infinite
	case combination < 0b11000: // The other forms exceed 34 digits, and count as zero.
		var lower apd.BigInt
		number.Exponent = int32(high>>highCoefficientBits&0x3FFF) - exponentBias
		number.Coeff.SetUint64(high & (1<<highCoefficientBits - 1))
		number.Coeff.Add(number.Coeff.Lsh(&number.Coeff, 64), lower.SetUint64(low))
	}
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
		var number, integral, fraction apd.Decimal
		if SetDecimal(&number, v); number.Form == apd.Finite {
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
