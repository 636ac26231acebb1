package xsd

import (
	"cmp"
	"math"
	"strconv"

	"github.com/cockroachdb/apd/v3"
)

// To converts n to a numeric space as an XPath cast does. An integer is cut toward zero; NaN and the infinities
// have no exact value.
func (n Number) To(space Space) Number {
	switch {
	case !n.Valid():
		return n
	case space >= Float:
		return newFloating(space, n.nearest(space))
	case n.space >= Float:
		return n.exactFromFloating(space)
	case space == Integer && n.Compare(NewInteger(0)) == Less:
		n = n.Ceil()
	case space == Integer:
		n = n.Floor()
	}
	n.space, n.bare = space, false
	return n
}

// exactFromFloating keeps every digit of a whole number, and else the shortest digits that identify the value,
// so that 0.1e0 becomes 0.1.
func (n Number) exactFromFloating(space Space) Number {
	value, precision := n.floating(), -1
	if whole := math.Trunc(value); space == Integer || whole == value {
		value, precision = whole, 0
	}
	var buffer [32]byte
	return parseExact(strconv.AppendFloat(buffer[:0], value, 'f', precision, bitSize(n.space)), space)
}

// Float64 returns the nearest double.
func (n Number) Float64() float64 { return n.nearest(Double) }

// nearest returns a float64 from which newFloating gets the nearest value in the space, rounding only once.
func (n Number) nearest(space Space) float64 {
	switch {
	case n.space >= Float:
		return n.floating()
	case n.scale == 0 && n.big == nil && space == Float:
		return float64(float32(n.small))
	case n.scale == 0 && n.big == nil:
		return float64(n.small)
	case space == Double && n.isDoubleRatio():
		return float64(n.small) / float64(powersOfTen[n.scale])
	}
	var buffer [48]byte
	value, _ := strconv.ParseFloat(string(n.appendExact(buffer[:0])), bitSize(space))
	return value
}

// isDoubleRatio reports whether doubles hold both small and 10^scale exactly.
func (n Number) isDoubleRatio() bool { return n.big == nil && max(n.small, -n.small) <= 1<<53 }

// Compare compares two numbers after type promotion.
func (n Number) Compare(other Number) Order {
	if !n.Valid() || !other.Valid() {
		return Unknown
	}
	if n.form == other.form && n.space < Float && n.big == nil && other.big == nil {
		return orderOf(cmp.Compare(n.small, other.small))
	}
	if space := max(n.space, other.space); space >= Float {
		a, b := n.nearest(space), other.nearest(space)
		if math.IsNaN(a) || math.IsNaN(b) {
			return Unordered
		}
		return orderOf(cmp.Compare(a, b))
	}
	if n.big != nil || other.big != nil {
		var a, b apd.Decimal
		return orderOf(n.decimal(&a).Cmp(other.decimal(&b)))
	}
	if a, b, _, ok := align(n, other); ok {
		return orderOf(cmp.Compare(a, b))
	}
	wholeA, fractionA := n.split()
	wholeB, fractionB := other.split()
	return orderOf(cmp.Or(cmp.Compare(wholeA, wholeB), cmp.Compare(fractionA, fractionB)))
}

// split returns a small number's whole part, and its fraction in units of 10^-maxScale.
func (n Number) split() (whole, fraction int64) {
	unit := powersOfTen[n.scale]
	return n.small / unit, n.small % unit * powersOfTen[maxScale-n.scale]
}
