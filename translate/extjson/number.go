package extjson

import (
	"encoding/binary"
	"errors"
	"math"
	"strconv"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// exactDigits is the most digits that always fit an int64.
const exactDigits = 18

// powersOfTen are exact as doubles.
var powersOfTen = [exactDigits + 1]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
}

// numeral is a decimal number without its exponent. The coefficient overflows beyond exactDigits.
type numeral struct {
	negative         bool
	coefficient      uint64
	digits, fraction int
}

// scanNumeral reads a sign, digits and a fraction, each as far as it is there.
func scanNumeral(text []byte, at int) (n numeral, end int) {
	if at < len(text) && (text[at] == '-' || text[at] == '+') {
		n.negative = text[at] == '-'
		at++
	}
	n.coefficient, end = scanDigits(text, at, 0)
	n.digits = end - at
	if point := end; n.digits > 0 && point+1 < len(text) && text[point] == '.' && isDigit(text[point+1]) {
		n.coefficient, end = scanDigits(text, point+1, n.coefficient)
		n.fraction = end - point - 1
		n.digits += n.fraction
	}
	return n, end
}

func scanDigits(text []byte, at int, sum uint64) (uint64, int) {
	for ; at < len(text) && isDigit(text[at]); at++ {
		sum = sum*10 + uint64(text[at]-'0')
	}
	return sum, at
}

func (p *Parser) number() (bson.Type, error) {
	start := p.at
	n, end := scanNumeral(p.text, start)
	p.at = end
	switch whole := n.digits - n.fraction; {
	case whole == 0:
		return bson.TypeDouble, p.infinity(n.negative)
	case whole > 1 && p.text[end-n.digits-min(n.fraction, 1)] == '0':
		return 0, &Error{Offset: start, Cause: errors.New("a number cannot start with 0: write it in quotes")}
	case end < len(p.text) && p.text[end]|0x20 == 'e':
		if err := p.exponent(); err != nil {
			return 0, err
		}
	case n.fraction == 0:
		return p.integer(n, p.text[start:end]), nil
	case n.digits <= exactDigits && n.coefficient < 1<<53:
		// Both operands are exact, so the quotient is rounded correctly.
		p.out = appendDouble(p.out, float64(n.coefficient)/powersOfTen[n.fraction], n.negative)
		return bson.TypeDouble, nil
	}
	// The syntax is checked, and a number out of range is an infinity, as in JavaScript.
	f, _ := strconv.ParseFloat(string(p.text[start:p.at]), 64)
	p.out = appendDouble(p.out, f, false)
	return bson.TypeDouble, nil
}

func (p *Parser) infinity(negative bool) error {
	if !p.accept("Infinity") {
		return p.expected("a digit")
	}
	p.out = appendDouble(p.out, math.Inf(1), negative)
	return nil
}

func (p *Parser) exponent() error {
	if p.at++; !p.accept("-") {
		p.accept("+")
	}
	start := p.at
	if _, p.at = scanDigits(p.text, start, 0); p.at == start {
		return p.expected("a digit")
	}
	return nil
}

// integer writes the narrowest type that keeps every digit.
func (p *Parser) integer(n numeral, text []byte) bson.Type {
	value := int64(n.coefficient)
	if n.negative {
		value = -value
	}
	if n.digits > exactDigits {
		var err error
		if value, err = strconv.ParseInt(string(text), 10, 64); err != nil {
			return p.hugeInteger(text)
		}
	}
	if value == int64(int32(value)) {
		p.out = binary.LittleEndian.AppendUint32(p.out, uint32(value))
		return bson.TypeInt32
	}
	p.out = appendInt64(p.out, value)
	return bson.TypeInt64
}

func (p *Parser) hugeInteger(text []byte) bson.Type {
	if out, ok := appendDecimal(p.out, text); ok {
		p.out = out
		return bson.TypeDecimal128
	}
	p.out = appendString(p.out, text)
	return bson.TypeString
}

func appendInt64(dst []byte, n int64) []byte { return binary.LittleEndian.AppendUint64(dst, uint64(n)) }

func appendDouble(dst []byte, f float64, negate bool) []byte {
	switch {
	case math.IsNaN(f):
		const quietNaN = 0x7FF8 << 48 // the one that MongoDB stores; Go's has a payload
		return appendInt64(dst, quietNaN)
	case negate:
		f = -f
	}
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(f))
}

// appendDecimal fails for a text that no decimal128 holds exactly.
func appendDecimal(dst, text []byte) ([]byte, bool) {
	if n, end := scanNumeral(text, 0); end == len(text) && n.digits > 0 && n.digits <= exactDigits {
		high := uint64(-n.fraction-bson.MinDecimal128Exp) << 49
		if n.negative {
			high |= 1 << 63
		}
		return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, n.coefficient), high), true
	}
	// The driver takes quadratic time, and no decimal128 needs more digits than twice its range of exponents.
	if len(text) > 2*bson.MaxDecimal128Exp {
		return dst, false
	}
	decimal, err := bson.ParseDecimal128(string(text))
	if err != nil {
		return dst, false
	}
	high, low := decimal.GetBytes()
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, low), high), true
}
