package op

import (
	"fmt"
	"slices"
	"unique"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// iterated is the records that an iterator gives for all the documents of a segment.
type iterated struct {
	values []document.Value
	firsts []int32
	// faulty is true if a push-down failed. Which of those failures a job reports depends on the job, so the records
	// are not kept then.
	faulty bool
}

// valueBytes is the size of a document.Value.
const valueBytes = 32

func iterationKey(records *plan.Records) block.Key {
	return unique.Make(fmt.Sprintf("records %q %q", records.Iterator, records.PushDowns))
}

// recall loads the frame's block with the records that the worker's block remembers, if it can.
func (f *frame) recall() bool {
	documents := f.worker.block
	if !documents.Remembers() {
		return false
	}
	kept, found := block.Recall[*iterated](documents, f.key)
	if !found {
		var bytes int64
		kept, bytes = f.iterateAll(documents)
		block.Remember(documents, f.key, kept, bytes)
	}
	if !kept.faulty {
		f.firsts = kept.firsts
		f.block.LoadDerived(kept.values, documents, f.key)
	}
	return !kept.faulty
}

func (it *iteration) iterateAll(documents *block.Block) (kept *iterated, bytes int64) {
	kept = &iterated{firsts: make([]int32, 1, documents.Len()+1)}
	for doc := range documents.Len() {
		var fault error
		if kept.values, fault = it.appendRecords(kept.values, documents.Record(doc)); fault != nil {
			return &iterated{faulty: true}, 0
		}
		kept.firsts = append(kept.firsts, int32(len(kept.values)))
	}
	// The records point into whole documents, which need not stay.
	for _, value := range kept.values {
		bytes += int64(len(value.Data))
	}
	data := make([]byte, 0, bytes)
	kept.values = slices.Clone(kept.values)
	for i, value := range kept.values {
		data = append(data, value.Data...)
		kept.values[i].Data = data[len(data)-len(value.Data):]
	}
	return kept, bytes + int64(valueBytes*len(kept.values)+4*len(kept.firsts))
}
