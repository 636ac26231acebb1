package xsd

// The keys of one space compare, as bytes, in the order of their values, and none is a prefix of another.
//
// A number's key is its nearest double, which settles nearly every comparison in 8 bytes, and then a byte that
// tells whether the number is below, at or above that double. Only a number that is not at it adds its digits:
//
//	1, 1.0, 1e0   double(1)    at
//	0.1           double(0.1)  below  exponent -1  "1"
//	0.1e0         double(0.1)  at

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
)

// AppendKey appends a key that orders numbers by exact value, whatever their spaces, with NaN last.
func (n Number) AppendKey(dst []byte) []byte {
	nearest := n.Float64()
	side := 0
	if n.space < Float {
		side = n.sideOf(nearest)
	}
	dst = append(binary.BigEndian.AppendUint64(dst, orderedBits(nearest)), byte(1+side))
	if side == 0 {
		return dst
	}
	return n.appendDigitsKey(dst)
}

func orderedBits(value float64) uint64 {
	switch {
	case math.IsNaN(value):
		return math.MaxUint64
	case value < 0:
		return ^math.Float64bits(value)
	default:
		return math.Float64bits(value) | 1<<63
	}
}

// sideOf compares an exact number with its nearest double.
func (n Number) sideOf(nearest float64) int {
	switch {
	case n.isDoubleRatio():
		// The fused operation rounds once, so its sign is that of the true difference.
		return cmp.Compare(math.FMA(-nearest, float64(powersOfTen[n.scale]), float64(n.small)), 0)
	case n.big == nil:
		return cmp.Compare(n.small, 0) * compareScaled(magnitude(n.small), uint64(powersOfTen[n.scale]), math.Abs(nearest))
	case math.IsInf(nearest, 0):
		return -n.big.Sign()
	}
	exact, _ := new(big.Rat).SetString(n.big.Text('f'))
	return exact.Cmp(new(big.Rat).SetFloat64(nearest))
}

// compareScaled compares digits / unit with a double that is close to it, in 128-bit integers.
func compareScaled(digits, unit uint64, nearest float64) int {
	fraction, exponent := math.Frexp(nearest)
	mantissa, shift := uint64(math.Ldexp(fraction, 53)), 53-exponent
	if shift < 0 {
		mantissa, shift = mantissa<<-shift, 0
	}
	high, low := bits.Mul64(mantissa, unit)
	return cmp.Or(cmp.Compare(digits>>(64-shift), high), cmp.Compare(digits<<shift, low))
}

// appendDigitsKey orders exact numbers of one sign.
func (n Number) appendDigitsKey(dst []byte) []byte {
	var buffer [48]byte
	text, negative := cutSign(n.appendExact(buffer[:0]))
	whole, fraction, _, _ := cutDecimal(text)
	exponent := len(whole)
	if whole[0] == '0' {
		significant := bytes.TrimLeft(fraction, "0")
		exponent, whole, fraction = len(significant)-len(fraction), nil, significant
	}
	start := len(dst)
	dst = binary.BigEndian.AppendUint32(dst, uint32(exponent)^1<<31)
	dst = append(append(append(dst, whole...), fraction...), 0)
	if negative {
		for i := start; i < len(dst); i++ {
			dst[i] = ^dst[i]
		}
	}
	return dst
}

func (m *Moment) appendKey(dst []byte) []byte {
	year, second := m.instant(0)
	dst = binary.BigEndian.AppendUint64(dst, uint64(year)^1<<63)
	dst = binary.BigEndian.AppendUint32(dst, uint32(second))
	return append(append(dst, m.fraction...), 0)
}

func (d *duration) appendKey(dst []byte) []byte {
	return NewInteger(d.months).AppendKey(d.secondsFrom(durationStarts[0]).AppendKey(dst))
}
