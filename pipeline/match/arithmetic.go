package match

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// arithmetic is an operation in each of the types to which its operands are widened.
type arithmetic struct {
	// neutral is the result for no operands.
	neutral int32
	// integers is nil where the result is always a double.
	integers func(z, x, y *big.Int) *big.Int
	doubles  func(x, y float64) float64
	decimals func(c *apd.Context, z, x, y *apd.Decimal) (apd.Condition, error)
	divides  bool
	// dates gives the type of the result, by which of the operands are dates.
	dates map[[2]bool]bson.Type
}

var (
	addition = arithmetic{
		integers: (*big.Int).Add, doubles: func(x, y float64) float64 { return x + y }, decimals: (*apd.Context).Add,
		dates: map[[2]bool]bson.Type{{true, false}: bson.TypeDateTime, {false, true}: bson.TypeDateTime},
	}
	subtraction = arithmetic{
		integers: (*big.Int).Sub, doubles: func(x, y float64) float64 { return x - y }, decimals: (*apd.Context).Sub,
		dates: map[[2]bool]bson.Type{{true, false}: bson.TypeDateTime, {true, true}: bson.TypeInt64},
	}
	multiplication = arithmetic{
		neutral: 1, integers: (*big.Int).Mul, doubles: func(x, y float64) float64 { return x * y }, decimals: (*apd.Context).Mul,
	}
	division  = arithmetic{divides: true, doubles: func(x, y float64) float64 { return x / y }, decimals: (*apd.Context).Quo}
	remainder = arithmetic{divides: true, integers: (*big.Int).Rem, doubles: math.Mod, decimals: (*apd.Context).Rem}

	decimalContext = apd.Context{Precision: decimalDigits, MaxExponent: 6144, MinExponent: -6143, Rounding: apd.RoundHalfEven}
	zero           = mongoql.ValueOf(int32(0))
)

func absolute(a []document.Value) (document.Value, error) {
	if mongoql.IsNumber(a[0].Type) && Compare(a[0], zero) < 0 {
		return subtraction.apply(zero, a[0])
	}
	return multiplication.fold(a)
}

func (op *arithmetic) fold(a []document.Value) (total document.Value, err error) {
	if total = mongoql.ValueOf(op.neutral); len(a) > 1 {
		total, a = a[0], a[1:]
	}
	for _, v := range a {
		if total, err = op.apply(total, v); err != nil {
			break
		}
	}
	return total, err
}

func (op *arithmetic) apply(x, y document.Value) (document.Value, error) {
	either := func(t bson.Type) bool { return x.Type == t || y.Type == t }
	switch {
	case either(bson.TypeDateTime) && op.dates != nil:
		return op.applyToDates(x, y)
	case !mongoql.IsNumber(x.Type):
		return refuse(x)
	case !mongoql.IsNumber(y.Type):
		return refuse(y)
	case op.divides && !mongoql.Truthy(y):
		return null, errors.New("cannot divide by zero")
	case either(bson.TypeDecimal128):
		return op.applyToDecimals(x, y)
	case !either(bson.TypeDouble) && op.integers != nil:
		if z := op.integers(new(big.Int), big.NewInt(integerOf(x)), big.NewInt(integerOf(y))); z.IsInt64() {
			if either(bson.TypeInt64) {
				return result(z.Int64())
			}
			return result(int(z.Int64()))
		}
	}
	return result(op.doubles(floatOf(x), floatOf(y)))
}

func (op *arithmetic) applyToDecimals(x, y document.Value) (document.Value, error) {
	const doubleDigits = 15
	var a, b, z apd.Decimal
	setDecimal(&a, x, doubleDigits)
	setDecimal(&b, y, doubleDigits)
	if _, err := op.decimals(&decimalContext, &z, &a, &b); err != nil {
		return null, fmt.Errorf("failed: %w", err)
	}
	if z.Form == apd.NaN {
		z.Negative = false
	}
	number, err := bson.ParseDecimal128(z.String())
	return mongoql.ValueOf(number), err
}

func (op *arithmetic) applyToDates(x, y document.Value) (document.Value, error) {
	resultType := op.dates[[2]bool{x.Type == bson.TypeDateTime, y.Type == bson.TypeDateTime}]
	var milliseconds [2]*big.Int
	for i, v := range []document.Value{x, y} {
		if v.Type == bson.TypeDateTime {
			v.Type = bson.TypeInt64
		}
		integer, whole, _ := mongoql.Truncate(v)
		if !whole || resultType == 0 {
			return null, errors.New("cannot combine these values: a date takes whole milliseconds")
		}
		milliseconds[i] = big.NewInt(integer)
	}
	z := op.integers(new(big.Int), milliseconds[0], milliseconds[1])
	return document.Value{Type: resultType, Data: mongoql.ValueOf(z.Int64()).Data}, nil
}
