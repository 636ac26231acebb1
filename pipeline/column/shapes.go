package column

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// ShapeID is a shape's number in a Shapes table.
type ShapeID uint32

// The general shapes that have the same number in every table.
const (
	Unbound ShapeID = iota
	IRI
	Blank
	String
	Boolean
	Integer
	Decimal
	Float
	Double
	DateTime
)

// Shape is an entry of a Shapes table.
type Shape struct {
	rdf.Shape
	// GeneralID is the number of the same shape without prefix and suffix.
	GeneralID ShapeID
	// digest is the same in every table.
	digest uint32
}

func newShape(shape rdf.Shape, general ShapeID) *Shape {
	digest := uint64(shape.Kind)
	for _, part := range [...]string{shape.Prefix, shape.Suffix, shape.Datatype, shape.Language} {
		digest = xxh3.HashStringSeed(part, digest)
	}
	return &Shape{shape, general, uint32(digest)}
}

// Shapes numbers the shapes of a job, and of those that take over its setup. It only grows, and is safe for concurrent use.
type Shapes struct {
	entries atomic.Pointer[[]*Shape]
	mutex   sync.RWMutex
	// ids has all but the fixed shapes.
	ids map[rdf.Shape]ShapeID
}

// fixedShapes are those of the constants above, in their order.
var fixedShapes = func() (entries []*Shape) {
	for _, kind := range []rdf.Kind{rdf.None, rdf.IRI, rdf.Blank} {
		entries = append(entries, newShape(rdf.Shape{Kind: kind}, ShapeID(len(entries))))
	}
	for _, datatype := range []string{
		rdf.XSDString, rdf.XSDBoolean, rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDFloat, rdf.XSDDouble, rdf.XSDDateTime,
	} {
		entries = append(entries, newShape(rdf.Shape{Kind: rdf.Literal, Datatype: datatype}, ShapeID(len(entries))))
	}
	return slices.Clip(entries)
}()

func fixedID(shape *rdf.Shape) (_ ShapeID, found bool) {
	if shape.Prefix == "" && shape.Suffix == "" {
		for _, entry := range fixedShapes {
			if entry.Datatype == shape.Datatype && entry.Kind == shape.Kind && shape.Language == "" {
				return entry.GeneralID, true
			}
		}
	}
	return 0, false
}

// NewShapes returns a table that holds the fixed shapes.
func NewShapes() *Shapes {
	table := &Shapes{ids: map[rdf.Shape]ShapeID{}}
	table.entries.Store(&fixedShapes)
	return table
}

// Len returns the number of shapes.
func (s *Shapes) Len() int { return len(*s.entries.Load()) }

// Get returns the shape with this number.
func (s *Shapes) Get(id ShapeID) *Shape { return (*s.entries.Load())[id] }

// ID returns the shape's number, and adds the shape if it is new.
func (s *Shapes) ID(shape rdf.Shape) ShapeID {
	if id, fixed := fixedID(&shape); fixed {
		return id
	}
	s.mutex.RLock()
	id, known := s.ids[shape]
	s.mutex.RUnlock()
	if known {
		return id
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.add(shape)
}

// Constant returns the number of the shape that gives the term with an empty payload.
func (s *Shapes) Constant(term rdf.Term) ShapeID {
	shape := term.GeneralShape()
	shape.Prefix = term.Value
	return s.ID(shape)
}

func (s *Shapes) add(shape rdf.Shape) ShapeID {
	if id, known := s.ids[shape]; known {
		return id
	}
	entry := newShape(shape, ShapeID(len(fixedShapes)+len(s.ids)))
	if general := shape.General(); general != shape {
		var fixed bool
		if entry.GeneralID, fixed = fixedID(&general); !fixed {
			entry.GeneralID = s.add(general)
		}
	}
	id := ShapeID(len(fixedShapes) + len(s.ids))
	s.ids[shape] = id
	// Readers of the old slice never look past its length, so appending in place is safe.
	entries := append(*s.entries.Load(), entry)
	s.entries.Store(&entries)
	return id
}
