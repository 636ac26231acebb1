// Package pool lends working memory to the goroutines that write to one sink.
//
// It is not a supported API; use package jobs.
package pool

import "sync"

// Pool holds as many values as were ever in use at once. Unlike sync.Pool it keeps them through garbage
// collections, of which a dump has hundreds. The zero Pool is empty.
type Pool[T any] struct {
	mutex sync.Mutex
	free  []*T
}

// Get returns a value that was put back, or else a zero one.
func (p *Pool[T]) Get() *T {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(p.free) == 0 {
		return new(T)
	}
	value := p.free[len(p.free)-1]
	p.free = p.free[:len(p.free)-1]
	return value
}

// Put gives a value back.
func (p *Pool[T]) Put(value *T) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.free = append(p.free, value)
}
