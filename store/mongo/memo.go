package mongo

import (
	"context"
	"maps"
	"sync"
	"time"
)

// memo remembers the server's answers for a while. Callers that want one key at once share a round trip.
type memo[K comparable, V any] struct {
	mutex   sync.Mutex
	entries map[K]*remembered[V]
	swept   time.Time
}

type remembered[V any] struct {
	ready   chan struct{}
	value   V
	err     error
	expires time.Time
}

func (m *memo[K, V]) get(ctx context.Context, key K, lifetime time.Duration, ask func() (V, error)) (V, error) {
	for {
		entry, isNew := m.entry(key, lifetime)
		if isNew {
			if entry.value, entry.err = ask(); entry.err != nil {
				m.mutex.Lock()
				delete(m.entries, key)
				m.mutex.Unlock()
			}
			close(entry.ready)
			return entry.value, entry.err
		}
		select {
		case <-entry.ready:
			// Another caller's failure may be its own cancellation.
			if entry.err == nil {
				return entry.value, nil
			}
		case <-ctx.Done():
			return *new(V), ctx.Err()
		}
	}
}

// has reports whether get would not have to ask.
func (m *memo[K, V]) has(key K) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.entries[key] != nil && time.Now().Before(m.entries[key].expires)
}

func (m *memo[K, V]) entry(key K, lifetime time.Duration) (entry *remembered[V], isNew bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	now := time.Now()
	if entry := m.entries[key]; entry != nil && now.Before(entry.expires) {
		return entry, false
	}
	if m.entries == nil {
		m.entries = map[K]*remembered[V]{}
	}
	if now.Sub(m.swept) > lifetime {
		maps.DeleteFunc(m.entries, func(_ K, entry *remembered[V]) bool { return now.After(entry.expires) })
		m.swept = now
	}
	m.entries[key] = &remembered[V]{ready: make(chan struct{}), expires: now.Add(lifetime)}
	return m.entries[key], true
}
