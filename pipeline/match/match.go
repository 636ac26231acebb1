// Package match evaluates MongoDB filters on raw BSON, as a server does under the simple collation.
//
// It is not a supported API; use package jobs.
package match

// A filter narrows a bitmap of the block's rows. The leaves that filters share keep their result for the block.
// Most leaves are evaluated for the whole column at once. Those that can fail or are slow run last, and only on the
// rows that are still wanted: {a: {$exists: true}, $where: "f(this.a.b)"} must not throw where a is missing.

import (
	"errors"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
)

// ErrNeedsServer is wrapped by the errors that name something which only a server evaluates.
var ErrNeedsServer = errors.New("needs a MongoDB server")

// Set is a list of compiled filters. It may be shared between goroutines.
type Set struct {
	filters []node
	keys    []block.Key
	// bitmaps and columns count the state that the nodes need in each Matcher.
	bitmaps, columns int
}

// Matcher holds the buffers with which one goroutine evaluates a Set.
type Matcher struct {
	set       *Set
	block     *block.Block
	words     int
	memory    []uint64
	evaluated []bool
	prepared  bool
	// rows has each filter's result, which is remembered or lies in its buffer.
	rows, buffers [][]int32
	engine        atomic.Pointer[engine]
	stopped       atomic.Bool
}

// NewMatcher returns a matcher for one goroutine.
func (s *Set) NewMatcher() *Matcher {
	count := len(s.filters)
	return &Matcher{set: s, evaluated: make([]bool, s.columns), rows: make([][]int32, count), buffers: make([][]int32, count)}
}

// Match returns, for each filter, the block's selected rows that match it, in ascending order. They must not be
// changed, and are valid until the next call.
func (m *Matcher) Match(b *block.Block) ([][]int32, error) {
	m.block, m.prepared = b, false
	for i := range m.set.filters {
		rows, err := m.matchAll(i)
		switch selected := b.Selected(); {
		case selected == nil:
		case err == nil:
			m.buffers[i] = intersect(m.buffers[i][:0], rows, selected)
			rows = m.buffers[i]
		default:
			// The document that failed may be one that does not count.
			rows, err = m.evaluate(i, selected)
		}
		if err != nil {
			return nil, err
		}
		m.rows[i] = rows
	}
	return m.rows, nil
}

// matchAll returns the rows that match a filter, selected or not.
func (m *Matcher) matchAll(filter int) ([]int32, error) {
	key := m.set.keys[filter]
	if rows, found := block.Recall[[]int32](m.block, key); found {
		return rows, nil
	}
	rows, err := m.evaluate(filter, nil)
	if err == nil && m.block.Remembers() {
		block.Remember(m.block, key, slices.Clone(rows), int64(4*len(rows)))
	}
	return rows, err
}

// evaluate returns the matches among some rows, or among all for nil.
func (m *Matcher) evaluate(filter int, among []int32) ([]int32, error) {
	if !m.prepared {
		m.prepare()
	}
	wanted := m.bitmap(m.set.bitmaps)
	if clear(wanted); among == nil {
		wanted.fill(m.block.Len())
	}
	for _, row := range among {
		wanted.add(row)
	}
	if err := m.set.filters[filter].narrow(m, wanted); err != nil {
		return nil, err
	}
	m.buffers[filter] = wanted.appendRows(m.buffers[filter][:0])
	return m.buffers[filter], nil
}

func (m *Matcher) prepare() {
	m.block.Locate()
	m.prepared, m.words = true, (m.block.Len()+63)/64
	size := (m.set.bitmaps + 1) * m.words
	m.memory = slices.Grow(m.memory[:0], size)[:size]
	clear(m.memory)
	clear(m.evaluated)
}

// intersect appends the rows that two ascending lists share. dst may be the start of a.
func intersect(dst, a, b []int32) []int32 {
	if len(a) > len(b) {
		a, b = b, a
	}
	searches := 16*len(a) < len(b)
	for _, row := range a {
		at := 0
		if searches {
			at, _ = slices.BinarySearch(b, row)
		}
		for at < len(b) && b[at] < row {
			at++
		}
		if b = b[at:]; len(b) > 0 && b[0] == row {
			dst, b = append(dst, row), b[1:]
		}
	}
	return dst
}

func (m *Matcher) bitmap(number int) bitmap { return m.memory[number*m.words : (number+1)*m.words] }

// bitmap is a set of rows.
type bitmap []uint64

func (b bitmap) add(row int32)    { b[row>>6] |= 1 << (row & 63) }
func (b bitmap) remove(row int32) { b[row>>6] &^= 1 << (row & 63) }

func (b bitmap) fill(rows int) {
	for i := range b {
		b[i] = 1<<min(64, rows-64*i) - 1
	}
}

func (b bitmap) keep(other bitmap) {
	for i := range b {
		b[i] &= other[i]
	}
}

func (b bitmap) drop(other bitmap) {
	for i := range b {
		b[i] &^= other[i]
	}
}

func (b bitmap) appendRows(rows []int32) []int32 {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			rows = append(rows, int32(64*i+bits.TrailingZeros64(word)))
		}
	}
	return rows
}

// node is a compiled condition.
type node interface {
	// narrow removes from rows those that do not match.
	narrow(m *Matcher, rows bitmap) error
}

type conjunction []node

func (c conjunction) narrow(m *Matcher, rows bitmap) error {
	for _, child := range c {
		if err := child.narrow(m, rows); err != nil {
			return err
		}
	}
	return nil
}

// disjunction is $or, or $nor if it is negated.
type disjunction struct {
	children           []node
	negated            bool
	unmatched, attempt int
}

func (d *disjunction) narrow(m *Matcher, rows bitmap) error {
	unmatched, attempt := m.bitmap(d.unmatched), m.bitmap(d.attempt)
	copy(unmatched, rows)
	for _, child := range d.children {
		copy(attempt, unmatched)
		if err := child.narrow(m, attempt); err != nil {
			return err
		}
		unmatched.drop(attempt)
	}
	if d.negated {
		rows.keep(unmatched)
	} else {
		rows.drop(unmatched)
	}
	return nil
}

// column is a leaf that is evaluated for all rows. Leaves with one number are filled by one call of evaluate.
type column struct {
	number, result int
	evaluate       func(m *Matcher)
}

func (c *column) narrow(m *Matcher, rows bitmap) error {
	if !m.evaluated[c.number] {
		m.evaluated[c.number] = true
		c.evaluate(m)
	}
	rows.keep(m.bitmap(c.result))
	return nil
}

// rowwise is a leaf that is evaluated on demand, at most once for each row.
type rowwise struct {
	tested, result int
	test           func(m *Matcher, row int) (bool, error)
}

func (r *rowwise) narrow(m *Matcher, rows bitmap) error {
	tested, result := m.bitmap(r.tested), m.bitmap(r.result)
	for i := range rows {
		for word := rows[i] &^ tested[i]; word != 0; word &= word - 1 {
			row := 64*i + bits.TrailingZeros64(word)
			matches, err := r.test(m, row)
			if err != nil {
				return inDocument(m.block.Record(row), err)
			}
			if matches {
				result.add(int32(row))
			}
		}
		tested[i] |= rows[i]
	}
	rows.keep(result)
	return nil
}
