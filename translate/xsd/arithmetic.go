package xsd

import (
	"math"
	"math/bits"

	"github.com/cockroachdb/apd/v3"
)

// promoted returns the space in which two numbers are combined.
func promoted(a, b Number) Space {
	if !a.Valid() || !b.Valid() {
		return None
	}
	return max(a.space, b.space)
}

// Add returns n + other.
func (n Number) Add(other Number) Number {
	space := promoted(n, other)
	switch {
	case space == None:
		return Number{}
	case space >= Float:
		return newFloating(space, n.nearest(space)+other.nearest(space))
	}
	if a, b, scale, ok := align(n, other); ok {
		if sum := a + b; (sum > a) == (b > 0) && sum != math.MinInt64 {
			return newSmall(space, sum, scale)
		}
	}
	var a, b apd.Decimal
	sum := new(apd.Decimal)
	if _, err := apd.BaseContext.Add(sum, n.decimal(&a), other.decimal(&b)); err != nil {
		return Number{}
	}
	return fromBig(space, sum)
}

// Sub returns n - other.
func (n Number) Sub(other Number) Number {
	if space := promoted(n, other); space >= Float {
		return newFloating(space, n.nearest(space)-other.nearest(space))
	}
	return n.Add(other.Neg())
}

// Mul returns n * other.
func (n Number) Mul(other Number) Number {
	space := promoted(n, other)
	switch {
	case space == None:
		return Number{}
	case space >= Float:
		return newFloating(space, n.nearest(space)*other.nearest(space))
	}
	if scale := n.scale + other.scale; n.big == nil && other.big == nil && scale <= maxScale {
		if product, ok := multiply(n.small, other.small); ok {
			return newSmall(space, product, scale)
		}
	}
	var a, b apd.Decimal
	product := new(apd.Decimal)
	if _, err := apd.BaseContext.Mul(product, n.decimal(&a), other.decimal(&b)); err != nil {
		return Number{}
	}
	return fromBig(space, product)
}

func multiply(a, b int64) (product int64, ok bool) {
	high, low := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, high == 0 && low <= math.MaxInt64
}

func magnitude(value int64) uint64 { return uint64(max(value, -value)) }

// align writes two exact numbers at one scale, if they then fit an int64.
func align(x, y Number) (a, b int64, scale uint8, ok bool) {
	switch {
	case x.big != nil || y.big != nil:
		return 0, 0, 0, false
	case x.scale == y.scale:
		return x.small, y.small, x.scale, true
	case x.scale < y.scale:
		a, ok = multiply(x.small, powersOfTen[y.scale-x.scale])
		return a, y.small, y.scale, ok
	default:
		b, ok = multiply(y.small, powersOfTen[x.scale-y.scale])
		return x.small, b, x.scale, ok
	}
}

// Plus returns +n.
func (n Number) Plus() Number {
	n.bare = false
	return n
}

// Neg returns -n.
func (n Number) Neg() Number {
	switch {
	case n.space >= Float:
		return newFloating(n.space, -n.floating())
	case n.big != nil:
		return Number{form: form{space: n.space}, big: new(apd.Decimal).Neg(n.big)}
	default:
		return newSmall(n.space, -n.small, n.scale)
	}
}

// Abs returns the magnitude.
func (n Number) Abs() Number {
	switch {
	case n.space >= Float:
		return newFloating(n.space, math.Abs(n.floating()))
	case n.small < 0 || n.big != nil && n.big.Negative:
		return n.Neg()
	default:
		return n.Plus()
	}
}

// Floor returns the greatest whole number that is not above n, in n's space.
func (n Number) Floor() Number {
	switch {
	case n.space >= Float:
		return newFloating(n.space, math.Floor(n.floating()))
	case n.space != Decimal:
		return n
	case n.big != nil:
		floor := new(apd.Decimal)
		if _, err := apd.BaseContext.Floor(floor, n.big); err != nil {
			return Number{}
		}
		return fromBig(Decimal, floor).asBare()
	}
	whole, fraction := n.split()
	if fraction < 0 {
		whole--
	}
	return Number{form: form{space: Decimal, bare: true}, small: whole}
}

// Ceil returns the least whole number that is not below n, in n's space.
func (n Number) Ceil() Number { return n.Neg().Floor().Neg().asBare() }

// Round returns the nearest whole number, and of two the greater, in n's space.
func (n Number) Round() Number {
	switch {
	case n.space >= Float:
		value := n.floating()
		rounded := math.Floor(value)
		if value-rounded >= 0.5 {
			rounded++
		}
		return newFloating(n.space, math.Copysign(rounded, value))
	case n.space == Decimal:
		return n.Add(newSmall(Decimal, 5, 1)).Floor()
	default:
		return n
	}
}

func (n Number) asBare() Number {
	n.bare = n.space == Decimal
	return n
}
