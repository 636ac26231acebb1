package spill

import (
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// Spool holds rows to be read back once, in order. It is safe for concurrent use.
type Spool struct {
	disk   *Disk
	shapes *column.Shapes
	// account, if not nil, keeps pages in memory for as long as they fit.
	account *Account

	mutex   sync.Mutex
	width   int
	pages   []page
	current page
}

// page is some encoded rows, in memory or on disk.
type page struct {
	rows  int
	data  []byte
	place extent
}

// maxPageRows bounds the batches of rows that have few columns, or none.
const maxPageRows = 8192

// NewSpool returns an empty spool. With a nil account, all but its last page is on disk.
func NewSpool(disk *Disk, shapes *column.Shapes, account *Account) *Spool {
	return &Spool{disk: disk, shapes: shapes, account: account}
}

// IsEmpty reports whether there is no row to read.
func (s *Spool) IsEmpty() bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.pages) == 0 && s.current.rows == 0
}

// Add appends the given rows of a batch, or all of them for nil.
func (s *Spool) Add(batch *column.Batch, rows []int32) error {
	if rows == nil {
		rows = column.Sequence(0, batch.Rows)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.width = len(batch.Columns)
	for _, row := range rows {
		filled := len(s.current.data)
		s.current.data = batch.AppendRow(s.current.data, int(row))
		if s.current.rows > 0 && (len(s.current.data) > pageSize || s.current.rows == maxPageRows) {
			if err := s.turnPage(filled); err != nil {
				return err
			}
		}
		s.current.rows++
	}
	return nil
}

// turnPage seals the current page up to filled, and starts the next with the rest.
func (s *Spool) turnPage(filled int) (err error) {
	full, data := page{rows: s.current.rows}, s.current.data
	if s.account != nil && s.account.Add(int64(filled)) {
		full.data = append(make([]byte, 0, filled), data[:filled]...)
	} else if full.place, err = s.disk.write(data[:filled]); s.account != nil {
		s.account.Add(-int64(filled))
	}
	s.pages, s.current = append(s.pages, full), page{data: append(data[:0], data[filled:]...)}
	return err
}

// Next removes and returns the first rows, or nil if there are none.
func (s *Spool) Next() (*column.Batch, error) {
	s.mutex.Lock()
	first := s.current
	if len(s.pages) > 0 {
		first, s.pages[0], s.pages = s.pages[0], page{}, s.pages[1:]
		if s.account != nil {
			s.account.Add(-int64(len(first.data)))
		}
	} else {
		s.current = page{}
	}
	s.mutex.Unlock()
	if first.rows == 0 {
		return nil, nil
	}
	data := first.data
	if first.place.length > 0 {
		var err error
		if data, err = s.disk.take(nil, first.place); err != nil {
			return nil, err
		}
	}
	builder := column.NewBatchBuilder(s.shapes, s.width).Reserve(first.rows, len(data))
	for range first.rows {
		data = builder.ReadRow(data)
	}
	return builder.Finish(), nil
}
