package hash

import (
	"bytes"
	"slices"

	"github.com/zeebo/xxh3"
)

// Tally sums a weight for each key. The zero value is empty.
type Tally struct {
	table   Table
	weights []int64
	sums    []Sum
}

// Sum is a key and its total weight.
type Sum struct {
	Key    []byte
	Weight int64
}

// Add adds to a key's weight, and copies the key if it is new.
func (t *Tally) Add(key []byte, weight int64) {
	if number, added := t.table.Insert(xxh3.Hash(key), key); added {
		t.weights = append(t.weights, weight)
	} else {
		t.weights[number] += weight
	}
}

// Bytes returns the memory that the keys take.
func (t *Tally) Bytes() int64 { return t.table.Bytes() }

// Drain empties the tally, and returns in order the keys whose weights have not cancelled out.
// The slice is valid until the next Drain.
func (t *Tally) Drain() []Sum {
	clear(t.sums)
	t.sums = t.sums[:0]
	for number, weight := range t.weights {
		if weight != 0 {
			t.sums = append(t.sums, Sum{t.table.key(uint32(number)), weight})
		}
	}
	slices.SortFunc(t.sums, func(a, b Sum) int { return bytes.Compare(a.Key, b.Key) })
	t.table, t.weights = Table{}, t.weights[:0]
	return t.sums
}
