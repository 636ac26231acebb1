package pushdown

// This file inverts document.AppendForm and its kin. It guesses the values that a text could stand for, and keeps
// those that really give it back.

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"math"
	"math/big"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// spelling is how values are written: as natural literals of a datatype, or in their template form.
type spelling struct {
	natural  bool
	datatype string
}

const (
	digits   = "0123456789"
	lowerHex = digits + "abcdef"
	upperHex = digits + "ABCDEF"
	// maxNumberText is more than the length of any decimal128 written out.
	maxNumberText = 6300
)

func consistsOf(text, alphabet string) bool { return strings.Trim(text, alphabet) == "" }

// valuesOf returns the values that are written as the text.
func (s spelling) valuesOf(text string) values {
	set := values{equal: []document.Value{stringValue(text)}, types: jsonTypesOf(text)}
	set.equal = append(set.equal, s.numbersOf(text)...)
	if guess := guessScalar(text); guess.Type != 0 && s.writes(guess, text) {
		set.equal = append(set.equal, guess)
	}
	set.add(s.datesOf(text))
	set.add(s.binariesOf(text))
	return set
}

func stringValue(text string) document.Value {
	return document.Value{Type: bson.TypeString, Data: bsoncore.AppendString(nil, text)}
}

func (s spelling) writes(value document.Value, text string) bool {
	if s.natural {
		written, datatype, err := document.AppendNatural(nil, value)
		return err == nil && datatype == s.datatype && string(written) == text
	}
	written, err := document.AppendForm(nil, value)
	return err == nil && string(written) == text
}

func guessScalar(text string) document.Value {
	switch {
	case text == "true" || text == "false":
		return mongoql.ValueOf(text == "true")
	case len(text) == 24 && consistsOf(text, lowerHex):
		id, _ := hex.DecodeString(text)
		return document.Value{Type: bson.TypeObjectID, Data: id}
	case len(text) == 36 && consistsOf(text, lowerHex+"-"):
		uuid, _ := hex.DecodeString(strings.ReplaceAll(text, "-", ""))
		return mongoql.ValueOf(bson.Binary{Subtype: bson.TypeBinaryUUID, Data: uuid})
	default:
		return document.Value{}
	}
}

// jsonTypesOf does not parse the text: it would not tell {"$oid":"…"} as an ObjectId from an object with that key.
func jsonTypesOf(text string) typeSet {
	switch {
	case text == "" || text[0] != '{' && text[0] != '[' || !json.Valid([]byte(text)):
		return 0
	case text[0] == '[':
		return typesOf(bson.TypeArray)
	case strings.HasPrefix(text, `{"$`):
		return typesOf(bson.TypeEmbeddedDocument) | wrappedTypes
	default:
		return typesOf(bson.TypeEmbeddedDocument)
	}
}

// numbersOf returns one number for each exact value, since the server compares numbers of all types by value.
// "1.5" needs one; "0.1" needs a double and a decimal, and so may a large whole number.
func (s spelling) numbersOf(text string) (numbers []document.Value) {
	if text == "" || len(text) > maxNumberText || !consistsOf(text, digits+"-.EINFa") {
		return nil
	}
	// covered means that a number with the text's own value is among them.
	covered := false
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil && s.writes(integerValue(whole), text) {
		numbers, covered = append(numbers, integerValue(whole)), true
		if -1<<53 <= whole && whole <= 1<<53 {
			return numbers
		}
	}
	if double, err := strconv.ParseFloat(text, 64); err == nil && s.writes(mongoql.ValueOf(double), text) {
		exact := math.IsNaN(double) || math.IsInf(double, 0) || isExactly(double, text)
		if !exact || !covered {
			numbers = append(numbers, mongoql.ValueOf(double))
		}
		covered = covered || exact
	}
	if covered || strings.Contains(text, "E") {
		return numbers
	}
	if decimal, err := bson.ParseDecimal128(text); err == nil && s.writes(mongoql.ValueOf(decimal), text) {
		numbers = append(numbers, mongoql.ValueOf(decimal))
	}
	return numbers
}

// isExactly reports whether a finite double has the very value of the digits.
func isExactly(double float64, text string) bool {
	written, ok := new(big.Rat).SetString(text)
	return ok && written.Cmp(new(big.Rat).SetFloat64(double)) == 0
}

func integerValue(whole int64) document.Value {
	if whole == int64(int32(whole)) {
		return document.Value{Type: bson.TypeInt32, Data: bsoncore.AppendInt32(nil, int32(whole))}
	}
	return document.Value{Type: bson.TypeInt64, Data: bsoncore.AppendInt64(nil, whole)}
}

func (s spelling) datesOf(text string) values {
	datatype := rdf.XSDDateTime
	if s.datatype == rdf.XSDDate && !strings.HasSuffix(text, "Z") {
		datatype = rdf.XSDDate
	}
	value := parse(rdf.NewLiteral(text, datatype))
	if value.Space == xsd.None {
		return values{}
	}
	start, _, ok := milliseconds(&value.Moment)
	switch {
	case !ok:
		return values{types: typesOf(bson.TypeDateTime)}
	case datatype == rdf.XSDDate:
		return spanOf(typesOf(bson.TypeDateTime), operator{"$gte", dateValue(start)}, operator{"$lt", dateValue(start + day)})
	case s.writes(dateValue(start), text):
		return values{equal: []document.Value{dateValue(start)}}
	default:
		return values{}
	}
}

// binariesOf covers all 256 subtypes, which the text does not tell.
//
// Half of all whole numbers, and codes such as "DE", read as hex digits. Their fields hold no binary data, so a test
// of the type costs an index nothing, and one serves any number of texts. A text that is likely to be binary lists
// the usual subtypes. One range then holds the rest, since the server orders by length, subtype and bytes.
func (s spelling) binariesOf(text string) values {
	if len(text)%2 != 0 || !consistsOf(text, upperHex) || s.natural && s.datatype != rdf.XSDHexBinary {
		return values{}
	}
	if s.datatype != rdf.XSDHexBinary && (len(text) < 8 || len(text) < 20 && consistsOf(text, digits)) {
		return values{types: typesOf(bson.TypeBinary)}
	}
	data, _ := hex.DecodeString(text)
	unlisted := bson.TypeBinaryFunction
	if len(data) == 16 {
		unlisted = bson.TypeBinaryMD5 + 1
	}
	set := spanOf(typesOf(bson.TypeBinary),
		operator{"$gte", binaryValue(unlisted, make([]byte, len(data)))},
		operator{"$lte", binaryValue(math.MaxUint8, bytes.Repeat([]byte{math.MaxUint8}, len(data)))})
	for subtype := range unlisted {
		if subtype != bson.TypeBinaryUUID {
			set.equal = append(set.equal, binaryValue(subtype, data))
		}
	}
	// The old subtype repeats the length, which puts it outside the range.
	set.equal = append(set.equal, mongoql.ValueOf(bson.Binary{Subtype: bson.TypeBinaryBinaryOld, Data: data}))
	return set
}

func binaryValue(subtype byte, data []byte) document.Value {
	header := append(bsoncore.AppendInt32(nil, int32(len(data))), subtype)
	return document.Value{Type: bson.TypeBinary, Data: append(header, data...)}
}
