package match

// A path reaches many values, and a leaf holds if any of them passes. The server's rules, for the path a.0.b:
//
//   - Documents are entered by name. Where the name is absent, or the value is a scalar, a missing value is reached.
//   - An array gives each of its documents to the rest of the path (0.b), and its item 0 to what follows that (b).
//     Its other items reach nothing, not even a missing value.
//   - An array at the end of the path is reached item by item, and then whole. One found by position is only whole.

import (
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

type predicate func(document.Value) bool

// walk reports whether the test passes for a value that the path reaches from v. Unless intoItems is set, an array
// at the end of the path is only tested whole.
func walk(v document.Value, path []string, intoItems bool, test predicate) bool {
	for ; len(path) > 0; path = path[1:] {
		if v.Type == bson.TypeArray {
			return walkArray(v, path, intoItems, test)
		}
		v = v.Field(path[0])
	}
	return v.Type == bson.TypeArray && intoItems && anyItem(v, test) || test(v)
}

func walkArray(array document.Value, path []string, intoItems bool, test predicate) bool {
	for items := array.Elements(); items.Next(); {
		item := items.Value
		if item.Type == bson.TypeEmbeddedDocument && walk(item, path, intoItems, test) {
			return true
		}
		if string(items.Name) != path[0] {
			continue
		}
		if len(path) == 1 && test(item) || len(path) > 1 && isContainer(item) && walk(item, path[1:], intoItems, test) {
			return true
		}
	}
	return false
}

func isContainer(v document.Value) bool {
	return v.Type == bson.TypeEmbeddedDocument || v.Type == bson.TypeArray
}

func anyItem(array document.Value, test predicate) bool {
	for items := array.Elements(); items.Next(); {
		if test(items.Value) {
			return true
		}
	}
	return false
}

// member returns a field of a document, or the item of an array whose position has that name.
func member(v document.Value, name string) document.Value {
	if !isContainer(v) {
		return document.Value{}
	}
	return document.Of(v.Data).Field(name)
}
