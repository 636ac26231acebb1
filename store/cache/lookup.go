package cache

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const (
	// An index is used if it finds at most one document in minGain, since a scan needs no sorting of rows.
	minGain = 16
	// minSegmentRows are worth a segment's own batch. Fewer are put together as documents, with those of others.
	minSegmentRows = 12
	sampleSize     = 1024
)

// probe asks one of a schema's indexes for a value.
type probe struct {
	index int
	hash  uint64
}

// lookup is probes that find at least the documents that match a condition.
type lookup struct {
	probes []probe
	// found counts what they find, with the documents that are gone.
	found int
}

// lookUp returns the best lookup for a filter that finds at most so many documents, or nil.
func (t *table) lookUp(filter mongoql.Filter, most int) *lookup {
	all := &mongoql.Condition{Op: mongoql.OpAnd}
	for _, clause := range filter {
		if condition, err := clause.Condition(); err == nil {
			all.Children = append(all.Children, condition)
		}
	}
	return t.serve(all, most)
}

func (t *table) serve(condition *mongoql.Condition, most int) (best *lookup) {
	switch condition.Op {
	case mongoql.OpType:
		if t.lacksTypes(condition, false) {
			return new(lookup)
		}
	case mongoql.OpAnd:
		if t.lacksOutsideArrays(condition.Children) {
			return new(lookup)
		}
		for _, child := range condition.Children {
			if served := t.serve(child, most); served != nil {
				best, most = served, served.found-1
			}
		}
	case mongoql.OpOr:
		best = new(lookup)
		for _, child := range condition.Children {
			served := t.serve(child, most-best.found)
			if served == nil {
				return nil
			}
			best.probes, best.found = append(best.probes, served.probes...), best.found+served.found
		}
	case mongoql.OpIn:
		best = t.serveEquality(condition, most)
	}
	return best
}

// lacksTypes reports whether the indexes prove that nothing matches a $type. Lookups have such alternatives for
// values that no equality can name. With ownOnly, the items of an array do not count.
func (t *table) lacksTypes(condition *mongoql.Condition, ownOnly bool) bool {
	var wanted types
	for _, number := range condition.Numbers {
		wanted |= typeOf(number)
	}
	path := strings.Join(condition.Path, ".")
	index := slices.Index(t.indexed, path)
	if ownOnly {
		index = slices.IndexFunc(t.indexed, func(indexed string) bool {
			field, _, _ := strings.Cut(indexed, ".")
			return field == path
		})
	}
	return index >= 0 && !slices.ContainsFunc(t.pieces, func(p *piece) bool {
		return ownOnly && p.indexes[index].own&wanted != 0 || !ownOnly && p.indexes[index].reached&wanted != 0
	})
}

// lacksOutsideArrays reports whether the conditions are {$type: T, $not: {$type: "array"}}, and no field is such.
func (t *table) lacksOutsideArrays(conditions []*mongoql.Condition) bool {
	if len(conditions) != 2 || conditions[0].Op != mongoql.OpType || conditions[1].Op != mongoql.OpNor || len(conditions[1].Children) != 1 {
		return false
	}
	wanted, unwanted := conditions[0], conditions[1].Children[0]
	return unwanted.Op == mongoql.OpType && slices.Contains(unwanted.Numbers, int64(bson.TypeArray)) &&
		slices.Equal(wanted.Path, unwanted.Path) && t.lacksTypes(wanted, true)
}

func (t *table) serveEquality(condition *mongoql.Condition, most int) *lookup {
	index := slices.Index(t.indexed, strings.Join(condition.Path, "."))
	if index < 0 || most < 0 {
		return nil
	}
	served := new(lookup)
	for _, value := range condition.Values {
		hash, ok := match.Hash(value)
		if !ok {
			return nil
		}
		before := served.found
		for _, p := range t.pieces {
			for range p.indexes[index].find(hash) {
				if served.found++; served.found > most {
					return nil
				}
			}
		}
		if served.found > before {
			served.probes = append(served.probes, probe{index, hash})
		}
	}
	return served
}

// access returns the lookup that serves a filter, or nil for a scan.
func (t *table) access(filter mongoql.Filter) *lookup {
	return t.lookUp(filter, max(t.count/minGain, minSegmentRows))
}

// batches returns at least the documents that match a request's filter, each once.
func (t *table) batches(request pipeline.Request) (batches []pipeline.Documents) {
	served, wanted := t.access(request.Filter), t.layout.Among(append([]string{"_id"}, request.Fields...))
	var loose [][]byte
	var memory []byte
	for _, p := range t.pieces {
		rows := p.live
		if served != nil {
			rows = p.find(served)
		}
		for number, segment := range p.segments {
			switch selected := rows[number]; {
			case selected == nil && served == nil, len(selected) >= min(minSegmentRows, (segment.Len()+1)/2):
				batches = append(batches, pipeline.Documents{Segment: segment, Rows: selected})
			default:
				for _, row := range selected {
					start := len(memory)
					memory = segment.AppendFields(memory, int(row), wanted)
					loose = append(loose, memory[start:])
				}
			}
		}
	}
	for raw := range slices.Chunk(loose, cmp.Or(request.BatchSize, loadBatch)) {
		batches = append(batches, pipeline.Documents{Raw: raw})
	}
	return batches
}

// find returns, for each segment, the ascending rows that a lookup finds.
func (p *piece) find(served *lookup) (rows [runSegments][]int32) {
	for _, probe := range served.probes {
		for at := range p.indexes[probe.index].find(probe.hash) {
			if p.has(at) {
				rows[at.segment()] = append(rows[at.segment()], int32(at.row()))
			}
		}
	}
	for segment := range rows {
		slices.Sort(rows[segment])
		rows[segment] = slices.Compact(rows[segment])
	}
	return rows
}

// paths returns the indexed paths that a lookup uses.
func (t *table) paths(served *lookup) (paths []string) {
	for _, probe := range served.probes {
		paths = plan.Merge(paths, t.indexed[probe.index])
	}
	return paths
}

// estimate takes the lesser of what the indexes and a sample say.
func (t *table) estimate(filter mongoql.Filter) int64 {
	count := t.count
	if served := t.lookUp(filter, math.MaxInt); served != nil {
		count = min(count, served.found)
	}
	layout := new(block.Layout)
	set, err := match.Compile([]mongoql.Filter{filter}, layout)
	if err != nil || count <= minSegmentRows {
		return int64(count)
	}
	sample := block.New(layout)
	sample.Load(t.sample())
	matches, err := set.NewMatcher().Match(sample)
	if err != nil {
		return int64(count)
	}
	// Half a match more keeps what the sample missed from being taken for absent.
	hits := len(matches[0])
	return int64(min(count, hits+(t.count-sample.Len())*(2*hits+1)/(2*sample.Len()+1)))
}

// takeSample takes documents at even steps, and few of them if they are large.
func (t *table) takeSample() (sample []document.Value) {
	var bytes int64
	for _, p := range t.pieces {
		bytes += p.bytes
	}
	step, next := 1+t.count/int(min(sampleSize, 1+int64(t.count)<<20/(bytes+1))), 0
	for _, p := range t.pieces {
		for number, segment := range p.segments {
			rows := p.liveRows(number)
			for ; next < len(rows); next += step {
				sample = append(sample, document.Of(segment.AppendRecord(nil, int(rows[next]))))
			}
			next -= len(rows)
		}
	}
	return sample
}
