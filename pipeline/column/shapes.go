package column

import (
	"sync"
	"sync/atomic"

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
}

// Shapes numbers the shapes of one job. It only grows, and is safe for concurrent use.
type Shapes struct {
	entries atomic.Pointer[[]*Shape]
	mutex   sync.RWMutex
	ids     map[rdf.Shape]ShapeID
}

// NewShapes returns a table that holds the fixed shapes.
func NewShapes() *Shapes {
	table := &Shapes{ids: map[rdf.Shape]ShapeID{}}
	table.entries.Store(&[]*Shape{})
	for _, kind := range []rdf.Kind{rdf.None, rdf.IRI, rdf.Blank} {
		table.ID(rdf.Shape{Kind: kind})
	}
	for _, datatype := range []string{
		rdf.XSDString, rdf.XSDBoolean, rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDFloat, rdf.XSDDouble, rdf.XSDDateTime,
	} {
		table.ID(rdf.Shape{Kind: rdf.Literal, Datatype: datatype})
	}
	return table
}

// Get returns the shape with this number.
func (s *Shapes) Get(id ShapeID) *Shape { return (*s.entries.Load())[id] }

// ID returns the shape's number, and adds the shape if it is new.
func (s *Shapes) ID(shape rdf.Shape) ShapeID {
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

func (s *Shapes) add(shape rdf.Shape) ShapeID {
	if id, known := s.ids[shape]; known {
		return id
	}
	entry := &Shape{Shape: shape, GeneralID: ShapeID(len(s.ids))}
	if general := shape.General(); general != shape {
		entry.GeneralID = s.add(general)
	}
	id := ShapeID(len(s.ids))
	s.ids[shape] = id
	// Readers of the old slice never look past its length, so appending in place is safe.
	entries := append(*s.entries.Load(), entry)
	s.entries.Store(&entries)
	return id
}
