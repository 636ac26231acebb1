package spill

import (
	"bytes"
	"container/heap"
	"encoding/binary"
	"slices"
	"sync"
)

// Sorter sorts byte strings: in memory while they fit, and else by merging sorted runs from disk.
// Add is safe for concurrent use.
type Sorter struct {
	disk    *Disk
	account *Account
	threads int
	// top, if positive, is how many of the least records are wanted.
	top int

	mutex   sync.Mutex
	records []entry
	bytes   int64
	bound   []byte
	runs    []*run
}

// recordOverhead is the memory of a record's entry, with room for the list's growth.
const recordOverhead = 48

// NewSorter returns an empty sorter. With a positive top, it keeps little more than the top least records.
func NewSorter(disk *Disk, account *Account, threads, top int) *Sorter {
	return &Sorter{disk: disk, account: account, threads: threads, top: top}
}

// Bound returns a record above which none is wanted any more, or nil.
func (s *Sorter) Bound() []byte {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.bound
}

// Add takes over the records, which lie in data and end at ends.
func (s *Sorter) Add(data []byte, ends []int) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	start := 0
	for _, end := range ends {
		s.records, start = append(s.records, entry{record: data[start:end]}), end
	}
	s.bytes += int64(cap(data) + recordOverhead*len(ends))
	if s.top > 0 && len(s.records)/2 >= s.top {
		s.keepTop()
	}
	if s.account.Set(s.bytes) {
		return nil
	}
	return s.spill()
}

func (s *Sorter) keepTop() {
	sortEntries(s.records, 0)
	s.records, s.bytes = slices.Clone(s.records[:s.top]), 0
	for i, e := range s.records {
		s.records[i].record = bytes.Clone(e.record)
		s.bytes += int64(len(e.record) + recordOverhead)
	}
	s.bound = s.records[s.top-1].record
}

// sortedRuns sorts the records in memory as one run for each thread.
func (s *Sorter) sortedRuns() []*run {
	var runs []*run
	var sorting sync.WaitGroup
	for part := range slices.Chunk(s.records, max(len(s.records)/s.threads+1, 4096)) {
		runs = append(runs, &run{records: part})
		sorting.Go(func() { sortEntries(part, 0) })
	}
	sorting.Wait()
	s.records, s.bytes = nil, 0
	return runs
}

func (s *Sorter) spill() error {
	defer s.account.Release()
	spilled := &run{disk: s.disk}
	s.runs = append(s.runs, spilled)
	var data []byte
	flush := func() error {
		place, err := s.disk.write(data)
		spilled.pages, data = append(spilled.pages, place), data[:0]
		return err
	}
	err := merge(s.sortedRuns(), func(record []byte) error {
		if len(data) > 0 && len(data)+len(record)+binary.MaxVarintLen32 > pageSize {
			if err := flush(); err != nil {
				return err
			}
		}
		data = append(binary.AppendUvarint(data, uint64(len(record))), record...)
		return nil
	})
	if err != nil || len(data) == 0 {
		return err
	}
	return flush()
}

// Each calls visit for every record in order, and empties the sorter. A record is valid during its call.
func (s *Sorter) Each(visit func(record []byte) error) error {
	defer s.account.Release()
	return merge(append(s.sortedRuns(), s.runs...), visit)
}

// run is a sorted sequence of records, in memory or in pages on disk.
type run struct {
	head    []byte
	records []entry

	disk         *Disk
	pages        []extent
	buffer, rest []byte
}

// advance moves head to the next record, and reports whether there is one.
func (r *run) advance() (found bool, err error) {
	if len(r.records) > 0 {
		r.head, r.records = r.records[0].record, r.records[1:]
		return true, nil
	}
	if len(r.rest) == 0 {
		if len(r.pages) == 0 {
			return false, nil
		}
		if r.buffer, err = r.disk.take(r.buffer, r.pages[0]); err != nil {
			return false, err
		}
		r.rest, r.pages = r.buffer, r.pages[1:]
	}
	length, size := binary.Uvarint(r.rest)
	r.head, r.rest = r.rest[size:size+int(length)], r.rest[size+int(length):]
	return true, nil
}

type runHeap []*run

func (h runHeap) Len() int           { return len(h) }
func (h runHeap) Less(i, j int) bool { return bytes.Compare(h[i].head, h[j].head) < 0 }
func (h runHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *runHeap) Push(item any)     { *h = append(*h, item.(*run)) }
func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func merge(runs []*run, visit func(record []byte) error) error {
	var open runHeap
	for _, r := range runs {
		found, err := r.advance()
		if err != nil {
			return err
		}
		if found {
			heap.Push(&open, r)
		}
	}
	for len(open) > 0 {
		if err := visit(open[0].head); err != nil {
			return err
		}
		found, err := open[0].advance()
		if err != nil {
			return err
		}
		if found {
			heap.Fix(&open, 0)
		} else {
			heap.Pop(&open)
		}
	}
	return nil
}
