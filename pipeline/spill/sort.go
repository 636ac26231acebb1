package spill

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// entry is a record, and eight of its bytes where comparing them needs no look at the record.
type entry struct {
	word   uint64
	record []byte
}

// fewEntries are sorted by comparing whole records.
const fewEntries = 12

// sortEntries sorts records that agree in their first depth bytes, eight bytes at a time. Sort keys share long
// prefixes, such as a namespace: this reads each prefix once, where comparing whole records would read it, from
// memory that is not in the cache, in every comparison.
func sortEntries(entries []entry, depth int) {
	for ; len(entries) > fewEntries; depth += 8 {
		allAlike, allEnded := true, true
		for i := range entries {
			e := &entries[i]
			e.word = wordAt(e.record, depth)
			allAlike, allEnded = allAlike && e.word == entries[0].word, allEnded && len(e.record) <= depth
		}
		if allEnded {
			break
		}
		if allAlike {
			continue
		}
		sortByWord(entries)
		// The largest group is left to this loop, which bounds the recursion.
		var largest []entry
		for rest := entries; len(rest) > 0; {
			end := 1
			for end < len(rest) && rest[end].word == rest[0].word {
				end++
			}
			group := rest[:end]
			if rest = rest[end:]; len(group) > len(largest) {
				group, largest = largest, group
			}
			if len(group) > 1 {
				sortEntries(group, depth+8)
			}
		}
		entries = largest
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.record, b.record) })
}

func sortByWord(entries []entry) {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.word, b.word) })
}

// wordAt returns eight bytes of a record, with zeros past its end.
func wordAt(record []byte, offset int) uint64 {
	if offset+8 <= len(record) {
		return binary.BigEndian.Uint64(record[offset:])
	}
	var padded [8]byte
	copy(padded[:], record[min(offset, len(record)):])
	return binary.BigEndian.Uint64(padded[:])
}
