package state

// A quad is its N-Quads line. Its entry holds how often the documents give it, and whether the patches so far leave it
// in the graph. A patch gets a line exactly when an entry is made to agree with its count, so none adds a quad that
// is there, or deletes one that is not.
//
// The entries of one subject share a key, which cuts the reads and writes of a document from one for each quad to about
// one. What does not fit in that bucket has a key to itself, and the bucket counts those:
//
//	'q', subject       -> number of overflowed entries, entries
//	'r', SHA-256(line) -> entry
//	entry              =  2*count + published, length, the line after what the key holds of it

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
)

const (
	longestSubject = 200
	bucketBytes    = 16 << 10
	// cutBytes keeps a patch well within one NATS message of the default size.
	cutBytes = 512 << 10
)

// Publishing says what becomes of the quads whose counts leave or reach zero.
type Publishing uint8

const (
	// OnePatch puts them all in one patch.
	OnePatch Publishing = iota
	// SmallPatches cuts them into patches between subjects.
	SmallPatches
	// Later leaves them unsettled, so that a quad which goes and comes back appears in no patch.
	Later
)

type entry struct {
	text      []byte
	count     int64
	published bool
}

func (e entry) isVoid() bool { return e.count == 0 && !e.published }

func (e entry) appendTo(dst []byte) []byte {
	figure := uint64(e.count) << 1
	if e.published {
		figure++
	}
	return append(binary.AppendUvarint(binary.AppendUvarint(dst, figure), uint64(len(e.text))), e.text...)
}

func cutEntry(data []byte) (e entry, rest []byte) {
	figure, size := binary.Uvarint(data)
	length, lengthSize := binary.Uvarint(data[size:])
	data = data[size+lengthSize:]
	return entry{text: data[:length], count: int64(figure >> 1), published: figure&1 == 1}, data[length:]
}

// counter is the memory of Step.Count.
type counter struct {
	step       *Step
	publishing Publishing
	// These describe the bucket in hand.
	stored, value []byte
	entries       []entry
	size          int
	overflowed    uint64
	key           []byte

	deletions, additions []byte
}

func subjectOf(line []byte) []byte { return line[:min(bytes.IndexByte(line, ' ')+1, longestSubject)] }

// Count adds to the counts of lines, which are distinct and in order. A step may call it once.
func (t *Step) Count(sums []hash.Sum, publishing Publishing) error {
	c := &t.state.counter
	c.step, c.publishing, c.deletions, c.additions = t, publishing, c.deletions[:0], c.additions[:0]
	for len(sums) > 0 {
		subject, end := subjectOf(sums[0].Key), 1
		for end < len(sums) && bytes.HasPrefix(sums[end].Key, subject) {
			end++
		}
		if err := c.countSubject(subject, sums[:end]); err != nil {
			return err
		}
		if sums = sums[end:]; publishing == SmallPatches && len(c.deletions)+len(c.additions) >= cutBytes {
			if err := c.cut(); err != nil {
				return err
			}
		}
	}
	return c.cut()
}

// cut ends the patch, unless it is empty.
func (c *counter) cut() error {
	if len(c.deletions) > 0 {
		c.additions, c.deletions = append(c.deletions, c.additions...), c.additions[:0]
	}
	lines := c.additions
	if c.additions = lines[:0]; len(lines) == 0 {
		return nil
	}
	return c.step.addPatch(lines)
}

func (c *counter) countSubject(subject []byte, sums []hash.Sum) error {
	if err := c.load(subject); err != nil {
		return err
	}
	known, anyOverflowed := len(c.entries), c.overflowed > 0
	for _, sum := range sums {
		text := sum.Key[len(subject):]
		var err error
		if at := slices.IndexFunc(c.entries[:known], func(e entry) bool { return bytes.Equal(e.text, text) }); at >= 0 {
			err = c.update(&c.entries[at], sum)
		} else {
			err = c.countOutside(text, sum, anyOverflowed)
		}
		if err != nil {
			return err
		}
	}
	return c.store()
}

func (c *counter) load(subject []byte) error {
	c.key = append(append(c.key[:0], bucketSpace), subject...)
	stored, err := c.step.get(c.key)
	c.stored, c.entries, c.size = append(c.stored[:0], stored...), c.entries[:0], len(stored)
	var size int
	c.overflowed, size = binary.Uvarint(c.stored)
	for rest := c.stored[size:]; len(rest) > 0; {
		var e entry
		e, rest = cutEntry(rest)
		c.entries = append(c.entries, e)
	}
	return err
}

func (c *counter) store() error {
	c.value = binary.AppendUvarint(c.value[:0], c.overflowed)
	for _, e := range c.entries {
		if !e.isVoid() {
			c.value = e.appendTo(c.value)
		}
	}
	if c.overflowed == 0 && len(c.value) == 1 {
		return c.step.put(c.key, nil)
	}
	return c.step.put(c.key, c.value)
}

// countOutside counts a line that its bucket does not hold: one that has overflowed, or a new one.
func (c *counter) countOutside(text []byte, sum hash.Sum, anyOverflowed bool) (err error) {
	fits := c.size+len(text) <= bucketBytes
	var key, stored []byte
	if anyOverflowed || !fits {
		digest := sha256.Sum256(sum.Key)
		c.step.state.key = append(append(c.step.state.key[:0], overflowSpace), digest[:]...)
		key = c.step.state.key
	}
	if anyOverflowed {
		if stored, err = c.step.get(key); err != nil {
			return err
		}
	}
	if stored == nil && fits {
		c.entries, c.size = append(c.entries, entry{text: text}), c.size+len(text)
		return c.update(&c.entries[len(c.entries)-1], sum)
	}
	e := entry{text: sum.Key}
	if stored != nil {
		e, _ = cutEntry(stored)
		c.overflowed--
	}
	if err := c.update(&e, sum); err != nil {
		return err
	}
	if e.isVoid() {
		return c.step.put(key, nil)
	}
	c.overflowed++
	c.value = e.appendTo(c.value[:0])
	return c.step.put(key, c.value)
}

func (c *counter) update(e *entry, sum hash.Sum) error {
	switch e.count += sum.Weight; {
	case e.count < 0:
		return op.ErrMiscounted
	case e.published == (e.count > 0):
	case c.publishing == Later:
		c.step.unsettled = true
	case e.published:
		c.deletions, e.published = append(append(c.deletions, "D "...), sum.Key...), false
		c.step.Deleted++
	default:
		c.additions, e.published = append(append(c.additions, "A "...), sum.Key...), true
		c.step.Added++
	}
	return nil
}

// Quads visits every line that has a count or is published, as they are now. The line is lent.
func (s *State) Quads(visit func(line []byte, count int64, published bool) error) error {
	var line []byte
	return s.disk.scan([]byte{bucketSpace}, []byte{overflowSpace + 1}, func(key, value []byte) error {
		var subject []byte
		if key[0] == bucketSpace {
			_, size := binary.Uvarint(value)
			subject, value = key[1:], value[size:]
		}
		for len(value) > 0 {
			var e entry
			e, value = cutEntry(value)
			line = append(append(line[:0], subject...), e.text...)
			if err := visit(line, e.count, e.published); err != nil {
				return err
			}
		}
		return nil
	})
}
