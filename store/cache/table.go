package cache

// A table is a list of pieces, and a piece is a run without the documents that have since been replaced or deleted.
// A write therefore copies the list of live rows of each segment that it touches, and adds a small run of the new
// documents. compact.go keeps the small runs few.

import (
	"bytes"
	"iter"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// piece is the part of a run that a table has.
type piece struct {
	*run
	// live has, for each segment, the rows that count, or nil if all do.
	live  [runSegments][]int32
	count int
}

func (p *piece) has(at place) bool {
	live := p.live[at.segment()]
	_, found := slices.BinarySearch(live, int32(at.row()))
	return found || live == nil
}

func (p *piece) liveRows(segment int) []int32 {
	if p.live[segment] == nil {
		return column.Sequence(0, p.segments[segment].Len())
	}
	return p.live[segment]
}

func (p *piece) places() iter.Seq[place] {
	return func(yield func(place) bool) {
		for segment := range p.segments {
			for _, row := range p.liveRows(segment) {
				if !yield(placeOf(segment, int(row))) {
					return
				}
			}
		}
	}
}

func (p *piece) appendRecord(dst []byte, at place) []byte {
	return p.segments[at.segment()].AppendRecord(dst, at.row())
}

func (p *piece) id(at place) document.Value {
	return p.segments[at.segment()].Column("_id").At(at.row())
}

// identities is a set of mongo.IDKeys, each with its hash.
type identities map[string]uint64

func (ids identities) add(id document.Value) (added bool) {
	key := mongo.IDKey(nil, id)
	_, known := ids[string(key)]
	ids[string(key)] = xxh3.Hash(key)
	return !known
}

// without returns the piece without some documents, which it hands to gone.
func (p *piece) without(ids identities, gone func(*piece, place)) *piece {
	var dead [runSegments][]int32
	var found []byte
	for key, hash := range ids {
		for at := range p.ids.find(hash) {
			if found = mongo.IDKey(found[:0], p.id(at)); bytes.Equal(found, []byte(key)) && p.has(at) {
				dead[at.segment()] = append(dead[at.segment()], int32(at.row()))
				gone(p, at)
			}
		}
	}
	rest := p
	for segment, rows := range dead {
		if rows == nil {
			continue
		}
		if rest == p {
			rest = new(*p)
		}
		slices.Sort(rows)
		rest.live[segment], rest.count = subtract(p.liveRows(segment), rows), rest.count-len(rows)
	}
	return rest
}

// subtract returns the ascending rows without some of them, and never nil.
func subtract(rows, dead []int32) []int32 {
	rest := make([]int32, 0, len(rows)-len(dead))
	for _, row := range dead {
		at, _ := slices.BinarySearch(rows, row)
		rest, rows = append(rest, rows[:at]...), rows[at+1:]
	}
	return append(rest, rows...)
}

// table is an origin's documents at one moment.
type table struct {
	*schema
	pieces []*piece
	count  int
	// unique has the names of the forms that give no term for two documents.
	unique []string
	sample func() []document.Value
}

func newTable(s *schema, pieces []*piece, unique []string) *table {
	t := &table{schema: s, pieces: pieces, unique: unique}
	for _, p := range pieces {
		t.count += p.count
	}
	t.sample = sync.OnceValue(t.takeSample)
	return t
}

// forget empties the memos.
func (t *table) forget() {
	for _, p := range t.pieces {
		for _, segment := range p.segments {
			segment.Forget()
		}
	}
}

func release(ledger *block.Ledger, pieces []*piece) {
	for _, p := range pieces {
		p.release(ledger)
	}
}

// apply returns the table after some puts and deletes. Only the last change of each document counts, and one that
// the table shows already does no harm.
func (c *Cache) apply(t *table, proof *proof, changes []mongo.Change) *table {
	ids, writer := identities{}, c.newRunWriter(t.schema)
	var added, removed []document.Value
	for _, change := range slices.Backward(changes) {
		if ids.add(change.ID) && change.Kind == mongo.Put {
			writer.add(change.Document)
			added = append(added, document.Of(change.Document))
		}
	}
	pieces := make([]*piece, 0, len(t.pieces)+1)
	for _, p := range t.pieces {
		pieces = append(pieces, p.without(ids, func(p *piece, at place) {
			removed = append(removed, document.Of(p.appendRecord(nil, at)))
		}))
	}
	proof.update(removed, added)
	return newTable(t.schema, append(pieces, writer.finish()...), proof.unique())
}
