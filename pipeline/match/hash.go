package match

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// Hash is the same for values that the server takes for equal. It is 0, and ok is false, for the kinds that are
// seldom keys: null, fractions, documents, arrays and the like.
func Hash(v document.Value) (hash uint64, ok bool) {
	switch {
	case isText(v):
		return xxh3.Hash(v.StringBytes()), true
	case v.Type == bson.TypeObjectID, v.Type == bson.TypeDateTime, v.Type == bson.TypeBinary, v.Type == bson.TypeBoolean:
		return xxh3.Hash(v.Data), true
	}
	integer, whole, _ := mongoql.Truncate(v)
	if !whole {
		return 0, false
	}
	var encoded [8]byte
	return xxh3.Hash(binary.LittleEndian.AppendUint64(encoded[:0], uint64(integer))), true
}

// Reach visits each value that a condition on a path would test. field is the value of the path's first name, and
// rest the other names.
func Reach(field document.Value, rest []string, visit func(document.Value)) {
	walk(field, rest, true, func(v document.Value) bool {
		visit(v)
		return false
	})
}
