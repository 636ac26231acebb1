package document

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// AppendJSON appends v as compact relaxed Extended JSON.
// See https://github.com/mongodb/specifications/blob/master/source/extended-json/extended-json.md.
func AppendJSON(dst []byte, v Value) ([]byte, error) {
	// Texts are copied between ASCII quotes, so that one check of the result covers all of them.
	out := appendJSON(dst, v)
	if !utf8.Valid(out[len(dst):]) {
		return dst, ErrInvalidUTF8
	}
	return out, nil
}

func appendJSON(dst []byte, v Value) []byte {
	switch v.Type {
	case bson.TypeEmbeddedDocument:
		return append(appendElements(append(dst, '{'), v), '}')
	case bson.TypeArray:
		return append(appendElements(append(dst, '['), v), ']')
	case bson.TypeString:
		return appendQuoted(dst, v.StringBytes())
	case bson.TypeInt32, bson.TypeInt64:
		integer, _ := v.Integer()
		return strconv.AppendInt(dst, integer, 10)
	case bson.TypeDouble:
		return appendJSONDouble(dst, v.double())
	case bson.TypeBoolean:
		return strconv.AppendBool(dst, v.Data[0] != 0)
	case bson.TypeNull, 0:
		return append(dst, "null"...)
	default:
		return append(appendWrapped(append(dst, '{'), v), '}')
	}
}

func appendElements(dst []byte, v Value) []byte {
	start := len(dst)
	for elements := v.Elements(); elements.Next(); {
		if len(dst) > start {
			dst = append(dst, ',')
		}
		if v.Type == bson.TypeEmbeddedDocument {
			dst = append(appendQuoted(dst, elements.Name), ':')
		}
		dst = appendJSON(dst, elements.Value)
	}
	return dst
}

// appendWrapped writes the members of the object that stands for a type which JSON lacks.
func appendWrapped(dst []byte, v Value) []byte {
	switch v.Type {
	case bson.TypeObjectID:
		return append(hex.AppendEncode(append(dst, `"$oid":"`...), v.Data), '"')
	case bson.TypeDateTime:
		return appendJSONDate(append(dst, `"$date":`...), v.int64())
	case bson.TypeDecimal128:
		return append(append(append(dst, `"$numberDecimal":"`...), v.Raw().Decimal128().String()...), '"')
	case bson.TypeBinary:
		dst = base64.StdEncoding.AppendEncode(append(dst, `"$binary":{"base64":"`...), v.payload())
		return append(hex.AppendEncode(append(dst, `","subType":"`...), []byte{v.subtype()}), `"}`...)
	case bson.TypeTimestamp:
		dst = strconv.AppendUint(append(dst, `"$timestamp":{"t":`...), uint64(v.int64())>>32, 10)
		return append(strconv.AppendUint(append(dst, `,"i":`...), uint64(uint32(v.int64())), 10), '}')
	case bson.TypeRegex:
		return appendJSONRegex(dst, v.Data)
	case bson.TypeSymbol:
		return appendQuoted(append(dst, `"$symbol":`...), v.StringBytes())
	case bson.TypeJavaScript:
		return appendQuoted(append(dst, `"$code":`...), v.StringBytes())
	case bson.TypeCodeWithScope:
		scope := 8 + binary.LittleEndian.Uint32(v.Data[4:])
		dst = appendWrapped(dst, Value{Type: bson.TypeJavaScript, Data: v.Data[4:scope]})
		return appendJSON(append(dst, `,"$scope":`...), Of(v.Data[scope:]))
	case bson.TypeDBPointer:
		id := len(v.Data) - 12
		dst = appendQuoted(append(dst, `"$dbPointer":{"$ref":`...), v.Data[4:id-1])
		return append(appendJSON(append(dst, `,"$id":`...), Value{Type: bson.TypeObjectID, Data: v.Data[id:]}), '}')
	case bson.TypeMinKey:
		return append(dst, `"$minKey":1`...)
	case bson.TypeMaxKey:
		return append(dst, `"$maxKey":1`...)
	default:
		return append(dst, `"$undefined":true`...)
	}
}

// appendJSONDouble always writes a fraction or an exponent, so that the text reads back as a double.
func appendJSONDouble(dst []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return append(dst, `{"$numberDouble":"NaN"}`...)
	case math.IsInf(f, 1):
		return append(dst, `{"$numberDouble":"Infinity"}`...)
	case math.IsInf(f, -1):
		return append(dst, `{"$numberDouble":"-Infinity"}`...)
	case size >= 1e16 || size != 0 && size < 1e-6:
		return strconv.AppendFloat(dst, f, 'E', -1, 64)
	case f == math.Trunc(f):
		return strconv.AppendFloat(dst, f, 'f', 1, 64)
	default:
		return strconv.AppendFloat(dst, f, 'f', -1, 64)
	}
}

func appendJSONDate(dst []byte, milliseconds int64) []byte {
	const year10000 = 253402300800000
	if milliseconds < 0 || milliseconds >= year10000 {
		return append(strconv.AppendInt(append(dst, `{"$numberLong":"`...), milliseconds, 10), `"}`...)
	}
	return append(appendDateTime(append(dst, '"'), milliseconds), '"')
}

func appendJSONRegex(dst, data []byte) []byte {
	pattern, options, _ := bytes.Cut(data[:len(data)-1], []byte{0})
	if !slices.IsSorted(options) && utf8.Valid(options) {
		options = []byte(string(slices.Sorted(slices.Values(bytes.Runes(options)))))
	}
	dst = appendQuoted(append(dst, `"$regularExpression":{"pattern":`...), pattern)
	return append(appendQuoted(append(dst, `,"options":`...), options), '}')
}

var shortEscapes = [...]byte{'"': '"', '\\': '\\', '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't'}

func appendQuoted(dst, text []byte) []byte {
	dst = append(dst, '"')
	copied := 0
	for i, c := range text {
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		dst, copied = append(dst, text[copied:i]...), i+1
		if short := shortEscapes[c]; short != 0 {
			dst = append(dst, '\\', short)
		} else {
			dst = hex.AppendEncode(append(dst, `\u00`...), text[i:i+1])
		}
	}
	return append(append(dst, text[copied:]...), '"')
}
