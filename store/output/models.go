package output

import (
	"io"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
)

// Models lets the jobs of one content share their spellings and buffers, which a short result would spend most of its
// time on making. The zero value is empty, and it is safe for concurrent use.
type Models struct {
	mutex sync.Mutex
	rows  map[*format]*text.Model
}

// open returns a sink like an earlier one of the format, or else a fresh one. The models may be nil.
func (m *Models) open(f *format, out io.Writer, fresh func() pipeline.Sink) pipeline.Sink {
	if m == nil {
		return fresh()
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.rows[f] == nil {
		sink := fresh()
		rows, isRows := sink.(*text.Rows)
		if !isRows {
			return sink
		}
		if m.rows == nil {
			m.rows = map[*format]*text.Model{}
		}
		m.rows[f] = rows.Model()
	}
	return m.rows[f].NewRows(out)
}
