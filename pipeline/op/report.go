package op

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// DataError is a value that gives no term. The triples that needed it are skipped.
type DataError struct {
	// Document is the _id, the place in a file, or both.
	Origin, Document, TriplesMap string
	Cause                        error
}

func (e DataError) Error() string {
	return fmt.Sprintf("%s, document %s, triples map %s: %v", e.Origin, e.Document, e.TriplesMap, e.Cause)
}

func (e DataError) Unwrap() error { return e.Cause }

func (j *job) report(fault DataError) error {
	if j.OnDataError == nil {
		return nil
	}
	j.reporting.Lock()
	defer j.reporting.Unlock()
	return j.OnDataError(fault)
}

// Stats is the progress of a run. It may be read while the run goes on.
type Stats struct {
	// Documents counts those that the source has handed out.
	Documents atomic.Int64
	// cursors counts those of the run, and ended those that read no more.
	cursors, ended atomic.Int64

	mutex sync.Mutex
	maps  []*mapping.TriplesMap
	gave  map[*mapping.TriplesMap]*atomic.Bool
}

// AllRead reports whether Documents is final. Rows that operators hold may still be on their way.
func (s *Stats) AllRead() bool {
	ended := s.ended.Load()
	return ended > 0 && ended == s.cursors.Load()
}

// creditFor returns the flag that tells whether a triples map has given a quad.
func (s *Stats) creditFor(triplesMap *mapping.TriplesMap) *atomic.Bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.gave[triplesMap] == nil {
		if s.gave == nil {
			s.gave = map[*mapping.TriplesMap]*atomic.Bool{}
		}
		s.maps, s.gave[triplesMap] = append(s.maps, triplesMap), new(atomic.Bool)
	}
	return s.gave[triplesMap]
}

// Barren returns, after a dump, the triples maps that have rules but gave no quad.
func (s *Stats) Barren() []*mapping.TriplesMap {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	var barren []*mapping.TriplesMap
	for _, triplesMap := range s.maps {
		if !s.gave[triplesMap].Load() {
			barren = append(barren, triplesMap)
		}
	}
	return barren
}

// ErrMemory is wrapped by the error of a run whose rows neither fit the budget nor can be spilled.
var ErrMemory = errors.New("must fit in memory")

// minHeld is what an operator that cannot spill may hold, however small the budget is.
const minHeld = 32 << 20

// hold notes the memory of an operator that cannot spill, and fails if the whole budget is too small for it.
func (j *job) hold(account *spill.Account, bytes int64, what string) error {
	if !account.Pin(bytes) && bytes > minHeld {
		return fmt.Errorf("%s %w, but need more than %d MB, and --memory leaves %d MB for rows", what, ErrMemory, bytes>>20, j.budget.Limit()>>20)
	}
	return nil
}
