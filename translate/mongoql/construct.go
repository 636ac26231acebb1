package mongoql

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// constructor is a function of the shell that makes a value.
type constructor struct {
	names []string
	// wrapper is the Extended JSON key that takes the same argument.
	wrapper string
	needs   string
	// build returns a value of the driver's, and whether the arguments were right.
	build func(args arguments) (any, bool)
}

var constructors = []constructor{
	{[]string{"ObjectId", "ObjectID"}, "$oid", "24 hexadecimal digits", func(a arguments) (any, bool) {
		id, err := bson.ObjectIDFromHex(a.text(0))
		return id, err == nil
	}},
	{[]string{"ISODate", "Date"}, "$date", `a date such as "2020-12-31T23:59:59Z", or milliseconds`, buildDate},
	{[]string{"NumberInt", "Int32"}, "$numberInt", "an integer of 32 bits", func(a arguments) (any, bool) {
		number, ok := a.integer(0, math.MinInt32, math.MaxInt32)
		return int32(number), ok && len(a) == 1
	}},
	{[]string{"NumberLong", "Long"}, "$numberLong", "an integer of 64 bits", func(a arguments) (any, bool) {
		number, ok := a.integer(0, math.MinInt64, math.MaxInt64)
		return number, ok && len(a) == 1
	}},
	{[]string{"Double"}, "$numberDouble", "a number", func(a arguments) (any, bool) {
		number, err := strconv.ParseFloat(a.text(0), 64)
		return number, err == nil
	}},
	{[]string{"NumberDecimal", "Decimal128"}, "$numberDecimal", "a number of at most 34 digits", func(a arguments) (any, bool) {
		number, err := bson.ParseDecimal128(a.text(0))
		return number, err == nil
	}},
	{[]string{"UUID"}, "$uuid", "32 hexadecimal digits", func(a arguments) (any, bool) {
		data, err := hex.DecodeString(strings.ReplaceAll(a.text(0), "-", ""))
		return bson.Binary{Subtype: bson.TypeBinaryUUID, Data: data}, err == nil && len(data) == 16
	}},
	{[]string{"BinData"}, "", "a subtype and base64 text", buildBinary(base64.StdEncoding.DecodeString)},
	{[]string{"HexData"}, "", "a subtype and hexadecimal digits", buildBinary(hex.DecodeString)},
	{[]string{"Timestamp"}, "$timestamp", "seconds and an increment", func(a arguments) (any, bool) {
		if len(a) == 1 {
			a = arguments{a[0].Field("t"), a[0].Field("i")}
		}
		seconds, ok := a.integer(0, 0, math.MaxUint32)
		increment, alsoOK := a.integer(1, 0, math.MaxUint32)
		return bson.Timestamp{T: uint32(seconds), I: uint32(increment)}, ok && alsoOK
	}},
	{[]string{"RegExp", "BSONRegExp"}, "", "a pattern, and flags among i, m, s, u and x", func(a arguments) (any, bool) {
		regex, err := shellRegex(a.text(0), a.text(1))
		return regex.Raw(), err == nil && a.isText(0)
	}},
	{[]string{"BSONSymbol"}, "$symbol", "a string", func(a arguments) (any, bool) { return bson.Symbol(a.text(0)), a.isText(0) }},
	{[]string{"Code"}, "", "a string", func(a arguments) (any, bool) { return bson.JavaScript(a.text(0)), a.isText(0) }},
	{[]string{"DBRef"}, "", "a collection and an id", func(a arguments) (any, bool) {
		var reference bson.D
		for i, key := range []string{"$ref", "$id", "$db"}[:min(len(a), 3)] {
			reference = append(reference, bson.E{Key: key, Value: a[i].Raw()})
		}
		return reference, a.isText(0) && len(a) >= 2
	}},
}

