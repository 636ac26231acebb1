package extjson

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strconv"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// The functions of this file append a typed value, given the plain values that a wrapper or a shell call
// holds. They return its type, or 0 if the values do not fit.

func typeIf(ok bool, valueType bson.Type) bson.Type {
	if ok {
		return valueType
	}
	return 0
}

func isString(v document.Value) bool { return v.Type == bson.TypeString }

// textOf returns a string, or the digits of a number.
func textOf(v document.Value) []byte {
	switch v.Type {
	case bson.TypeString:
		return v.StringBytes()
	case bson.TypeInt32, bson.TypeInt64, bson.TypeDouble, bson.TypeDecimal128:
		digits, _ := document.AppendForm(nil, v)
		return digits
	default:
		return nil
	}
}

func integerOf(v document.Value) (int64, bool) {
	if n, ok := v.Integer(); ok {
		return n, true
	}
	n, err := strconv.ParseInt(string(textOf(v)), 10, 64)
	return n, err == nil
}

func appendString(dst, text []byte) []byte {
	return append(append(binary.LittleEndian.AppendUint32(dst, uint32(len(text)+1)), text...), 0)
}

func toInt32(dst []byte, v document.Value) ([]byte, bson.Type) {
	n, ok := integerOf(v)
	return binary.LittleEndian.AppendUint32(dst, uint32(n)), typeIf(ok && n == int64(int32(n)), bson.TypeInt32)
}

func toInt64(dst []byte, v document.Value) ([]byte, bson.Type) {
	n, ok := integerOf(v)
	return appendInt64(dst, n), typeIf(ok, bson.TypeInt64)
}

func toDouble(dst []byte, v document.Value) ([]byte, bson.Type) {
	f, err := strconv.ParseFloat(string(textOf(v)), 64)
	return appendDouble(dst, f, false), typeIf(err == nil, bson.TypeDouble)
}

func toDecimal(dst []byte, v document.Value) ([]byte, bson.Type) {
	dst, ok := appendDecimal(dst, textOf(v))
	return dst, typeIf(ok, bson.TypeDecimal128)
}

func toObjectID(dst []byte, v document.Value) ([]byte, bson.Type) {
	if !isString(v) || len(v.StringBytes()) != 24 {
		return dst, 0
	}
	dst, err := hex.AppendDecode(dst, v.StringBytes())
	return dst, typeIf(err == nil, bson.TypeObjectID)
}

func toDate(dst []byte, v document.Value) ([]byte, bson.Type) {
	var milliseconds int64
	var ok bool
	if isString(v) {
		milliseconds, ok = parseDate(v.StringBytes())
	} else {
		milliseconds, ok = integerOf(v)
	}
	return appendInt64(dst, milliseconds), typeIf(ok, bson.TypeDateTime)
}

func toSymbol(dst []byte, v document.Value) ([]byte, bson.Type) {
	return append(dst, v.Data...), typeIf(isString(v), bson.TypeSymbol)
}

// toCode takes a scope that may be missing.
func toCode(dst []byte, code, scope document.Value) ([]byte, bson.Type) {
	if scope.Type == 0 {
		return append(dst, code.Data...), typeIf(isString(code), bson.TypeJavaScript)
	}
	dst = binary.LittleEndian.AppendUint32(dst, uint32(4+len(code.Data)+len(scope.Data)))
	ok := isString(code) && scope.Type == bson.TypeEmbeddedDocument
	return append(append(dst, code.Data...), scope.Data...), typeIf(ok, bson.TypeCodeWithScope)
}

func toTimestamp(dst []byte, seconds, increment document.Value) ([]byte, bson.Type) {
	t, hasT := seconds.Integer()
	i, hasI := increment.Integer()
	return appendInt64(dst, t<<32|i), typeIf(hasT && hasI && uint64(t|i) <= math.MaxUint32, bson.TypeTimestamp)
}

func toPointer(dst []byte, collection, id document.Value) ([]byte, bson.Type) {
	ok := isString(collection) && id.Type == bson.TypeObjectID
	return append(append(dst, collection.Data...), id.Data...), typeIf(ok, bson.TypeDBPointer)
}

func toRegex(dst []byte, pattern, options document.Value) ([]byte, bson.Type) {
	if !isString(pattern) || !isString(options) {
		return dst, 0
	}
	return appendRegex(dst, pattern.StringBytes(), options.StringBytes())
}

func appendRegex(dst, pattern, options []byte) ([]byte, bson.Type) {
	dst = append(append(append(dst, pattern...), 0), options...)
	slices.Sort(dst[len(dst)-len(options):])
	return append(dst, 0), typeIf(bytes.IndexByte(pattern, 0) < 0 && bytes.IndexByte(options, 0) < 0, bson.TypeRegex)
}

// decoder appends the bytes that a text spells.
type decoder func(dst, text []byte) ([]byte, error)

func fromBase64(dst, text []byte) ([]byte, error) {
	return base64.RawStdEncoding.AppendDecode(dst, bytes.TrimRight(text, "="))
}

// fromUUID takes 32 hex digits, bare or in the usual groups.
func fromUUID(dst, text []byte) (_ []byte, err error) {
	if len(text) == 32 {
		return hex.AppendDecode(dst, text)
	}
	if len(text) != 36 || text[8] != '-' || text[13] != '-' || text[18] != '-' || text[23] != '-' {
		return dst, hex.ErrLength
	}
	for _, group := range [...][]byte{text[:8], text[9:13], text[14:18], text[19:23], text[24:]} {
		if dst, err = hex.AppendDecode(dst, group); err != nil {
			break
		}
	}
	return dst, err
}

func toBinary(dst []byte, subtype byte, v document.Value, decode decoder) ([]byte, bson.Type) {
	if !isString(v) {
		return dst, 0
	}
	start := len(dst)
	dst = append(dst, 0, 0, 0, 0, subtype)
	if subtype == bson.TypeBinaryBinaryOld {
		dst = append(dst, 0, 0, 0, 0)
	}
	dst, err := decode(dst, v.StringBytes())
	binary.LittleEndian.PutUint32(dst[start:], uint32(len(dst)-start-5))
	if subtype == bson.TypeBinaryBinaryOld {
		binary.LittleEndian.PutUint32(dst[start+5:], uint32(len(dst)-start-9))
	}
	return dst, typeIf(err == nil, bson.TypeBinary)
}

func toUUID(dst []byte, v document.Value) ([]byte, bson.Type) {
	return toBinary(dst, bson.TypeBinaryUUID, v, fromUUID)
}
