package xsd

import (
	"bytes"
	"math"
	"strconv"

	"github.com/cockroachdb/apd/v3"
)

// Number is an xsd:integer, decimal, float or double. The zero Number is invalid: it stands for an error,
// and every operation on it gives it back.
//
// An integer or a decimal is exact. It is small / 10^scale where that fits, and big otherwise. small is never
// math.MinInt64, so it can always be negated. For a float or a double, small holds the bits of a float64.
type Number struct {
	form
	small int64
	big   *apd.Decimal
}

// form is a struct of its own because Go keeps a struct in registers only if it has at most four fields.
type form struct {
	space Space
	scale uint8
	// bare marks a decimal that is written without ".0" if it is whole, as SPARQL writes ROUND(2.5).
	bare bool
}

const maxScale = 18

var powersOfTen = func() (powers [maxScale + 1]int64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 10 * powers[i-1]
	}
	return powers
}()

func newSmall(space Space, small int64, scale uint8) Number {
	return Number{form: form{space: space, scale: scale}, small: small}
}

// NewInteger returns an xsd:integer.
func NewInteger(value int64) Number {
	if value == math.MinInt64 {
		return Number{form: form{space: Integer}, big: apd.New(value, 0)}
	}
	return newSmall(Integer, value, 0)
}

// NewDouble returns an xsd:double.
func NewDouble(value float64) Number { return newFloating(Double, value) }

func newFloating(space Space, value float64) Number {
	if space == Float {
		value = float64(float32(value))
	}
	return newSmall(space, int64(math.Float64bits(value)), 0)
}

func fromBig(space Space, value *apd.Decimal) Number {
	switch {
	case value.IsZero():
		return newSmall(space, 0, 0)
	case !value.Coeff.IsInt64() || value.Exponent > 0 || value.Exponent < -maxScale:
		return Number{form: form{space: space}, big: value}
	default:
		return newSmall(space, int64(value.Sign())*value.Coeff.Int64(), uint8(-value.Exponent))
	}
}

// Valid reports whether n is a number rather than an error.
func (n Number) Valid() bool { return n.space != None }

// Space returns Integer, Decimal, Float or Double, or None for an error.
func (n Number) Space() Space { return n.space }

// IsNaN reports whether n is the float or double NaN.
func (n Number) IsNaN() bool { return n.space >= Float && math.IsNaN(n.floating()) }

// Truth returns the effective boolean value: false for zero, NaN and an invalid number.
func (n Number) Truth() bool {
	if n.space >= Float {
		return n.floating() != 0 && !n.IsNaN()
	}
	return n.small != 0 || n.big != nil
}

func (n Number) floating() float64 { return math.Float64frombits(uint64(n.small)) }

// decimal returns an exact number in apd's form, which it may build in scratch.
func (n Number) decimal(scratch *apd.Decimal) *apd.Decimal {
	if n.big != nil {
		return n.big
	}
	return scratch.SetFinite(n.small, -int32(n.scale))
}

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

func cutDigits(text []byte) (digits, rest []byte) {
	end := 0
	for end < len(text) && text[end]-'0' <= 9 {
		end++
	}
	return text[:end], text[end:]
}

// cutDecimal takes "12", "12.", ".5" or "12.5" from the front of text.
func cutDecimal(text []byte) (whole, fraction, rest []byte, ok bool) {
	whole, rest = cutDigits(text)
	if len(rest) > 0 && rest[0] == '.' {
		fraction, rest = cutDigits(rest[1:])
	}
	return whole, fraction, rest, len(whole)+len(fraction) > 0
}

func trimZeros(digits []byte) []byte {
	for len(digits) > 0 && digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	return digits
}

// accumulate appends digits to a value. The caller knows that the result fits.
func accumulate(value int64, digits []byte) int64 {
	for _, digit := range digits {
		value = 10*value + int64(digit-'0')
	}
	return value
}

// parseDigits reads the commonest form, a few digits and nothing else, in one pass.
func parseDigits(lexical []byte) (value int64, ok bool) {
	for _, b := range lexical {
		if b-'0' > 9 {
			return 0, false
		}
		value = 10*value + int64(b-'0')
	}
	return value, 0 < len(lexical) && len(lexical) <= maxScale
}

