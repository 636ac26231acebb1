package engine

import (
	"fmt"

	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
)

const (
	bytesPerObject = 400
	// callsPerCheck keeps the meter's own cost out of sight.
	callsPerCheck = 256
	// minPlanning is what planning may take, however small the budget is.
	minPlanning = 32 << 20
)

// meter is the plan.Meter that holds the planning of a job to the job's time, pace and budget.
type meter struct {
	*catalog
	job                   *Job
	account               *spill.Account
	calls, objects, paced int
}

type planningStopped struct{ cause error }

func (m *meter) Spend(objects int) {
	m.objects += objects
	if m.calls++; m.calls%callsPerCheck != 0 {
		return
	}
	if err := m.check(); err != nil {
		m.failed = true
		panic(planningStopped{err})
	}
}

func (m *meter) check() error {
	if bytes := int64(m.objects) * bytesPerObject; !m.account.Pin(bytes) && bytes > minPlanning {
		return fmt.Errorf("the query's plan %w, but needs more than %d MB: use fewer patterns, or raise --memory", op.ErrMemory, bytes>>20)
	}
	if err := m.job.Pace(m.objects - m.paced); err != nil {
		return err
	}
	m.paced = m.objects
	return m.ctx.Err()
}

// end must be deferred.
func (m *meter) end(err *error) {
	m.account.Release()
	switch failure := recover().(type) {
	case nil:
	case planningStopped:
		*err = failure.cause
	default:
		panic(failure)
	}
}