func construct(name string, args arguments) (document.Value, error) {
	for _, c := range constructors {
		if slices.Contains(c.names, name) || c.wrapper == name {
			native, ok := c.build(args)
			if !ok {
				return null, fmt.Errorf("%s needs %s", name, c.needs)
			}
			return ValueOf(native), nil
		}
	}
	return null, fmt.Errorf("unknown function %s", name)
}

type arguments []document.Value

func (a arguments) isText(i int) bool { return i < len(a) && a[i].Type == bson.TypeString }

// text returns a string, or the digits of a number.
func (a arguments) text(i int) string {
	switch {
	case i >= len(a):
		return ""
	case a.isText(i):
		return string(a[i].StringBytes())
	}
	if integer, whole := wholeNumber(a[i]); whole {
		return strconv.FormatInt(integer, 10)
	}
	return Format(a[i])
}

func (a arguments) integer(i int, least, most int64) (int64, bool) {
	number, err := strconv.ParseInt(a.text(i), 10, 64)
	return number, err == nil && number >= least && number <= most
}

func buildBinary(decode func(string) ([]byte, error)) func(arguments) (any, bool) {
	return func(a arguments) (any, bool) {
		subtype, ok := a.integer(0, 0, math.MaxUint8)
		data, err := decode(a.text(1))
		return bson.Binary{Subtype: byte(subtype), Data: data}, ok && err == nil && a.isText(1)
	}
}

// buildDate takes a time with no zone as UTC, so that a mapping means the same on every machine.
func buildDate(a arguments) (any, bool) {
	switch {
	case len(a) == 0:
		return time.Now(), true
	case len(a) > 1:
		parts := [7]int{2: 1}
		for i := range min(len(a), len(parts)) {
			part, ok := a.integer(i, math.MinInt32, math.MaxInt32)
			if parts[i] = int(part); !ok {
				return nil, false
			}
		}
		return time.Date(parts[0], time.Month(parts[1]+1), parts[2], parts[3], parts[4], parts[5], parts[6]*1e6, time.UTC), true
	case !a.isText(0):
		milliseconds, whole := wholeNumber(a[0])
		return bson.DateTime(milliseconds), whole
	}
	text := strings.Replace(a.text(0), " ", "T", 1)
	for _, layout := range []string{"2006-01-02T15:04:05", "2006-01-02T15:04", "2006-01-02", "20060102T150405", "20060102", "2006-01", "2006"} {
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07"} {
			if when, err := time.Parse(layout+zone, text); err == nil {
				return when, true
			}
		}
	}
	return nil, false
}

// shellRegex drops the flag g, which means nothing to a match.
func shellRegex(pattern, flags string) (document.Value, error) {
	sorted := []byte(strings.ReplaceAll(flags, "g", ""))
	slices.Sort(sorted)
	return regexValue(pattern, string(slices.Compact(sorted)))
}

// unwrapExtendedJSON returns the value that a wrapper such as {$oid: "…"} stands for, and any other document as it is.
// {$regex: …} is no wrapper here, but the query operator.
func unwrapExtendedJSON(doc document.Value) (document.Value, error) {
	key := firstKey(doc)
	if key != "" && slices.ContainsFunc(constructors, func(c constructor) bool { return c.wrapper == key }) {
		if len(fieldsOf(doc)) > 1 {
			return null, fmt.Errorf("%s must be the only key of its document", key)
		}
		return construct(key, arguments{doc.Field(key)})
	}
	if !slices.Contains([]string{"$binary", "$regularExpression", "$minKey", "$maxKey", "$code", "$undefined", "$dbPointer"}, key) {
		return doc, nil
	}
	var holder bson.Raw
	text, err := bson.MarshalExtJSON(bson.Raw(documentOf(field{"v", doc}).Data), false, false)
	if err == nil {
		err = bson.UnmarshalExtJSON(text, false, &holder)
	}
	if err != nil {
		return null, fmt.Errorf("malformed %s: %w", key, err)
	}
	return document.Of(holder).Field("v"), nil
}