func parseExact(lexical []byte, space Space) Number {
	if value, ok := parseDigits(lexical); ok {
		return newSmall(space, value, 0)
	}
	unsigned, negative := cutSign(lexical)
	whole, fraction, rest, ok := cutDecimal(unsigned)
	if !ok || len(rest) > 0 || space == Integer && len(whole) != len(unsigned) {
		return Number{}
	}
	fraction = trimZeros(fraction)
	n := newSmall(space, 0, uint8(len(fraction)))
	if len(whole)+len(fraction) <= maxScale {
		n.small = accumulate(accumulate(0, whole), fraction)
	} else {
		n = parseLong(whole, fraction, space)
	}
	if negative {
		return n.Neg()
	}
	return n
}

// parseLong reads digits that may not fit an int64.
func parseLong(whole, fraction []byte, space Space) Number {
	var buffer [64]byte
	digits := append(append(buffer[:0], whole...), fraction...)
	if len(digits) > apd.MaxExponent {
		return Number{}
	}
	if len(fraction) <= maxScale && len(digits) <= maxScale+1 {
		if small, err := strconv.ParseInt(string(digits), 10, 64); err == nil {
			return newSmall(space, small, uint8(len(fraction)))
		}
	}
	value := &apd.Decimal{Exponent: -int32(len(fraction))}
	value.Coeff.SetString(string(digits), 10)
	return fromBig(space, value)
}

func parseFloating(lexical []byte, space Space) Number {
	unsigned, _ := cutSign(lexical)
	_, _, rest, ok := cutDecimal(unsigned)
	if ok && len(rest) > 0 && rest[0]|0x20 == 'e' {
		var exponent []byte
		rest, _ = cutSign(rest[1:])
		exponent, rest = cutDigits(rest)
		ok = len(exponent) > 0
	}
	if (!ok || len(rest) > 0) && string(unsigned) != "INF" && string(lexical) != "NaN" {
		return Number{}
	}
	// The only error left is overflow, and then the value is the infinity that XML Schema asks for.
	value, _ := strconv.ParseFloat(string(lexical), bitSize(space))
	return newFloating(space, value)
}

func bitSize(space Space) int {
	if space == Float {
		return 32
	}
	return 64
}

// Append appends the canonical form of XML Schema 1.0: "2", "2.0" or "2.0E0".
func (n Number) Append(dst []byte) []byte {
	if n.space >= Float {
		return n.appendScientific(dst)
	}
	start := len(dst)
	dst = n.appendExact(dst)
	if n.space == Decimal && !n.bare && bytes.IndexByte(dst[start:], '.') < 0 {
		dst = append(dst, ".0"...)
	}
	return dst
}

// String returns the canonical form.
func (n Number) String() string { return string(n.Append(nil)) }

// appendExact appends an exact number with no needless zero or point.
func (n Number) appendExact(dst []byte) []byte {
	switch {
	case n.big != nil:
		if dst = n.big.Append(dst, 'f'); n.big.Exponent >= 0 {
			return dst
		}
	case n.scale == 0:
		return strconv.AppendInt(dst, n.small, 10)
	default:
		if n.small < 0 {
			dst = append(dst, '-')
		}
		magnitude, unit := max(n.small, -n.small), powersOfTen[n.scale]
		dst = strconv.AppendInt(dst, magnitude/unit, 10)
		point := len(dst)
		// Adding the unit pads the fraction with zeros, behind a 1 that becomes the point.
		dst = strconv.AppendInt(dst, unit+magnitude%unit, 10)
		dst[point] = '.'
	}
	return bytes.TrimSuffix(trimZeros(dst), []byte("."))
}

func (n Number) appendScientific(dst []byte) []byte {
	value := n.floating()
	switch {
	case math.IsNaN(value):
		return append(dst, "NaN"...)
	case math.IsInf(value, 1):
		return append(dst, "INF"...)
	case math.IsInf(value, -1):
		return append(dst, "-INF"...)
	}
	var buffer [32]byte
	mantissa, exponent, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], value, 'E', -1, bitSize(n.space)), []byte("E"))
	if dst = append(dst, mantissa...); bytes.IndexByte(mantissa, '.') < 0 {
		dst = append(dst, ".0"...)
	}
	dst = append(dst, 'E')
	digits, negative := cutSign(exponent)
	if negative {
		dst = append(dst, '-')
	}
	return strconv.AppendInt(dst, accumulate(0, digits), 10)
}
