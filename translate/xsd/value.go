package xsd

import "bytes"

// Order is the outcome of comparing two values.
type Order uint8

// The outcomes.
const (
	Less Order = iota
	Equal
	Greater
	// Unordered is the outcome with NaN: the values differ, and neither is less.
	Unordered
	// Different values are not equal, and to ask for their order is an error.
	Different
	// Unknown makes every comparison an error.
	Unknown
)

func orderOf(sign int) Order { return Order(sign + 1) }

// Value is the value of a literal. Space tells which field holds it.
type Value struct {
	Space    Space
	Boolean  bool
	Number   Number
	Text     []byte
	Moment   Moment
	duration duration
}

// Parse sets v to the value of a literal; Space is None if it has no known value. v refers to lexical afterwards.
func (v *Value) Parse(lexical []byte, datatype *Datatype) {
	ok := false
	switch datatype.Space {
	case String:
		v.Text, ok = lexical, true
	case Integer, Decimal, Float, Double:
		v.Number = datatype.ParseNumber(lexical)
		ok = v.Number.Valid()
	case Boolean:
		v.Boolean, ok = ParseBoolean(lexical)
	case DateTime, Date, Time:
		ok = v.Moment.parse(lexical, datatype.Space) && (v.Moment.HasZone || !datatype.needsZone)
	case Duration:
		ok = v.duration.parse(lexical, datatype.units)
	}
	if v.Space = datatype.Space; !ok {
		v.Space = None
	}
}

// Compare compares two values. Those of different spaces are Different, unless both are numbers.
func (v *Value) Compare(other *Value) Order {
	switch {
	case v.Space.IsNumeric() && other.Space.IsNumeric():
		return v.Number.Compare(other.Number)
	case v.Space == None || other.Space == None:
		return Unknown
	case v.Space != other.Space:
		return Different
	}
	switch v.Space {
	case String:
		return orderOf(bytes.Compare(v.Text, other.Text))
	case Boolean:
		return orderOf(int(bit(v.Boolean) - bit(other.Boolean)))
	case Date:
		return v.Moment.compareDates(&other.Moment)
	case Duration:
		return v.duration.compare(&other.duration)
	default:
		return v.Moment.compare(&other.Moment, 0)
	}
}

func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

// AppendKey appends a self-delimiting key for a value of any space but String and None. Keys are in a total order
// that extends Compare: numbers, then the other spaces in the order of their constants. Equal values share a key,
// but numbers do so only if they are equal without promotion.
func (v *Value) AppendKey(dst []byte) []byte {
	if v.Space.IsNumeric() {
		return v.Number.AppendKey(append(dst, byte(Integer)))
	}
	dst = append(dst, byte(v.Space))
	switch v.Space {
	case Boolean:
		return append(dst, byte(bit(v.Boolean)))
	case Duration:
		return v.duration.appendKey(dst)
	default:
		return v.Moment.appendKey(dst)
	}
}
