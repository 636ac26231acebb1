package document

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// The limits on a document. MongoDB's own are 16 MiB and, by default, 200 levels at the most.
const (
	MaxDepth = 500
	MaxSize  = 64 << 20
)

// The errors of a document that is past a limit.
var (
	ErrTooDeep  = fmt.Errorf("the document is nested more than %d levels deep", MaxDepth)
	ErrTooLarge = fmt.Errorf("the document is larger than %d MiB", MaxSize>>20)
)

var errMalformed = errors.New("malformed BSON: a length does not match the content")

// Validate checks that doc is exactly one well-formed document within the limits, so that the rest of this
// package can read it. Invalid UTF-8 passes: it spoils only the terms that are made of it.
func Validate(doc []byte) error {
	if len(doc) > MaxSize {
		return ErrTooLarge
	}
	return validate(doc, 1)
}

func validate(doc []byte, depth int) error {
	if depth > MaxDepth {
		return ErrTooDeep
	}
	if len(doc) < 5 || declaredLength(doc) != int64(len(doc)) || doc[len(doc)-1] != 0 {
		return errMalformed
	}
	for rest := doc[4 : len(doc)-1]; len(rest) > 0; {
		nameEnd := 1
		for nameEnd < len(rest) && rest[nameEnd] != 0 {
			nameEnd++
		}
		if nameEnd == len(rest) {
			return errMalformed
		}
		size, err := validateValue(bson.Type(rest[0]), rest[nameEnd+1:], depth)
		if err != nil {
			if depth == 1 {
				return fmt.Errorf("field %.60q: %w", rest[1:nameEnd], err)
			}
			return err
		}
		rest = rest[nameEnd+1+size:]
	}
	return nil
}

// declaredLength returns the length that data starts with. If there is none, it is more than any data has.
func declaredLength(data []byte) int64 {
	if len(data) < 4 {
		return 1 << 32
	}
	return int64(binary.LittleEndian.Uint32(data))
}

// validateValue returns the size of the value that data starts with.
func validateValue(valueType bson.Type, data []byte, depth int) (int, error) {
	length, available := declaredLength(data), int64(len(data))
	var wellFormed bool
	switch valueType {
	case bson.TypeString, bson.TypeJavaScript, bson.TypeSymbol:
		wellFormed = startsWithString(data)
	case bson.TypeEmbeddedDocument, bson.TypeArray:
		if length <= available {
			return int(length), validate(data[:length], depth+1)
		}
	case bson.TypeCodeWithScope:
		if length >= 4 && length <= available && startsWithString(data[4:length]) {
			return int(length), validate(data[8+declaredLength(data[4:]):length], depth+1)
		}
	case bson.TypeBinary:
		wellFormed = 5+length <= available && (data[4] != bson.TypeBinaryBinaryOld || hasInnerLength(data[5:5+length]))
	case bson.TypeDBPointer:
		wellFormed = startsWithString(data) && 16+length <= available
	case bson.TypeRegex:
		wellFormed = bytes.IndexByte(data[bytes.IndexByte(data, 0)+1:], 0) >= 0
	case bson.TypeBoolean:
		wellFormed = available > 0 && data[0] <= 1
	case bson.TypeDouble, bson.TypeDateTime, bson.TypeTimestamp, bson.TypeInt64, bson.TypeInt32, bson.TypeObjectID,
		bson.TypeDecimal128, bson.TypeNull, bson.TypeUndefined, bson.TypeMinKey, bson.TypeMaxKey:
		wellFormed = Size(valueType, data) <= len(data)
	default:
		return 0, fmt.Errorf("malformed BSON: unknown type 0x%02X", byte(valueType))
	}
	if !wellFormed {
		return 0, errMalformed
	}
	return Size(valueType, data), nil
}

func startsWithString(data []byte) bool {
	length := declaredLength(data)
	return length >= 1 && 4+length <= int64(len(data)) && data[3+length] == 0
}
