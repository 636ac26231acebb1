// Package xsd holds the value spaces of XML Schema that SPARQL computes in: their lexical forms, order,
// arithmetic and casts, and XPath's regular expressions.
//
// Text comes in as bytes and goes out by appending, so that a kernel needs no allocation per value.
//
// It is not a supported API; use package jobs.
package xsd

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Space is a value space. The numeric ones are in the order of type promotion.
type Space uint8

// The value spaces. None is that of an unknown datatype, of an ill-typed literal and of an error.
const (
	None Space = iota
	Integer
	Decimal
	Float
	Double
	Boolean
	DateTime
	Date
	Time
	Duration
	String
)

// IsNumeric reports whether the values are numbers.
func (s Space) IsNumeric() bool { return Integer <= s && s <= Double }

// IsMoment reports whether the values are points in time.
func (s Space) IsMoment() bool { return DateTime <= s && s <= Time }

// Datatype is a value space and the restrictions that a derived type puts on it.
type Datatype struct {
	Space Space
	// least and greatest bound an integer type, where they are valid.
	least, greatest Number
	needsZone       bool
	// units are the fields that a duration may have.
	units durationUnits
}

var unknown = &Datatype{}

var datatypes = map[string]*Datatype{
	"string":  {Space: String},
	"boolean": {Space: Boolean},
	"decimal": {Space: Decimal},
	"float":   {Space: Float},
	"double":  {Space: Double},

	"integer":            {Space: Integer},
	"nonPositiveInteger": integers("", "0"),
	"negativeInteger":    integers("", "-1"),
	"nonNegativeInteger": integers("0", ""),
	"positiveInteger":    integers("1", ""),
	"long":               integers("-9223372036854775808", "9223372036854775807"),
	"int":                integers("-2147483648", "2147483647"),
	"short":              integers("-32768", "32767"),
	"byte":               integers("-128", "127"),
	"unsignedLong":       integers("0", "18446744073709551615"),
	"unsignedInt":        integers("0", "4294967295"),
	"unsignedShort":      integers("0", "65535"),
	"unsignedByte":       integers("0", "255"),

	"dateTime":          {Space: DateTime},
	"dateTimeStamp":     {Space: DateTime, needsZone: true},
	"date":              {Space: Date},
	"time":              {Space: Time},
	"duration":          {Space: Duration, units: yearMonthUnits | dayTimeUnits},
	"yearMonthDuration": {Space: Duration, units: yearMonthUnits},
	"dayTimeDuration":   {Space: Duration, units: dayTimeUnits},
}

func integers(least, greatest string) *Datatype {
	return &Datatype{Space: Integer, least: parseExact([]byte(least), Integer), greatest: parseExact([]byte(greatest), Integer)}
}

// Lookup returns the datatype with this IRI. Its Space is None if the package does not know it.
func Lookup(iri string) *Datatype {
	if name, isXSD := strings.CutPrefix(iri, rdf.XSD); isXSD {
		if datatype, known := datatypes[name]; known {
			return datatype
		}
	}
	return unknown
}

// IsNumeric reports whether the datatype is xsd:integer, decimal, float or double, or derives from one of them.
func IsNumeric(datatype string) bool { return Lookup(datatype).Space.IsNumeric() }

// ParseNumber returns the number that the lexical form stands for. It is invalid if the datatype is not numeric,
// or does not allow the form.
func (d *Datatype) ParseNumber(lexical []byte) Number {
	switch d.Space {
	case Integer:
		if !d.least.Valid() && !d.greatest.Valid() {
			return parseExact(lexical, Integer)
		}
		return d.restrict(parseExact(lexical, Integer))
	case Decimal:
		return parseExact(lexical, Decimal)
	case Float, Double:
		return parseFloating(lexical, d.Space)
	default:
		return Number{}
	}
}

func (d *Datatype) restrict(n Number) Number {
	if d.least.Valid() && n.Compare(d.least) == Less || d.greatest.Valid() && n.Compare(d.greatest) == Greater {
		return Number{}
	}
	return n
}

// ParseBoolean reads an xsd:boolean.
func ParseBoolean(lexical []byte) (value, ok bool) {
	switch string(lexical) {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	default:
		return false, false
	}
}
