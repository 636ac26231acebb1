package document_test

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func valueOf[T any](native T) document.Value {
	doc, err := bson.Marshal(bson.D{{Key: "v", Value: native}})
	if err != nil {
		panic(err)
	}
	return document.Of(doc).Field("v")
}

func decimal(text string) document.Value {
	number, err := bson.ParseDecimal128(text)
	if err != nil {
		panic(err)
	}
	return valueOf(number)
}

func day(year int) document.Value { return valueOf(time.Date(year, 3, 4, 5, 6, 7, 0, time.UTC)) }

var uuid = []byte("\x73\xff\xd2\x64\x44\xb3\x4c\x69\x90\xe8\xe7\xd1\xdf\xc0\x35\xd4")

// formCases leaves natural empty where it is the form.
var formCases = []struct {
	value                   document.Value
	form, natural, datatype string
}{
	{valueOf(`é "x"`), `é "x"`, "", "string"},
	{valueOf(""), "", "", "string"},
	{valueOf(bson.Symbol("s")), "s", "", "string"},
	{valueOf(int32(-7)), "-7", "", "integer"},
	{valueOf(int64(9007199254740993)), "9007199254740993", "", "integer"},
	{valueOf(1.5), "1.5", "1.5E0", "double"},
	{valueOf(42.0), "42", "4.2E1", "double"},
	{valueOf(-100.0), "-100", "-1.0E2", "double"},
	{valueOf(0.0), "0", "0.0E0", "double"},
	{valueOf(math.Copysign(0, -1)), "0", "-0.0E0", "double"},
	{valueOf(1e21), "1000000000000000000000", "1.0E21", "double"},
	{valueOf(1.25e-7), "0.000000125", "1.25E-7", "double"},
	{valueOf(1e100), "1" + strings.Repeat("0", 100), "1.0E100", "double"},
	{valueOf(math.NaN()), "NaN", "", "double"},
	{valueOf(math.Inf(1)), "INF", "", "double"},
	{valueOf(math.Inf(-1)), "-INF", "", "double"},
	{decimal("1.50"), "1.50", "", "decimal"},
	{decimal("-1.2E+3"), "-1200", "", "decimal"},
	{decimal("1E-5"), "0.00001", "", "decimal"},
	{decimal("-0.00"), "0.00", "", "decimal"},
	{decimal("0E+3"), "0", "", "decimal"},
	{decimal("1000000000000000000000000.000000001"), "1000000000000000000000000.000000001", "", "decimal"},
	{decimal("NaN"), "NaN", "", "double"},
	{decimal("Infinity"), "INF", "", "double"},
	{decimal("-Infinity"), "-INF", "", "double"},
	{valueOf(true), "true", "", "boolean"},
	{valueOf(bson.DateTime(-1)), "1969-12-31T23:59:59.999Z", "", "dateTime"},
	{valueOf(bson.DateTime(50)), "1970-01-01T00:00:00.050Z", "", "dateTime"},
	{valueOf(bson.DateTime(math.MaxInt64)), "292278994-08-17T07:12:55.807Z", "", "dateTime"},
	{valueOf(bson.DateTime(math.MinInt64)), "-292275055-05-16T16:47:04.192Z", "", "dateTime"},
	{day(0), "0000-03-04T05:06:07Z", "", "dateTime"},
	{day(-44), "-0044-03-04T05:06:07Z", "", "dateTime"},
	{day(10000), "10000-03-04T05:06:07Z", "", "dateTime"},
	{valueOf(bson.ObjectID{0xAB, 11: 1}), "ab0000000000000000000001", "", "string"},
	{valueOf(bson.Binary{Subtype: 4, Data: uuid}), "73ffd264-44b3-4c69-90e8-e7d1dfc035d4", "", "string"},
	{valueOf(bson.Binary{Subtype: 3, Data: uuid}), "73FFD26444B34C6990E8E7D1DFC035D4", "", "hexBinary"},
	{valueOf(bson.Binary{Subtype: 4, Data: uuid[:2]}), "73FF", "", "hexBinary"},
	{valueOf(bson.Binary{Subtype: 2, Data: uuid[:2]}), "73FF", "", "hexBinary"},
	{valueOf(bson.Timestamp{T: 1, I: 2}), `{"$timestamp":{"t":1,"i":2}}`, "", "string"},
	{valueOf(bson.Regex{Pattern: `\d`, Options: "i"}), `{"$regularExpression":{"pattern":"\\d","options":"i"}}`, "", "string"},
	{valueOf(bson.MinKey{}), `{"$minKey":1}`, "", "string"},
	{valueOf(bson.JavaScript("f()")), `{"$code":"f()"}`, "", "string"},
	{valueOf(bson.A{1.0, 1234567.5, nil, bson.D{{Key: "a\n", Value: "\x01"}}}), `[1.0,1234567.5,null,{"a\n":"\u0001"}]`, "", "string"},
}

