package cache

import (
	"iter"
	"math/bits"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// place is a document of a run: its segment's number above its row.
type place uint16

func placeOf(segment, row int) place { return place(segment*block.MaxSegmentRows + row) }

func (p place) segment() int { return int(p / block.MaxSegmentRows) }
func (p place) row() int     { return int(p % block.MaxSegmentRows) }

// index finds a run's documents by the hash of a value. It holds no values, so it may find too many, never too few.
// It takes five bytes for a value.
type index struct {
	// The entries of bucket b are entries[firsts[b]:firsts[b+1]].
	firsts []uint32
	// An entry has 16 bits of the hash that the bucket does not tell, above a place.
	entries []uint32
	// reached has the types of the values, and own those of the field that their path starts with.
	reached, own types
}

// types is a set of BSON types. The two whose numbers are large share a bit.
type types uint64

func typeOf(number int64) types { return 1 << min(uint8(number), 63) }

// hasher adds to x the hashes under which a field's value is found.
type hasher func(x *indexer, field document.Value)

// byEquality hashes what the path reaches, and returns the field that it starts with.
func byEquality(path string) (field string, _ hasher) {
	names := strings.Split(path, ".")
	return names[0], func(x *indexer, v document.Value) {
		match.Reach(v, names[1:], func(v document.Value) {
			x.reached |= typeOf(int64(v.Type))
			if hash, ok := match.Hash(v); ok {
				x.hashes = append(x.hashes, hash)
			}
		})
	}
}

func byIdentity(x *indexer, id document.Value) {
	x.key = mongo.IDKey(x.key[:0], id)
	x.hashes = append(x.hashes, xxh3.Hash(x.key))
}

// indexer builds indexes, and keeps its buffers from one to the next.
type indexer struct {
	// pending has 32 bits of a hash, and then an entry.
	pending, hashes []uint64
	ends            []int
	key             []byte
	reached         types
}

// index hashes each distinct value of a segment once.
func (x *indexer) index(segments []*block.Segment, field string, hash hasher) index {
	x.pending, x.reached = x.pending[:0], 0
	var own types
	for number, segment := range segments {
		column := segment.Column(field)
		if column == nil {
			continue
		}
		x.hashes, x.ends = x.hashes[:0], append(x.ends[:0], 0)
		for code := range column.Distinct() {
			value := column.Value(code)
			hash(x, value)
			x.ends, own = append(x.ends, len(x.hashes)), own|typeOf(int64(value.Type))
		}
		for row, code := range column.Codes() {
			for _, hashed := range x.hashes[x.ends[code]:x.ends[code+1]] {
				x.pending = append(x.pending, hashed&^0xFFFF|uint64(placeOf(number, row)))
			}
		}
	}
	built := sortIntoBuckets(x.pending)
	built.reached, built.own = x.reached, own
	return built
}

func sortIntoBuckets(pending []uint64) index {
	buckets := 1 << bits.Len(uint(len(pending)/8))
	i := index{firsts: make([]uint32, buckets+1), entries: make([]uint32, len(pending))}
	for _, entry := range pending {
		i.firsts[i.bucket(entry)]++
	}
	for bucket := range buckets {
		i.firsts[bucket+1] += i.firsts[bucket]
	}
	for at := len(pending) - 1; at >= 0; at-- {
		first := &i.firsts[i.bucket(pending[at])]
		*first--
		i.entries[*first] = uint32(pending[at])
	}
	return i
}

func (i *index) bucket(hash uint64) int { return int(hash>>32) & (len(i.firsts) - 2) }

// find yields the places that have a hash.
func (i *index) find(hash uint64) iter.Seq[place] {
	return func(yield func(place) bool) {
		bucket := i.bucket(hash)
		for _, entry := range i.entries[i.firsts[bucket]:i.firsts[bucket+1]] {
			if entry>>16 == uint32(hash)>>16 && !yield(place(entry)) {
				return
			}
		}
	}
}

func (i *index) bytes() int64 { return int64(4 * (len(i.firsts) + len(i.entries))) }
