// Package intern numbers distinct byte strings in the order in which they first appear.
//
// It is not a supported API; use package jobs.
package intern

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"
)

// Table holds up to 4 GB of strings, with no pointer for the garbage collector to follow. The zero Table is empty.
type Table struct {
	// data has each string after its length, and starts has the place of each length.
	data   []byte
	starts []uint32
	// A slot is 0, or the high half of a hash above a number plus one. The hash's low bits place it.
	slots []uint64
}

// Reset empties the table and keeps its memory.
func (t *Table) Reset() {
	t.data, t.starts = t.data[:0], t.starts[:0]
	clear(t.slots)
}

// Len returns the number of strings.
func (t *Table) Len() int { return len(t.starts) }

// Bytes returns all the strings, each after its length as a little-endian uint32.
func (t *Table) Bytes() []byte { return t.data }

// Get returns the string with this number.
func (t *Table) Get(id uint32) []byte {
	entry := t.data[t.starts[id]:]
	return entry[4 : 4+binary.LittleEndian.Uint32(entry)]
}

// ID returns the number of value, and copies it in if it is new.
func (t *Table) ID(value []byte) uint32 {
	if 2*len(t.starts) >= len(t.slots) {
		t.grow()
	}
	hash, mask := xxh3.Hash(value)>>32, uint64(len(t.slots)-1)
	place := hash & mask
	for ; t.slots[place] != 0; place = (place + 1) & mask {
		if slot := t.slots[place]; slot>>32 == hash && bytes.Equal(t.Get(uint32(slot)-1), value) {
			return uint32(slot) - 1
		}
	}
	if needed := len(value) + 4; cap(t.data)-len(t.data) < needed {
		t.data = slices.Grow(t.data, needed+len(t.data))
	}
	t.starts = append(t.starts, uint32(len(t.data)))
	t.data = append(binary.LittleEndian.AppendUint32(t.data, uint32(len(value))), value...)
	t.slots[place] = hash<<32 | uint64(len(t.starts))
	return uint32(len(t.starts) - 1)
}

func (t *Table) grow() {
	slots := make([]uint64, max(64, 2*len(t.slots)))
	mask := uint64(len(slots) - 1)
	for _, slot := range t.slots {
		if slot == 0 {
			continue
		}
		place := slot >> 32 & mask
		for slots[place] != 0 {
			place = (place + 1) & mask
		}
		slots[place] = slot
	}
	t.slots = slots
}
