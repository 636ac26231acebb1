package results

import (
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
)

// Opener returns the sink of a format with typed columns, Parquet or Arrow.
type Opener func(*records.Layout) (pipeline.Sink, error)

// typed holds the rows back, because such formats state their types first and the last row may change one.
type typed struct {
	open   Opener
	mutex  sync.Mutex
	survey *records.Survey
	spool  spool
}

// NewTyped returns a sink that gives each variable the narrowest column type that holds all its values exactly.
func NewTyped(head Head, open Opener) pipeline.Sink {
	if head.Ask {
		return &answer{write: func(found bool) error {
			layout, batch := records.Answer(found)
			return open.write(layout, func(write func(*column.Batch) error) error { return write(batch) })
		}}
	}
	return &typed{open: open, survey: records.NewSurvey(head.Variables, head.Datatypes)}
}

func (o Opener) write(layout *records.Layout, replay func(write func(*column.Batch) error) error) error {
	sink, err := o(layout)
	if err != nil {
		return err
	}
	defer sink.Abort()
	if err := replay(sink.Write); err != nil {
		return err
	}
	return sink.Commit()
}

func (t *typed) Write(batch *column.Batch) error {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.survey.Add(batch)
	return t.spool.add(batch)
}

func (t *typed) Commit() error {
	defer t.spool.close()
	return t.open.write(t.survey.Layout(), t.spool.replay)
}

func (t *typed) Abort() { t.spool.close() }
