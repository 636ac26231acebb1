package mongo

// Counting a lookup before it is sent doubles its round trips. That is the cheapest way to judge a few lookups, but a
// source that serves many judges them by the earlier ones in the same fields or, if those found much, by a sample.

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

const (
	// countedLookups is how many lookups in the same fields are counted in each sampleLifetime.
	countedLookups = 4
	// pinpointDocuments is the most that they may have found for the fields to pass for a key.
	pinpointDocuments = 8
	// sampledEqualities is the longest list of values that is tried on a sample.
	sampledEqualities = 256
)

// history is what the counted lookups in some fields have found.
type history struct {
	mutex          sync.Mutex
	counted, found int64
}

func (h *history) note(found int64) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.counted, h.found = h.counted+1, max(h.found, found)
}

// most returns the most documents that a lookup found, if enough lookups were counted to go by that.
func (h *history) most() (found int64, known bool) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.found, h.counted >= countedLookups
}

// historyOf returns the history of the lookups that test the same fields in the same way as a served clause.
func (s *Source) historyOf(ctx context.Context, c *collection, served mongoql.Filter) *history {
	var tests []string
	if condition, err := served[0].Condition(); err == nil {
		condition.Any(func(test *mongoql.Condition) bool {
			if test.Op != mongoql.OpType && len(test.Path) > 0 {
				tests = append(tests, string(test.Op), strings.Join(test.Path, "."))
			}
			return false
		})
	}
	key := strings.Join(append(tests, c.name), "\x00")
	known, err := s.histories.get(ctx, key, sampleLifetime, func() (*history, error) { return new(history), nil })
	if err != nil {
		return new(history)
	}
	return known
}

// guessLookup judges a served clause without a round trip, if it can. A range says nothing of the next one, and the
// sample of a large collection nothing of a value that it lacks.
func (s *Source) guessLookup(ctx context.Context, c *collection, served mongoql.Filter) (count int64, known bool) {
	_, equalities := c.indexLookup(served)
	most, known := s.historyOf(ctx, c, served).most()
	switch {
	case !known || equalities == 0 || equalities > sampledEqualities:
		return 0, false
	case most <= pinpointDocuments && equalities <= probedEqualities:
		return most, true
	}
	return int64(s.share(ctx, c, served) * float64(c.documents)), c.documents < countLimit*int64(len(s.sample(ctx, c)))
}

// withoutPresenceTests is for a find of so few documents that the server would spend more on planning those tests.
func withoutPresenceTests(filter mongoql.Filter) mongoql.Filter {
	return slices.DeleteFunc(slices.Clone(filter), func(clause mongoql.Clause) bool {
		condition, err := clause.Condition()
		return err == nil && condition.Op == mongoql.OpExists
	})
}
