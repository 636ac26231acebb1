// Package hash turns rows of terms into keys, and numbers distinct keys in flat tables.
//
// It is not a supported API; use package jobs.
package hash

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// Missing is the number of a key that a table does not hold.
const Missing = -1

const (
	firstSlots = 16
	firstChunk = 256
	maxChunk   = 1 << 20
)

// Table numbers distinct keys from 0. It compares whole keys, never hashes alone. The zero Table is empty.
// Any number of goroutines may call Find while none calls Insert.
//
// It holds no pointer per key, so it costs the garbage collector nothing to scan.
type Table struct {
	// A slot has the upper half of the hash above the key's number plus one. That half also gives the slot's
	// position, so growing the table needs no keys; the lower half is left for choosing partitions.
	slots []uint64
	// A place has a chunk's number above an offset in it, where the key's length and bytes are.
	places     []uint64
	chunks     [][]byte
	chunkBytes int64
}

// Len returns the number of keys.
func (t *Table) Len() int { return len(t.places) }

// Bytes returns the memory that the table holds.
func (t *Table) Bytes() int64 { return int64(8*(cap(t.slots)+cap(t.places))) + t.chunkBytes }

// Touch loads the slot of a hash. A loop of these over a batch has its cache misses overlap, so that the
// lookups after it do not wait one by one. The caller must use the result, or the load is optimized away.
func (t *Table) Touch(hash uint64) uint64 {
	if len(t.slots) == 0 {
		return 0
	}
	return t.slots[int(hash>>32)&(len(t.slots)-1)]
}

// cachedKeys is about how many keys a core's cache holds.
const cachedKeys = 1 << 14

// Prefetch is Touch for a batch, and then for the keys that its slots lead to. The caller must use the result.
func (t *Table) Prefetch(hashes []uint64) (sum uint64) {
	if len(t.places) < cachedKeys {
		return 0
	}
	var places [256]uint64
	for chunk := range slices.Chunk(hashes, len(places)) {
		for i, hash := range chunk {
			places[i] = t.Touch(hash)
		}
		// A slot that holds another key, or none, leads to the first key, which is harmless.
		for i, hash := range chunk {
			number := uint32(places[i]) - 1
			if places[i]>>32 != hash>>32 || places[i] == 0 {
				number = 0
			}
			places[i] = t.places[number]
		}
		for _, place := range places[:len(chunk)] {
			sum += uint64(t.chunks[place>>32][uint32(place)])
		}
	}
	return sum
}

// Find returns the key's number, or Missing.
func (t *Table) Find(hash uint64, key []byte) int32 {
	if len(t.slots) == 0 {
		return Missing
	}
	return int32(uint32(t.slots[t.locate(hash, key)])) - 1
}

// Insert returns the key's number, and whether the key is new.
func (t *Table) Insert(hash uint64, key []byte) (number int32, added bool) {
	if 4*len(t.places) >= 3*len(t.slots) {
		t.grow()
	}
	slot := &t.slots[t.locate(hash, key)]
	if added = *slot == 0; added {
		t.store(key)
		*slot = hash>>32<<32 | uint64(len(t.places))
	}
	return int32(uint32(*slot)) - 1, added
}

// locate returns the slot that has the key, or the free one where it belongs.
func (t *Table) locate(hash uint64, key []byte) int {
	mask := len(t.slots) - 1
	for at := int(hash>>32) & mask; ; at = (at + 1) & mask {
		if slot := t.slots[at]; slot == 0 || slot>>32 == hash>>32 && bytes.Equal(t.key(uint32(slot)-1), key) {
			return at
		}
	}
}

func (t *Table) key(number uint32) []byte {
	place := t.places[number]
	stored := t.chunks[place>>32][uint32(place):]
	if length := stored[0]; length < 0x80 {
		return stored[1 : 1+int(length)]
	}
	length, size := binary.Uvarint(stored)
	return stored[size : size+int(length)]
}

func (t *Table) store(key []byte) {
	last, size := len(t.chunks)-1, len(key)+binary.MaxVarintLen32
	if last < 0 || cap(t.chunks[last])-len(t.chunks[last]) < size {
		capacity := max(size, min(int(t.chunkBytes/4), maxChunk), firstChunk)
		t.chunks, t.chunkBytes = append(t.chunks, make([]byte, 0, capacity)), t.chunkBytes+int64(capacity)
		last++
	}
	t.places = append(t.places, uint64(last)<<32|uint64(len(t.chunks[last])))
	t.chunks[last] = append(binary.AppendUvarint(t.chunks[last], uint64(len(key))), key...)
}

func (t *Table) grow() {
	slots := make([]uint64, max(2*len(t.slots), firstSlots))
	mask := len(slots) - 1
	for _, slot := range t.slots {
		if slot == 0 {
			continue
		}
		at := int(slot>>32) & mask
		for slots[at] != 0 {
			at = (at + 1) & mask
		}
		slots[at] = slot
	}
	t.slots = slots
}
