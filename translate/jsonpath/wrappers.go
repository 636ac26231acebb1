package jsonpath

import (
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// wrappedTypes holds the keys of Extended JSON's wrappers, and the types that each can wrap.
var wrappedTypes = map[string][]bson.Type{
	"$oid":               {bson.TypeObjectID},
	"$date":              {bson.TypeDateTime},
	"$numberInt":         {bson.TypeInt32},
	"$numberLong":        {bson.TypeInt64, bson.TypeDateTime},
	"$numberDouble":      {bson.TypeDouble},
	"$numberDecimal":     {bson.TypeDecimal128},
	"$binary":            {bson.TypeBinary},
	"$uuid":              {bson.TypeBinary},
	"$symbol":            {bson.TypeSymbol},
	"$code":              {bson.TypeJavaScript, bson.TypeCodeWithScope},
	"$timestamp":         {bson.TypeTimestamp},
	"$regularExpression": {bson.TypeRegex},
	"$dbPointer":         {bson.TypeDBPointer},
	"$minKey":            {bson.TypeMinKey},
	"$maxKey":            {bson.TypeMaxKey},
}

// Wraps reports whether name is a key of the wrapper in which Extended JSON writes values of this type.
func Wraps(name string, valueType bson.Type) bool {
	return name != "" && name[0] == '$' && slices.Contains(wrappedTypes[name], valueType)
}

// dropWrapperKeys makes "$._id.$oid" the same path as "$._id".
func (p *Path) dropWrapperKeys() {
	for wrappedTypes[p.lastName()] != nil {
		p.dropLast()
	}
}

// lastName returns the field that the last segment selects, if that is all it does.
func (p *Path) lastName() string {
	if len(p.Segments) == 0 {
		return ""
	}
	last := p.Segments[len(p.Segments)-1]
	if last.Descendant || len(last.Selectors) != 1 {
		return ""
	}
	return last.Selectors[0].Name
}

func (p *Path) dropLast() {
	if p.Segments = p.Segments[:len(p.Segments)-1]; len(p.Segments) == 0 {
		p.Segments = nil
	}
}
