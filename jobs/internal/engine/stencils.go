package engine

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/translate/planner"
)

const (
	// maxStencils keeps a search that finds nothing far cheaper than the parsing that follows it.
	maxStencils = 128
	// maxStencilText bounds their memory. A longer query seldom is a lookup.
	maxStencilText = 8 << 10
)

// stencils finds the shapes of the texts that come again and again. It is safe for concurrent use.
type stencils struct {
	adding sync.Mutex
	// list has the newest first, and is never changed in place.
	list atomic.Pointer[[]stencil]
}

type stencil struct {
	*planner.Stencil
	// base is the one that its query was parsed with.
	base string
}

func (q queryText) takesStencil() bool { return len(q.text) <= maxStencilText && !q.hasDataset() }

func (s *stencils) all() []stencil {
	if list := s.list.Load(); list != nil {
		return *list
	}
	return nil
}

func (s *stencils) shapeOf(q queryText) (_ planner.Shape, found bool) {
	if !q.takesStencil() {
		return planner.Shape{}, false
	}
	for _, candidate := range s.all() {
		if candidate.base != q.base {
			continue
		}
		if shape, found := candidate.ShapeOf(q.text); found {
			return shape, true
		}
	}
	return planner.Shape{}, false
}

// add makes a stencil for a text, unless its shape has one.
func (s *stencils) add(q queryText, key string, cut func() *planner.Stencil) {
	s.adding.Lock()
	defer s.adding.Unlock()
	list := s.all()
	if q.takesStencil() && !slices.ContainsFunc(list, func(old stencil) bool { return old.Shape.Key == key && old.base == q.base }) {
		s.list.Store(new(append([]stencil{{cut(), q.base}}, list[:min(len(list), maxStencils-1)]...)))
	}
}
