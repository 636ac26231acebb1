package xsd_test

import (
	"bytes"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func number(datatype, lexical string) xsd.Number {
	return xsd.Lookup(rdf.XSD + datatype).ParseNumber([]byte(lexical))
}

func TestLexicalFormsOfNumbers(t *testing.T) {
	// An empty canonical form means that the lexical form is not allowed.
	for datatype, forms := range map[string]map[string]string{
		"integer": {
			"+007": "7", "-0": "0", "-9223372036854775808": "-9223372036854775808", "00000000000000000000001": "1",
			"100000000000000000000": "100000000000000000000", "1.": "", "1.0": "", "": "", "-": "", " 1": "", "1_0": "", "1e1": "",
			strings.Repeat("1", 100_001): "",
		},
		"byte":            {"-128": "-128", "127": "127", "128": "", "-129": ""},
		"unsignedLong":    {"18446744073709551615": "18446744073709551615", "18446744073709551616": "", "-0": "0", "-1": ""},
		"positiveInteger": {"1": "1", "0": ""},
		"negativeInteger": {"-1": "-1", "-0": ""},
		"decimal": {
			"1": "1.0", "1.": "1.0", "-.50": "-0.5", "-0.0": "0.0", "0.0000000000000000000001": "0.0000000000000000000001",
			".": "", "1e0": "", "INF": "", "1.2.3": "",
		},
		"double": {
			"1": "1.0E0", "-0": "-0.0E0", ".015e+2": "1.5E0", "1e-7": "1.0E-7", "1e999": "INF", "+INF": "INF", "-INF": "-INF", "NaN": "NaN",
			"inf": "", "Infinity": "", "-NaN": "", "0x10": "", "1e": "", "e1": "", "1_0": "",
		},
		"float":  {"0.1": "1.0E-1", "16777217": "1.6777216E7", "1e39": "INF"},
		"string": {"1": ""},
	} {
		for lexical, want := range forms {
			if n := number(datatype, lexical); n.Valid() != (want != "") || n.Valid() && n.String() != want {
				t.Errorf("%s %.40q is %.40s (valid: %t), want %q", datatype, lexical, n, n.Valid(), want)
			}
		}
	}
}

// randomExact favours the values at which the int64 path ends.
func randomExact(r *rand.Rand) xsd.Number {
	digits := []string{"0", "1", "3", "1024", "9223372036854775807", "9223372036854775808", "9007199254740993", "1073741824"}[r.IntN(8)]
	if r.IntN(3) > 0 {
		digits = ""
		for range 1 + r.IntN(1+r.IntN(24)) {
			digits += strconv.Itoa(r.IntN(10))
		}
	}
	sign := []string{"", "-"}[r.IntN(2)]
	if r.IntN(3) == 0 {
		return number("integer", sign+digits)
	}
	digits = strings.Repeat("0", r.IntN(1+r.IntN(20))) + digits
	point := r.IntN(len(digits) + 1)
	return number("decimal", sign+digits[:point]+"."+digits[point:])
}

func rational(n xsd.Number) *big.Rat {
	if n.Space() >= xsd.Float {
		return new(big.Rat).SetFloat64(n.Float64())
	}
	value, _ := new(big.Rat).SetString(n.String())
	return value
}

func floor(x *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())) }

func tenTo(exponent int) *big.Rat {
	value, _ := new(big.Rat).SetString("1e" + strconv.Itoa(exponent))
	return value
}

// documentedQuotient applies the precision that Div promises.
func documentedQuotient(x, y *big.Rat) *big.Rat {
	quotient := new(big.Rat).Quo(x, y)
	if _, ends := quotient.FloatPrec(); ends {
		return quotient
	}
	size, digits := new(big.Rat).Abs(quotient), 18
	for size.Cmp(tenTo(-9)) < 0 && size.Cmp(tenTo(17-digits)) < 0 {
		digits++
	}
	cut := floor(size.Mul(size, tenTo(digits)))
	return cut.Mul(cut, tenTo(-digits)).Mul(cut, big.NewRat(int64(quotient.Sign()), 1))
}

