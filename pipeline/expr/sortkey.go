package expr

import (
	"bytes"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// The first byte of a sort key.
const (
	unboundClass byte = iota
	blankClass
	iriClass
	valueClass
	stringClass
	opaqueClass
)

// AppendSortKey appends a key whose byte order is the total order of ORDER BY. No key is a prefix of another,
// so keys can be concatenated, and inverting every byte reverses the order. Terms that are equal in value, such
// as 1 and 1.0, have the same key.
func AppendSortKey(dst []byte, terms *column.Terms, row int) []byte {
	id, payload := terms.At(row)
	shape := terms.Shapes().Get(id)
	switch {
	case shape.Kind == rdf.None:
		return append(dst, unboundClass)
	case shape.Kind == rdf.Blank:
		return appendValueKey(append(dst, blankClass), shape, payload)
	case shape.Kind == rdf.IRI:
		return appendValueKey(append(dst, iriClass), shape, payload)
	case shape.GeneralID == column.String || shape.Language != "":
		return append(append(appendValueKey(append(dst, stringClass), shape, payload), shape.Language...), 0)
	}
	// The value is spelled out at the end of dst, and its key is then moved over it.
	start := len(dst)
	dst = shape.AppendValue(dst, payload)
	end := len(dst)
	var value xsd.Value
	if value.Parse(dst[start:], datatypeOf(shape)); value.Space != xsd.None {
		dst = value.AppendKey(append(dst, valueClass))
		return append(dst[:start], dst[end:]...)
	}
	return append(append(appendValueKey(append(dst[:start], opaqueClass), shape, payload), shape.Datatype...), 0)
}

// appendValueKey appends the term's text and ends it with 00 00. A zero byte within it becomes 00 FF.
func appendValueKey(dst []byte, shape *column.Shape, payload []byte) []byte {
	start := len(dst)
	if dst = shape.AppendValue(dst, payload); bytes.IndexByte(dst[start:], 0) >= 0 {
		dst = append(dst[:start], bytes.ReplaceAll(dst[start:], []byte{0}, []byte{0, 0xFF})...)
	}
	return append(dst, 0, 0)
}
