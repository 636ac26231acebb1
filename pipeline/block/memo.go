package block

import (
	"sync"
	"sync/atomic"
	"unique"
)

// Key names something that is derived from records, in the same way in every job.
type Key = unique.Handle[string]

// entryOverhead is about what a memo's entry takes besides its buffers.
const entryOverhead = 256

// Ledger counts the memory of some segments, and of what they remember.
type Ledger struct {
	// Limit is the total beyond which nothing more is remembered.
	Limit int64
	// OnChange, if not nil, is told of each charge.
	OnChange func(bytes int64)
	used     atomic.Int64
}

// Used returns the sum of the charges.
func (l *Ledger) Used() int64 { return l.used.Load() }

// Charge adds to the sum, or gives back if bytes is negative, and returns the sum.
func (l *Ledger) Charge(bytes int64) int64 {
	if l.OnChange != nil {
		l.OnChange(bytes)
	}
	return l.used.Add(bytes)
}

// Memo holds what was derived from a segment. Its keys come from the mapping and never from a query, so there
// is a fixed number of them, and none is evicted for another.
type Memo struct {
	mutex sync.RWMutex
	// ledger is nil once the memo is closed.
	ledger  *Ledger
	entries map[[2]Key]any
	bytes   int64
}

// Forget empties the memo.
func (m *Memo) Forget() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.forget()
}

// Close empties the memo for good. Its segment can still be read.
func (m *Memo) Close() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.forget()
	m.ledger = nil
}

func (m *Memo) forget() {
	if m.bytes > 0 {
		m.ledger.Charge(-m.bytes)
	}
	m.entries, m.bytes = nil, 0
}

// Remembers reports whether the block has a memo.
func (b *Block) Remembers() bool { return b.memo != nil }

// Recall returns what was remembered of the block's records under a key. It must not be changed.
func Recall[T any](b *Block, key Key) (value T, found bool) {
	if b.memo == nil {
		return value, false
	}
	b.memo.mutex.RLock()
	value, found = b.memo.entries[[2]Key{b.scope, key}].(T)
	b.memo.mutex.RUnlock()
	return value, found
}

// Remember keeps a value that holds so many bytes, if there is room. It must be true of all the block's records,
// selected or not, and belong to no job.
func Remember[T any](b *Block, key Key, value T, bytes int64) {
	m, place := b.memo, [2]Key{b.scope, key}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	bytes += entryOverhead
	if m.ledger == nil || m.entries[place] != nil || m.ledger.Used()+bytes > m.ledger.Limit {
		return
	}
	if m.entries == nil {
		m.entries = map[[2]Key]any{}
	}
	m.entries[place], m.bytes = value, m.bytes+bytes
	m.ledger.Charge(bytes)
}
