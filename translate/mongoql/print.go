package mongoql

import (
	"encoding/base64"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// String returns the filter on one line, as it could be pasted into the shell.
func (f Filter) String() string { return Format(document.Of(f.Document())) }

// String returns the query on one line, as it could be pasted into the shell.
func (q *Query) String() string {
	text := FormatCollection(q.Collection)
	if q.Pipeline != nil {
		return text + ".aggregate(" + FormatPipeline(q.Pipeline) + ")"
	}
	text += ".find(" + q.Filter.String()
	if q.Projection != nil {
		text += ", " + Format(document.Of(q.Projection))
	}
	text += ")"
	if q.Sort != nil {
		text += ".sort(" + Format(document.Of(q.Sort)) + ")"
	}
	if q.Skip != 0 {
		text += fmt.Sprintf(".skip(%d)", q.Skip)
	}
	if q.Limit != 0 {
		text += fmt.Sprintf(".limit(%d)", q.Limit)
	}
	return text
}

var (
	bareKey = regexp.MustCompile(`^[A-Za-z_$][\w$]*$`)
	// bareCollection leaves out the names that the shell's db object keeps for itself.
	bareCollection = regexp.MustCompile(`^[A-Za-z]\w*$`)
	databaseMember = regexp.MustCompile(`^((get|set|create|drop|print|run|list)[A-Z].*|aggregate|auth|hello|help|logout|stats|version|watch)$`)
	// literalPattern is a pattern that JavaScript is sure to accept between slashes, and to leave as it is.
	literalPattern = regexp.MustCompile(`^(?:(?:[\w ^$|.,:;@#%&=<>~!'"-]|\\[ -~])[*+?]?)+$`)
)

// FormatCollection returns the shell's expression for a collection.
func FormatCollection(name string) string {
	if bareCollection.MatchString(name) && !databaseMember.MatchString(name) {
		return "db." + name
	}
	return "db.getCollection(" + quote(name) + ")"
}

// FormatPipeline returns the shell's array of the stages.
func FormatPipeline(stages []bson.Raw) string {
	items := make([]document.Value, len(stages))
	for i, stage := range stages {
		items[i] = document.Of(stage)
	}
	return Format(ArrayOf(items))
}

// Format returns a value on one line, in the shell's syntax.
func Format(v document.Value) string {
	var text strings.Builder
	writeValue(&text, v)
	return text.String()
}

func writeValue(text *strings.Builder, v document.Value) {
	brackets := "{}"
	if v.Type == bson.TypeArray {
		brackets = "[]"
	} else if v.Type != bson.TypeEmbeddedDocument {
		text.WriteString(formatScalar(v.Raw()))
		return
	}
	text.WriteByte(brackets[0])
	separator := ""
	for elements := v.Elements(); elements.Next(); separator = ", " {
		text.WriteString(separator)
		if v.Type == bson.TypeEmbeddedDocument {
			key := string(elements.Name)
			if !bareKey.MatchString(key) {
				key = quote(key)
			}
			text.WriteString(key + ": ")
		}
		writeValue(text, elements.Value)
	}
	text.WriteByte(brackets[1])
}

func formatScalar(v bson.RawValue) string {
	switch v.Type {
	case bson.TypeString:
		return quote(v.StringValue())
	case bson.TypeInt32:
		return strconv.Itoa(int(v.Int32()))
	case bson.TypeInt64:
		return fmt.Sprintf(`NumberLong("%d")`, v.Int64())
	case bson.TypeDouble:
		return formatDouble(v.Double())
	case bson.TypeDecimal128:
		return fmt.Sprintf(`NumberDecimal("%s")`, v.Decimal128())
	case bson.TypeBoolean:
		return strconv.FormatBool(v.Boolean())
	case bson.TypeNull:
		return "null"
	case bson.TypeUndefined:
		return "undefined"
	case bson.TypeObjectID:
		return fmt.Sprintf(`ObjectId("%s")`, v.ObjectID().Hex())
	case bson.TypeDateTime:
		if when := time.UnixMilli(v.DateTime()).UTC(); when.Year() >= 0 && when.Year() <= 9999 {
			return fmt.Sprintf(`ISODate("%s")`, when.Format(time.RFC3339Nano))
		}
		return fmt.Sprintf("new Date(%d)", v.DateTime())
	case bson.TypeBinary:
		return FormatBinary(v.Binary())
	case bson.TypeRegex:
		return formatRegex(v.Regex())
	case bson.TypeTimestamp:
		seconds, increment := v.Timestamp()
		return fmt.Sprintf("Timestamp({t: %d, i: %d})", seconds, increment)
	case bson.TypeSymbol:
		return "BSONSymbol(" + quote(v.Symbol()) + ")"
	case bson.TypeJavaScript:
		return "Code(" + quote(v.JavaScript()) + ")"
	case bson.TypeMinKey:
		return "MinKey()"
	case bson.TypeMaxKey:
		return "MaxKey()"
	}
	return v.String()
}

func formatDouble(number float64) string {
	if math.IsInf(number, 0) {
		return strings.TrimPrefix(fmt.Sprint(number), "+") + "inity"
	}
	text := strconv.FormatFloat(number, 'g', -1, 64)
	if !strings.ContainsAny(text, ".eN") {
		text += ".0"
	}
	return text
}

// FormatBinary returns binary data in the shell's syntax.
func FormatBinary(subtype byte, data []byte) string {
	if subtype == bson.TypeBinaryUUID && len(data) == 16 {
		return fmt.Sprintf(`UUID("%x-%x-%x-%x-%x")`, data[:4], data[4:6], data[6:8], data[8:10], data[10:])
	}
	return fmt.Sprintf(`BinData(%d,"%s")`, subtype, base64.StdEncoding.EncodeToString(data))
}

func formatRegex(pattern, flags string) string {
	if literalPattern.MatchString(pattern) && strings.Trim(flags, "im") == "" {
		return "/" + pattern + "/" + flags
	}
	return "BSONRegExp(" + quote(pattern) + ", " + quote(flags) + ")"
}

// quote returns a JavaScript string literal, in which nothing can end the line or drive a terminal.
func quote(text string) string {
	quoted := []byte{'"'}
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			quoted = append(quoted, '\\', byte(r))
		case r == '\n':
			quoted = append(quoted, `\n`...)
		case unicode.IsPrint(r):
			quoted = append(quoted, string(r)...)
		default:
			for _, unit := range utf16.AppendRune(nil, r) {
				quoted = fmt.Appendf(quoted, `\u%04x`, unit)
			}
		}
	}
	return string(quoted) + `"`
}