func TestExactArithmeticAgreesWithRationals(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		a, b := randomExact(r), randomExact(r)
		if r.IntN(4) == 0 {
			// A product may keep trailing zeros, which no parsed number has.
			a = a.Mul(number("decimal", "0.5")).Mul(xsd.NewInteger(2))
		}
		x, y := rational(a), rational(b)
		check := func(operation string, got xsd.Number, want *big.Rat) {
			if !got.Valid() || rational(got).Cmp(want) != 0 {
				t.Fatalf("%s of %s and %s is %s, want %s", operation, a, b, got, want.FloatString(50))
			}
		}
		check("sum", a.Add(b), new(big.Rat).Add(x, y))
		check("difference", a.Sub(b), new(big.Rat).Sub(x, y))
		check("product", a.Mul(b), new(big.Rat).Mul(x, y))
		check("order", xsd.NewInteger(int64(a.Compare(b))-1), big.NewRat(int64(x.Cmp(y)), 1))
		check("abs", a.Abs(), new(big.Rat).Abs(x))
		check("floor", a.Floor(), floor(x))
		check("ceil", a.Ceil().Neg(), floor(new(big.Rat).Neg(x)))
		check("round", a.Round(), floor(new(big.Rat).Add(x, big.NewRat(1, 2))))
		check("cut", a.To(xsd.Integer), new(big.Rat).SetInt(new(big.Int).Quo(x.Num(), x.Denom())))
		double, _ := x.Float64()
		check("double", a.To(xsd.Double), new(big.Rat).SetFloat64(double))
		single, _ := x.Float32()
		check("float", a.To(xsd.Float), new(big.Rat).SetFloat64(float64(single)))
		if y.Sign() != 0 {
			check("quotient", a.Div(b), documentedQuotient(x, y))
		} else if a.Div(b).Valid() {
			t.Fatalf("%s / 0 has a value", a)
		}
	}
}

func TestKeysOrderNumbersByExactValue(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 10_000 {
		a := randomExact(r)
		double := a.To(xsd.Double)
		nudge := number("decimal", "0."+strings.Repeat("0", r.IntN(30))+"1")
		for _, b := range []xsd.Number{
			randomExact(r), double, a.To(xsd.Float), a.Add(nudge), a.Sub(nudge), a.Mul(number("decimal", "0.5")).Mul(xsd.NewInteger(2)),
			xsd.NewDouble(math.Nextafter(double.Float64(), 0)), double.To(xsd.Decimal),
		} {
			keyA, keyB := a.AppendKey(nil), b.AppendKey(nil)
			want := rational(a).Cmp(rational(b))
			if bytes.Compare(keyA, keyB) != want || want != 0 && (bytes.HasPrefix(keyA, keyB) || bytes.HasPrefix(keyB, keyA)) {
				t.Fatalf("%s and %s have the keys %x and %x, want the order %d", a, b, keyA, keyB, want)
			}
		}
	}
}

func TestKeysBeyondTheRangeOfDoubles(t *testing.T) {
	huge, tiny := "1"+strings.Repeat("0", 400), "0."+strings.Repeat("0", 400)+"1"
	ascending := []xsd.Number{
		number("double", "-INF"), number("integer", "-"+huge+"0"), number("integer", "-"+huge), number("decimal", "-"+tiny),
		number("double", "-0"), number("decimal", tiny), number("integer", huge), number("float", "INF"), number("double", "NaN"),
	}
	for i, n := range ascending[1:] {
		if bytes.Compare(ascending[i].AppendKey(nil), n.AppendKey(nil)) >= 0 {
			t.Errorf("number %d is not below number %d", i, i+1)
		}
	}
}

func TestHugeResultsAreErrors(t *testing.T) {
	n := xsd.NewInteger(99)
	for range 40 {
		n = n.Mul(n)
	}
	if n.Valid() {
		t.Error("forty squarings have a value")
	}
}
