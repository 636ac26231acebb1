package xsd

import (
	"math/bits"

	"github.com/cockroachdb/apd/v3"
)

const (
	// quotientDigits is the number of digits kept of a quotient that never ends. It is Oxigraph's.
	quotientDigits = maxScale
	// Below 10^tinyExponent those digits count from the first significant one, not from the point.
	tinyExponent = -9
)

// Div returns n / other. The quotient of exact numbers is a decimal, and division by an exact zero is an error.
//
// A quotient with finitely many digits is exact. Any other is cut toward zero after 18 fractional digits or,
// if it is below 10^-9, after 18 significant digits.
func (n Number) Div(other Number) Number {
	space := promoted(n, other)
	switch {
	case space >= Float:
		return newFloating(space, n.nearest(space)/other.nearest(space))
	case space == None || !other.Truth():
		return Number{}
	}
	if a, b, _, ok := align(n, other); ok {
		if quotient := divideSmall(magnitude(a), magnitude(b), (a < 0) != (b < 0)); quotient.Valid() {
			return quotient
		}
	}
	var a, b apd.Decimal
	return divideBig(n.decimal(&a), other.decimal(&b))
}

// divideSmall gives up if the quotient needs more than quotientDigits fractional digits.
func divideSmall(a, b uint64, negative bool) Number {
	high, low := bits.Mul64(a%b, uint64(powersOfTen[quotientDigits]))
	digits, remainder := bits.Div64(high, low, b)
	whole, fraction, scale := int64(a/b), int64(digits), quotientDigits
	if remainder != 0 && (terminates(a, b) || whole == 0 && fraction < powersOfTen[quotientDigits+tinyExponent]) {
		return Number{}
	}
	// Constant divisors compile to multiplications.
	for scale >= 4 && fraction%10_000 == 0 {
		fraction, scale = fraction/10_000, scale-4
	}
	for scale >= 1 && fraction%10 == 0 {
		fraction, scale = fraction/10, scale-1
	}
	if negative {
		whole, fraction = -whole, -fraction
	}
	return NewInteger(whole).Add(newSmall(Decimal, fraction, uint8(scale)))
}

// terminates reports whether a / b has finitely many decimal digits.
func terminates(a, b uint64) bool {
	for b >>= bits.TrailingZeros64(b); b%5 == 0; {
		b /= 5
	}
	return a%b == 0
}

func divideBig(a, b *apd.Decimal) Number {
	// A quotient that ends gains a digit for each factor 2 or 5 of b, and b has under four for each of its digits.
	precision := a.NumDigits() + 4*b.NumDigits() + max(0, leadingExponent(a)-leadingExponent(b)) + quotientDigits + 1
	context := apd.BaseContext.WithPrecision(uint32(precision))
	context.Rounding = apd.RoundDown
	quotient := new(apd.Decimal)
	condition, err := context.Quo(quotient, a, b)
	if err == nil && condition.Inexact() {
		last := int64(-quotientDigits)
		if leading := leadingExponent(quotient); leading < tinyExponent {
			last += leading + 1
		}
		_, err = context.Quantize(quotient, quotient, int32(last))
	}
	if err != nil {
		return Number{}
	}
	// Reading the digits back drops the zeros that fill the precision.
	return parseExact(quotient.Append(nil, 'f'), Decimal)
}

// leadingExponent returns the power of ten of the first significant digit.
func leadingExponent(value *apd.Decimal) int64 { return value.NumDigits() + int64(value.Exponent) - 1 }
