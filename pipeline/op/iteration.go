package op

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/pipeline/extract"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// iteration is one way in which a cursor's documents become records: as they are, or through an iterator.
type iteration struct {
	*job
	cursor  *cursor
	records *plan.Records
	layout  *block.Layout
	program *extract.Program
	// key names the records of an iterator in a segment's memo.
	key block.Key
	// sources are the numbers of the cursor's sources that the iteration's leaves use.
	sources []int
	// triplesMap is named in the data errors of push-downs.
	triplesMap *mapping.TriplesMap
}

func (c *cursor) iterationOf(records *plan.Records) *iteration {
	for _, it := range c.iterations {
		if it.records == records {
			return it
		}
	}
	it := &iteration{job: c.job, cursor: c, records: records, layout: c.layout}
	if records.Iterator != nil {
		it.layout, it.key = new(block.Layout), iterationKey(records)
	}
	it.program = extract.NewProgram(c.job.shapes, it.layout)
	c.iterations = append(c.iterations, it)
	return it
}

// sourceNumber returns the number of a leaf's source among the cursor's.
func (it *iteration) sourceNumber(source *plan.Source, triplesMap *mapping.TriplesMap) int {
	number := slices.Index(it.cursor.sources, source)
	if number < 0 {
		number, it.cursor.sources = len(it.cursor.sources), append(it.cursor.sources, source)
	}
	if it.triplesMap = triplesMap; !slices.Contains(it.sources, number) {
		it.sources = append(it.sources, number)
	}
	return number
}

// documentFields tells which top-level fields of a document the iteration reads.
func (it *iteration) documentFields(add func(names []string, known bool)) {
	if it.records.Iterator == nil {
		add(it.program.Fields())
		return
	}
	add(it.records.Iterator.RootFields())
	for _, pushDown := range it.records.PushDowns {
		if pushDown.As != mapping.SelfField {
			add(pushDown.Reference.RootFields())
		}
	}
}

// frame is the records of a worker's current documents, under one iteration.
type frame struct {
	*iteration
	worker    *worker
	block     *block.Block
	extractor *extract.Extractor
	// matching has, by source number, the records whose documents pass the source's filter.
	matching [][]int32
	reported map[reportedFault]bool

	// These are used only with an iterator.
	values []document.Value
	// firsts has the first record of each document, and then the number of records.
	firsts []int32
	wanted []bool
}

type reportedFault struct {
	vector extract.ID
	index  int
}

func (it *iteration) newFrame(w *worker) *frame {
	f := &frame{iteration: it, worker: w, block: w.block, extractor: it.program.NewExtractor(), reported: map[reportedFault]bool{}}
	if it.records.Iterator != nil {
		f.block, f.matching = block.New(it.layout), make([][]int32, len(it.cursor.sources))
	}
	return f
}

func (f *frame) load() error {
	clear(f.reported)
	if f.records.Iterator == nil {
		f.matching = f.worker.matching
	} else {
		if !f.recall() {
			if err := f.iterate(); err != nil {
				return err
			}
		}
		f.matchRecords()
	}
	f.extractor.Load(f.block)
	return nil
}

// iterate loads the records of the documents that some source wants.
func (f *frame) iterate() error {
	documents := f.worker.block
	f.wanted = append(f.wanted[:0], make([]bool, documents.Len())...)
	for _, source := range f.sources {
		for _, doc := range f.worker.matching[source] {
			f.wanted[doc] = true
		}
	}
	f.values, f.firsts = f.values[:0], make([]int32, 1, documents.Len()+1)
	for doc, wanted := range f.wanted {
		var fault error
		if wanted {
			f.values, fault = f.appendRecords(f.values, documents.Record(doc))
		}
		if fault != nil {
			if err := f.reportDocument(int32(doc), f.triplesMap, fault); err != nil {
				return err
			}
		}
		f.firsts = append(f.firsts, int32(len(f.values)))
	}
	f.block.Load(f.values)
	return nil
}

func (f *frame) matchRecords() {
	for _, source := range f.sources {
		records := f.matching[source][:0]
		for _, doc := range f.worker.matching[source] {
			for record := f.firsts[doc]; record < f.firsts[doc+1]; record++ {
				records = append(records, record)
			}
		}
		f.matching[source] = records
	}
}

// appendRecords appends a document's records. The fault is a data error of their push-downs.
func (it *iteration) appendRecords(values []document.Value, doc document.Value) (_ []document.Value, fault error) {
	first := len(values)
	values = it.records.Iterator.Select(values, doc)
	values = values[:first+len(slices.DeleteFunc(values[first:], document.Value.IsAbsent))]
	for i := first; i < len(values) && len(it.records.PushDowns) > 0; i++ {
		values[i], fault = compound.PushDown(values[i], doc, it.records.PushDowns)
	}
	return values, fault
}

// vector returns a vector, after reporting, once each, its faults in the given records.
func (f *frame) vector(id extract.ID, records []int32, triplesMap *mapping.TriplesMap) (*extract.Vector, error) {
	vector := f.extractor.Vector(id)
	for i, fault := range vector.Faults {
		if _, read := slices.BinarySearch(records, fault.Record); !read || f.reported[reportedFault{id, i}] {
			continue
		}
		f.reported[reportedFault{id, i}] = true
		doc := fault.Record
		if f.records.Iterator != nil {
			after, _ := slices.BinarySearch(f.firsts, fault.Record+1)
			doc = int32(after - 1)
		}
		if err := f.reportDocument(doc, triplesMap, fault.Cause); err != nil {
			return nil, err
		}
	}
	return vector, nil
}

func (f *frame) reportDocument(doc int32, triplesMap *mapping.TriplesMap, cause error) error {
	return f.report(DataError{Origin: f.records.Name(), Document: f.worker.describe(doc), TriplesMap: triplesMap.Name, Cause: cause})
}