func TestForms(t *testing.T) {
	for _, c := range formCases {
		if form, err := document.AppendForm([]byte(">"), c.value); err != nil || string(form) != ">"+c.form {
			t.Errorf("form: got %q, %v; want %q", form, err, c.form)
		}
		if c.natural == "" {
			c.natural = c.form
		}
		natural, datatype, err := document.AppendNatural([]byte(">"), c.value)
		if err != nil || string(natural) != ">"+c.natural || datatype != rdf.XSD+c.datatype {
			t.Errorf("natural: got %q %s, %v; want %q %s", natural, datatype, err, c.natural, c.datatype)
		}
		if !slices.Contains(document.NaturalDatatypes, datatype) {
			t.Errorf("%s is not listed", datatype)
		}
	}
}

func TestTyped(t *testing.T) {
	for _, c := range []struct {
		value          document.Value
		datatype, want string
	}{
		{valueOf(42.0), rdf.XSDInteger, "42"},
		{valueOf(bson.DateTime(-1)), rdf.XSDDate, "1969-12-31"},
		{day(2020), rdf.XSDDateTime, "2020-03-04T05:06:07Z"},
		{valueOf("2020-03-04T05"), rdf.XSDDate, "2020-03-04T05"},
	} {
		if got, err := document.AppendTyped(nil, c.value, c.datatype); err != nil || string(got) != c.want {
			t.Errorf("got %q, %v; want %q", got, err, c.want)
		}
	}
}

func TestInvalidUTF8(t *testing.T) {
	for _, v := range []document.Value{
		valueOf("a\xff"), valueOf(bson.Symbol("\xc3")), valueOf(bson.A{bson.A{"\xed\xa0\x80"}}),
		valueOf(bson.D{{Key: "\xe9", Value: 1}}), valueOf(bson.Regex{Pattern: "\xff"}),
	} {
		if got, err := document.AppendForm([]byte(">"), v); !errors.Is(err, document.ErrInvalidUTF8) || string(got) != ">" {
			t.Errorf("%q: got %q, %v", v.Data, got, err)
		}
	}
}

func TestDoublesReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.Float64().Draw(t, "f")
		form, _ := document.AppendForm(nil, valueOf(f))
		natural, _, _ := document.AppendNatural(nil, valueOf(f))
		json, _ := document.AppendJSON(nil, valueOf(f))
		for _, text := range [][]byte{form, natural, json} {
			if back, err := strconv.ParseFloat(string(text), 64); err != nil || back != f {
				t.Fatalf("%v is written %s", f, text)
			}
		}
	})
}

func appendAllForms(buffer []byte) {
	for _, c := range formCases {
		_, _ = document.AppendForm(buffer, c.value)
		_, _, _ = document.AppendNatural(buffer, c.value)
	}
}

func TestFormsDoNotAllocate(t *testing.T) {
	buffer := make([]byte, 0, 256)
	if count := testing.AllocsPerRun(5, func() { appendAllForms(buffer) }); count > 0 {
		t.Errorf("%v allocations", count)
	}
}

func BenchmarkForms(b *testing.B) {
	buffer := make([]byte, 0, 256)
	for b.Loop() {
		appendAllForms(buffer)
	}
}
