package records

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/decimal128"

	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// native finds out whether the literals of one datatype fit a native type exactly.
type native interface {
	// admit reports whether the type can hold this value as well as those before it.
	admit(lexical []byte) bool
	// settle returns the type, and the Field.Native for the values admitted.
	settle() (arrow.DataType, func(dst, lexical []byte) []byte)
}

// newNative returns nil for a datatype whose literals stay text.
func newNative(datatype string) native {
	switch xsd.Lookup(datatype).Space {
	case xsd.Integer:
		return &integers{}
	case xsd.Decimal:
		return &decimals{}
	case xsd.Double:
		return floats{bits: 64}
	case xsd.Float:
		return floats{bits: 32}
	case xsd.Boolean:
		return booleans{}
	case xsd.DateTime:
		return &instants{}
	case xsd.Date:
		return dates{}
	default:
		return nil
	}
}

type booleans struct{}

func (booleans) admit(lexical []byte) bool {
	_, ok := xsd.ParseBoolean(lexical)
	return ok
}

func (booleans) settle() (arrow.DataType, func(dst, lexical []byte) []byte) {
	return arrow.FixedWidthTypes.Boolean, func(dst, lexical []byte) []byte {
		if value, _ := xsd.ParseBoolean(lexical); value {
			return append(dst, 1)
		}
		return append(dst, 0)
	}
}

// decimals holds the most digits seen on either side of the point.
type decimals struct{ whole, scale int }

const decimalDigits = 38

func splitDecimal(lexical []byte) (whole, fraction []byte, ok bool) {
	if len(lexical) > 0 && (lexical[0] == '-' || lexical[0] == '+') {
		lexical = lexical[1:]
	}
	whole, fraction, _ = bytes.Cut(lexical, []byte("."))
	return whole, fraction, len(whole)+len(fraction) > 0 && allDigits(whole) && allDigits(fraction)
}

func allDigits(text []byte) bool {
	for _, b := range text {
		if b < '0' || b > '9' {
			return false
		}
	}
	return true
}

func (d *decimals) admit(lexical []byte) bool {
	whole, fraction, ok := splitDecimal(lexical)
	d.whole, d.scale = max(d.whole, len(bytes.TrimLeft(whole, "0"))), max(d.scale, len(fraction))
	return ok && d.whole+d.scale <= decimalDigits
}

func (d *decimals) settle() (arrow.DataType, func(dst, lexical []byte) []byte) {
	return &arrow.Decimal128Type{Precision: decimalDigits, Scale: int32(d.scale)}, d.append
}

func (d *decimals) append(dst, lexical []byte) []byte {
	whole, fraction, _ := splitDecimal(lexical)
	var number wideInteger
	for _, digits := range [][]byte{whole, fraction} {
		for _, digit := range digits {
			number.push(digit - '0')
		}
	}
	for range d.scale - len(fraction) {
		number.push(0)
	}
	signed := decimal128.New(int64(number.high), number.low)
	if lexical[0] == '-' {
		signed = signed.Negate()
	}
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, signed.LowBits()), uint64(signed.HighBits()))
}

// wideInteger stands in for decimal128's own arithmetic, which allocates big integers.
type wideInteger struct{ high, low uint64 }

func (w *wideInteger) push(digit byte) {
	overflow, low := bits.Mul64(w.low, 10)
	low, carry := bits.Add64(low, uint64(digit), 0)
	w.high, w.low = w.high*10+overflow+carry, low
}

// integers are int64, or decimals once one is too large. A spelling such as "007" is often a code, and stays text.
type integers struct {
	decimals
	wide bool
}

func (n *integers) admit(lexical []byte) bool {
	digits := bytes.TrimPrefix(lexical, []byte("-"))
	if len(digits) == 0 || !allDigits(digits) || digits[0] == '0' && len(lexical) > 1 {
		return false
	}
	if len(digits) > 18 && !n.wide {
		_, err := strconv.ParseInt(string(lexical), 10, 64)
		n.wide = err != nil
	}
	return len(digits) <= decimalDigits
}

func (n *integers) settle() (arrow.DataType, func(dst, lexical []byte) []byte) {
	if n.wide {
		return n.decimals.settle()
	}
	return arrow.PrimitiveTypes.Int64, func(dst, lexical []byte) []byte {
		number, _ := strconv.ParseInt(string(lexical), 10, 64)
		return binary.LittleEndian.AppendUint64(dst, uint64(number))
	}
}

type floats struct{ bits int }

func (f floats) admit(lexical []byte) bool {
	switch string(lexical) {
	case "INF", "+INF", "-INF", "NaN":
		return true
	}
	// ParseFloat alone also takes "infinity" and hexadecimal.
	_, err := strconv.ParseFloat(string(lexical), f.bits)
	return err == nil && len(bytes.Trim(lexical, "0123456789+-.eE")) == 0
}

func (f floats) settle() (arrow.DataType, func(dst, lexical []byte) []byte) {
	if f.bits == 32 {
		return arrow.PrimitiveTypes.Float32, func(dst, lexical []byte) []byte {
			number, _ := strconv.ParseFloat(string(lexical), 32)
			return binary.LittleEndian.AppendUint32(dst, math.Float32bits(float32(number)))
		}
	}
	return arrow.PrimitiveTypes.Float64, func(dst, lexical []byte) []byte {
		number, _ := strconv.ParseFloat(string(lexical), 64)
		return binary.LittleEndian.AppendUint64(dst, math.Float64bits(number))
	}
}

// instants are all in UTC or all without a zone, since a timestamp has nowhere to keep an offset.
type instants struct{ zoned, local bool }

func parseInstant(lexical []byte) (instant time.Time, zoned, ok bool) {
	const seconds = "2006-01-02T15:04:05"
	if lexical, zoned = bytes.CutSuffix(lexical, []byte("Z")); !zoned {
		lexical, zoned = bytes.CutSuffix(lexical, []byte("+00:00"))
	}
	// Parse alone also takes a one-digit hour and a comma, and drops digits.
	if len(lexical) < len(seconds) || lexical[len("2006-01-02T15")] != ':' {
		return instant, zoned, false
	}
	fraction := bytes.TrimRight(lexical[len(seconds):], "0")
	instant, err := time.Parse(seconds, string(lexical))
	return instant, zoned, err == nil && instant.Year() > 0 && len(fraction) <= len(".000001") && !bytes.ContainsRune(fraction, ',')
}

func (t *instants) admit(lexical []byte) bool {
	_, zoned, ok := parseInstant(lexical)
	t.zoned, t.local = t.zoned || zoned, t.local || !zoned
	return ok && t.zoned != t.local
}

func (t *instants) settle() (arrow.DataType, func(dst, lexical []byte) []byte) {
	dataType := &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "UTC"}
	if t.local {
		dataType.TimeZone = ""
	}
	return dataType, func(dst, lexical []byte) []byte {
		instant, _, _ := parseInstant(lexical)
		return binary.LittleEndian.AppendUint64(dst, uint64(instant.UnixMicro()))
	}
}

type dates struct{}

func (dates) admit(lexical []byte) bool {
	day, err := time.Parse(time.DateOnly, string(lexical))
	return err == nil && day.Year() > 0
}

func (dates) settle() (arrow.DataType, func(dst, lexical []byte) []byte) {
	return arrow.FixedWidthTypes.Date32, func(dst, lexical []byte) []byte {
		day, _ := time.Parse(time.DateOnly, string(lexical))
		return binary.LittleEndian.AppendUint32(dst, uint32(day.Unix()/(24*60*60)))
	}
}
