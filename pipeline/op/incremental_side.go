package op

// A side's row is stored as
//
//	table number, short(key), short(rest) -> sum of signs, and rest if that was too long to stand in the key
//
// where key and rest are terms in a spelling that depends on no table of shapes. This is part of the feed state's format.

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// hashedMark is the length from which bytes stand in a key as this mark and their SHA-256.
const hashedMark = 0xFF

// side is one input of a join or a gather.
type side struct {
	sink
	inc      *Incremental
	table    uint64
	keyWidth int
	// pending has the step's rows, each as its key and then the rest.
	pending    hash.Tally
	row, value []byte
}

// keyGroup is the rows of one key that come or go.
type keyGroup struct {
	key  []byte
	rows []signedRow
}

type signedRow struct {
	rest []byte
	sign int64
}

func (g keyGroup) each(visit func(signedRow) error) error {
	for _, row := range g.rows {
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

func (inc *Incremental) newSide(node plan.Node, key, rest []plan.Var) *side {
	s := &side{inc: inc, table: uint64(len(inc.sides)), keyWidth: len(key)}
	inc.sides = append(inc.sides, s)
	inc.subscribe(node, slices.Concat(key, rest), s)
	return s
}

func (s *side) push(rows *column.Batch) error {
	for row := range rows.Rows {
		s.row = s.inc.codec.appendTerms(s.row[:0], rows.Columns, row)
		s.pending.Add(s.row, s.inc.sign)
	}
	return nil
}

// settle stores the step's sums, and returns the rows that come or go, in the order of their keys.
func (s *side) settle(tables Tables) (groups []keyGroup, _ error) {
	sums := s.pending.Drain()
	rows := make([]signedRow, 0, len(sums))
	for _, sum := range sums {
		rest := sum.Key
		for range s.keyWidth {
			_, _, rest = cutTerm(rest)
		}
		key := sum.Key[:len(sum.Key)-len(rest)]
		sign, err := s.count(tables, key, rest, sum.Weight)
		if err != nil {
			return nil, err
		}
		if sign == 0 {
			continue
		}
		if len(groups) == 0 || !bytes.Equal(groups[len(groups)-1].key, key) {
			groups = append(groups, keyGroup{key: key})
		}
		last := &groups[len(groups)-1]
		rows = append(rows, signedRow{rest, sign})
		last.rows = rows[len(rows)-len(last.rows)-1:]
	}
	return groups, nil
}

// count adds to a row's sum, and returns 1 if the row comes, -1 if it goes, and otherwise 0.
func (s *side) count(tables Tables, key, rest []byte, weight int64) (sign int64, _ error) {
	s.row = appendShort(s.prefix(key), rest)
	value, err := tables.Get(s.row)
	if err != nil {
		return 0, err
	}
	before, _ := binary.Uvarint(value)
	switch after := int64(before) + weight; {
	case after < 0:
		return 0, ErrMiscounted
	case after == 0:
		return -1, tables.Delete(s.row)
	default:
		if s.value = binary.AppendUvarint(s.value[:0], uint64(after)); len(rest) >= hashedMark {
			s.value = append(s.value, rest...)
		}
		if before == 0 {
			sign = 1
		}
		return sign, tables.Set(s.row, s.value)
	}
}

// stored visits the rest of each row that had the key before this step.
func (s *side) stored(tables Tables, key []byte, visit func(rest []byte) error) error {
	s.row = s.prefix(key)
	return tables.Scan(s.row, func(stored, value []byte) error {
		if short := stored[len(s.row):]; short[0] != hashedMark {
			return visit(short[1:])
		}
		_, size := binary.Uvarint(value)
		return visit(value[size:])
	})
}

func (s *side) prefix(key []byte) []byte {
	return appendShort(binary.AppendUvarint(s.row[:0], s.table), key)
}

// appendShort appends bytes in a form that is no prefix of another's.
func appendShort(dst, data []byte) []byte {
	if len(data) < hashedMark {
		return append(append(dst, byte(len(data))), data...)
	}
	digest := sha256.Sum256(data)
	return append(append(dst, hashedMark), digest[:]...)
}

// rowCodec spells a term as a tag and a value, each after its length. The tag is the kind and then, for a literal
// other than a simple one, the language, a space and the datatype.
type rowCodec struct {
	shapes *column.Shapes
	tags   map[column.ShapeID][]byte
	ids    map[string]column.ShapeID
}

func newRowCodec(shapes *column.Shapes) rowCodec {
	return rowCodec{shapes: shapes, tags: map[column.ShapeID][]byte{}, ids: map[string]column.ShapeID{}}
}

func (c rowCodec) appendTerms(dst []byte, columns []*column.Terms, row int) []byte {
	for _, terms := range columns {
		id, payload := terms.At(row)
		shape := c.shapes.Get(id)
		tag := c.tags[shape.GeneralID]
		if tag == nil {
			if tag = []byte{byte(shape.Kind)}; shape.Kind == rdf.Literal && shape.Datatype != rdf.XSDString {
				tag = append(tag, shape.Language+" "+shape.Datatype...)
			}
			c.tags[shape.GeneralID] = tag
		}
		dst = append(binary.AppendUvarint(dst, uint64(len(tag))), tag...)
		dst = shape.AppendValue(binary.AppendUvarint(dst, uint64(len(shape.Prefix)+len(payload)+len(shape.Suffix))), payload)
	}
	return dst
}

// appendCells respells runs of terms for column.BatchBuilder.ReadRow.
func (c rowCodec) appendCells(dst []byte, runs ...[]byte) []byte {
	for _, terms := range runs {
		for len(terms) > 0 {
			var tag, value []byte
			tag, value, terms = cutTerm(terms)
			dst = column.AppendCell(dst, c.shapeOf(tag), value)
		}
	}
	return dst
}

func (c rowCodec) shapeOf(tag []byte) column.ShapeID {
	id, known := c.ids[string(tag)]
	if !known {
		shape := rdf.Shape{Kind: rdf.Kind(tag[0])}
		if shape.Language, shape.Datatype, _ = strings.Cut(string(tag[1:]), " "); shape.Kind == rdf.Literal && len(tag) == 1 {
			shape.Datatype = rdf.XSDString
		}
		id = c.shapes.ID(shape)
		c.ids[string(tag)] = id
	}
	return id
}

func cutTerm(terms []byte) (tag, value, rest []byte) {
	tag, rest = cutSized(terms)
	value, rest = cutSized(rest)
	return tag, value, rest
}

func cutSized(data []byte) (sized, rest []byte) {
	length, size := binary.Uvarint(data)
	return data[size : size+int(length)], data[size+int(length):]
}
