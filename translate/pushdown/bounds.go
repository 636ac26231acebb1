package pushdown

import (
	"math"
	"strconv"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// orders is a set of the outcomes of comparing a term with a constant.
type orders uint8

const (
	less      orders = 1 << xsd.Less
	equal     orders = 1 << xsd.Equal
	greater   orders = 1 << xsd.Greater
	unordered orders = 1 << xsd.Unordered
)

var orderings = map[string]orders{"<": less, "<=": less | equal, ">": greater, ">=": greater | equal}

func (o orders) has(other orders) bool { return o&other != 0 }

func (o orders) accepts(order xsd.Order) bool { return o.has(1 << order) }

// acceptsSign takes the result of a function such as strings.Compare.
func (o orders) acceptsSign(sign int) bool { return o.accepts(xsd.Order(int(xsd.Equal) + sign)) }

// mirrored returns the outcomes with the operands swapped.
func (o orders) mirrored() orders {
	if o.has(less) != o.has(greater) {
		return o ^ (less | greater)
	}
	return o
}

// around returns the values that compare so with a constant that lies from low to high. The outcomes hold
// at most one of less and greater.
func (o orders) around(low, high document.Value) values {
	lower, upper := operator{"$gt", low}, operator{"$lt", high}
	if o.has(equal) {
		lower.name, upper.name = "$gte", "$lte"
	}
	switch types := comparedWith(low.Type); {
	case o.has(less):
		return spanOf(types, upper)
	case o.has(greater):
		return spanOf(types, lower)
	case lower.equals(operator{lower.name, high}):
		return values{equal: []document.Value{low}}
	default:
		return spanOf(types, lower, upper)
	}
}

func parse(term rdf.Term) (value xsd.Value) {
	value.Parse([]byte(term.Value), xsd.Lookup(term.Datatype))
	return value
}

// numbersAround returns the BSON numbers that compare so with n, which is not NaN, once they are read in a space.
//
// The server compares exact values, while SPARQL rounds both sides to a float or a double if one is such, and a
// double that is read as a decimal has its shortest digits. Unless none of that can matter, the bounds give way.
func numbersAround(accepted orders, n xsd.Number, space xsd.Space) values {
	double := n.Float64()
	var set values
	switch rounding := max(space, n.Space()); {
	case space == xsd.Float || n.Space() == xsd.Float:
		set = accepted.around(mongoql.ValueOf(pastFloat(double, -1)), mongoql.ValueOf(pastFloat(double, 1)))
	case !isPlain(n) || rounding == xsd.Double && accepted.has(equal):
		set = (accepted | equal).around(mongoql.ValueOf(math.Nextafter(double, math.Inf(-1))), mongoql.ValueOf(math.Nextafter(double, math.Inf(1))))
	case double == math.Trunc(double):
		set = accepted.around(integerValue(int64(double)), integerValue(int64(double)))
	default:
		set = accepted.around(mongoql.ValueOf(double), mongoql.ValueOf(double))
	}
	if accepted.has(unordered) {
		set.equal = append(set.equal, mongoql.ValueOf(math.NaN()))
	}
	return set
}

// isPlain reports whether n, its nearest double and that double's shortest digits all have one value.
func isPlain(n xsd.Number) bool {
	double := n.Float64()
	return math.Abs(double) < 1<<53 && isExactly(double, strconv.FormatFloat(double, 'f', -1, 64)) && isExactly(double, n.String())
}

// pastFloat takes two steps, since rounding through a double may already be one step off.
func pastFloat(double float64, direction int) float64 {
	limit := float32(math.Inf(direction))
	nearest := float32(max(-math.MaxFloat32, min(double, math.MaxFloat32)))
	return float64(math.Nextafter32(math.Nextafter32(nearest, limit), limit))
}

// numeralsAround returns the values other than numbers whose text may be such a numeral: "5", "+05" and "5.0"
// are in no useful order, and hex digits may happen to be decimal ones.
func numeralsAround(accepted orders, n xsd.Number, space xsd.Space) values {
	hexTypes := typesOf(bson.TypeObjectID, bson.TypeBinary)
	whole, _, _ := strings.Cut(strings.TrimLeft(n.String(), "-0"), ".")
	if accepted != equal || max(space, n.Space()) >= xsd.Float || len(whole) > maxPattern {
		return values{types: textTypes | hexTypes}
	}
	set := matching(`^[+-]?0*`+whole+`(\.|$)`, "")
	set.types = hexTypes
	return set
}

const (
	day = 24 * 60 * 60 * 1000
	// maxYear keeps milliseconds, with room to spare, within an int64.
	maxYear = 200_000_000
)

// milliseconds returns the instants that BSON can hold next to the moment. One without a zone is in UTC.
func milliseconds(m *xsd.Moment) (floor, ceiling int64, ok bool) {
	if m.Year < -maxYear || m.Year > maxYear {
		return 0, 0, false
	}
	offset := 0
	if zone, err := time.Parse("Z07:00", string(m.AppendZone(nil))); err == nil {
		_, offset = zone.Zone()
	}
	minute := time.Date(int(m.Year), time.Month(m.Month), m.Day, m.Hour, m.Minute, -offset, 0, time.UTC).UnixMilli()
	rest := m.Seconds().Mul(xsd.NewInteger(1000))
	return minute + int64(rest.Floor().Float64()), minute + int64(rest.Ceil().Float64()), true
}

func dateValue(milliseconds int64) document.Value {
	return mongoql.ValueOf(bson.DateTime(milliseconds))
}

// datesAround returns the BSON dates that compare so with an xsd:dateTime or, by their day, with an xsd:date.
func datesAround(accepted orders, value *xsd.Value) values {
	low, high, ok := milliseconds(&value.Moment)
	switch {
	case !ok:
		return values{types: typesOf(bson.TypeDateTime)}
	case value.Space == xsd.Date:
		high += day
	}
	return accepted.around(dateValue(low), dateValue(high))
}
