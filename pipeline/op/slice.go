package op

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// slice passes on the rows whose positions are from start up to end.
type slice struct {
	consumer
	job        *job
	start, end int64
	seen       atomic.Int64
}

func (j *job) newSlice(node *plan.Slice, vars []plan.Var, out consumer) consumer {
	s := &slice{consumer: out, job: j, start: node.Offset, end: math.MaxInt64}
	if node.Limit != sparql.NoLimit && node.Limit < s.end-s.start {
		s.end = s.start + node.Limit
	}
	if node.Per != "" {
		return s.per(indexes(vars, node.Per))
	}
	return s
}

func (s *slice) demand() demand {
	if s.seen.Load() >= s.end || s.start == s.end {
		return satisfied
	}
	return s.consumer.demand()
}

func (s *slice) push(batch *column.Batch) error {
	rows := int64(batch.Rows)
	first := s.seen.Add(rows) - rows
	if start, end := max(s.start-first, 0), min(s.end-first, rows); start < end {
		if err := s.consumer.push(batch.Slice(int(start), int(end))); err != nil {
			return err
		}
	}
	if first+rows >= s.end {
		return errSatisfied
	}
	return nil
}

// per returns the operator that counts positions for each value of a column.
func (s *slice) per(key []int) consumer {
	var mutex sync.Mutex
	var values hash.Table
	var seen []int64
	encoder := hash.NewEncoder(s.job.shapes, 1)
	return s.job.mapping(s.consumer, func(batch *column.Batch) *column.Batch {
		keys := encoder.Encode(batch.Pick(s.job.shapes, key))
		defer keys.Release()
		mutex.Lock()
		defer mutex.Unlock()
		var kept []int32
		for row, hashed := range keys.Hashes {
			number, added := values.Insert(hashed, keys.Key(row))
			if added {
				seen = append(seen, 0)
			}
			if seen[number]++; s.start < seen[number] && seen[number] <= s.end {
				kept = append(kept, int32(row))
			}
		}
		return batch.Keep(kept)
	})
}
