package cache

// Runs are merged like the digits of a counter: one is rewritten when the smaller ones add up to its size, or when
// it has lost a quarter of its documents. So a document is copied a logarithmic number of times, and the small runs
// are logarithmic in number too.

import (
	"cmp"
	"slices"
)

// mergeBytes bounds the runs that are merged, which are in memory twice meanwhile.
const mergeBytes = 32 << 20

// toCompact returns pieces that are worth rewriting together, if there are any.
func (c *Cache) toCompact(t *table) []*piece {
	if at := slices.IndexFunc(t.pieces, func(p *piece) bool { return 4*p.count <= 3*p.rows }); at >= 0 {
		return t.pieces[at : at+1]
	}
	var group []*piece
	var count int
	var bytes int64
	for _, p := range slices.SortedFunc(slices.Values(t.pieces), func(a, b *piece) int { return cmp.Compare(a.count, b.count) }) {
		// Half a run's room leaves some for segments that end early, so that a merge gives one run.
		if p.count > count || count+p.count > runSegments/2*c.options.SegmentRows || bytes+p.bytes > mergeBytes {
			if len(group) > 1 {
				break
			}
			group, count, bytes = nil, 0, 0
		}
		group, count, bytes = append(group, p), count+p.count, bytes+p.bytes
	}
	if len(group) < 2 {
		return nil
	}
	return group
}

// rewrite copies the documents of some pieces into new ones, which must be released.
func (c *Cache) rewrite(s *schema, old []*piece) []*piece {
	writer := c.newRunWriter(s)
	var record []byte
	for _, p := range old {
		for at := range p.places() {
			record = p.appendRecord(record[:0], at)
			writer.add(record)
		}
	}
	return writer.finish()
}

// replacing returns the table with rewritten pieces in place of old ones, less the documents that those have lost
// since. It returns nil if the table does not come from the one that had the old pieces.
func (t *table) replacing(old, rewritten []*piece) *table {
	pieces, lost := slices.Clone(t.pieces), identities{}
	for _, then := range old {
		at := slices.IndexFunc(pieces, func(p *piece) bool { return p.run == then.run })
		if at < 0 {
			return nil
		}
		if now := pieces[at]; now != then {
			now.addLost(then, lost)
		}
		pieces = slices.Delete(pieces, at, at+1)
	}
	for _, p := range rewritten {
		pieces = append(pieces, p.without(lost, func(*piece, place) {}))
	}
	return newTable(t.schema, pieces, t.unique)
}

// addLost adds the documents that an earlier piece of the same run had, and this one lacks.
func (p *piece) addLost(earlier *piece, lost identities) {
	for segment, live := range p.live {
		if live == nil || len(live) == len(earlier.live[segment]) && earlier.live[segment] != nil {
			continue
		}
		for _, row := range subtract(earlier.liveRows(segment), live) {
			lost.add(p.id(placeOf(segment, int(row))))
		}
	}
}
