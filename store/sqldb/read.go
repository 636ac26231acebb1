package sqldb

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

const (
	defaultBatchRows = 2048
	// batchBytes ends a batch early, so that wide rows take no more memory than narrow ones.
	batchBytes = 1 << 20
	// rangesPerWorker evens out keys that are not evenly spread.
	rangesPerWorker = 4
)

// read is a request on its table.
type read struct {
	*Source
	pipeline.Request
	table   *sqlgen.Table
	columns []*sqlgen.Column
	// key names a row in a message.
	key    []*sqlgen.Column
	within *sqlgen.Range
}

func (s *Source) newRead(ctx context.Context, request pipeline.Request) (*read, error) {
	table, err := s.table(ctx, request.Origin)
	if err != nil {
		return nil, err
	}
	if len(request.Strict) > 0 {
		return nil, fmt.Errorf("%s: an SQL source cannot apply the filter %s", table.Label, request.Strict)
	}
	r := &read{Source: s, Request: request, table: table}
	if keys := table.KeyColumns(); len(keys) > 0 {
		r.key = keys[0]
	}
	r.columns = plan.Keep(table.Columns, func(c *sqlgen.Column) bool {
		return request.Fields == nil || slices.Contains(request.Fields, c.Name) || slices.Contains(r.key, c)
	})
	if request.Range != "" {
		r.within, err = parseRange(table, request.Range)
	}
	return r, err
}

func (r *read) statement(within *sqlgen.Range) sqlgen.Statement {
	return r.table.Select(r.columns, r.Filter, within)
}

// Split reads a large table in ranges of its key, each on its own connection. Anything else is one statement, from
// whose result the parts take batches in turn.
func (s *Source) Split(ctx context.Context, request pipeline.Request) ([]pipeline.Part, error) {
	r, err := s.newRead(ctx, request)
	if err != nil {
		return nil, err
	}
	var ranges []*sqlgen.Range
	if r.Parallelism > 1 && r.Limit == 0 && r.table.Rows >= s.LargeRows && r.table.Estimate(r.Filter) >= s.LargeRows {
		if ranges, err = s.divide(ctx, r.table, r.within, r.Parallelism*rangesPerWorker); err != nil {
			return nil, err
		}
	}
	if len(ranges) == 0 {
		return slices.Repeat([]pipeline.Part{r.part(r.within)}, max(r.Parallelism, 1)), nil
	}
	parts := make([]pipeline.Part, len(ranges))
	for i, within := range ranges {
		parts[i] = r.part(within)
	}
	return parts, nil
}

// result is a statement that any number of parts read. The first opens it, and the first to end closes it.
type result struct {
	*read
	statement sqlgen.Statement
	mutex     sync.Mutex
	cursor    cursor
	cancel    context.CancelFunc
	ended     bool
}

func (r *read) part(within *sqlgen.Range) pipeline.Part {
	return (&result{read: r, statement: r.statement(within)}).run
}

var batches = sync.Pool{New: func() any { return new(batch) }}

func (r *result) run(ctx context.Context, yield func(pipeline.Documents) error) error {
	b := batches.Get().(*batch)
	defer batches.Put(b)
	defer func() {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.end()
	}()
	b.columns = r.statement.Columns
	for {
		if err := r.fill(ctx, b); err != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("reading %s: %w", r.table.Label, err))
		}
		if len(b.ends) == 0 {
			return nil
		}
		raw := b.documents()
		if err := yield(pipeline.Documents{Raw: raw, Locate: func(i int) string { return r.locate(raw[i]) }}); err != nil {
			return err
		}
	}
}

func (r *result) fill(ctx context.Context, b *batch) (err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if b.reset(); r.ended || ctx.Err() != nil {
		return ctx.Err()
	}
	if r.cursor == nil {
		ctx, r.cancel = context.WithCancel(ctx)
		r.cursor, err = r.db.open(ctx, r.statement)
	}
	more := err == nil
	for rows := cmp.Or(r.BatchSize, defaultBatchRows); more && err == nil && len(b.ends) < rows && len(b.data) < batchBytes; {
		more, err = r.cursor.next(b)
	}
	if !more || err != nil {
		r.end()
	}
	return err
}

// end cancels first, since a driver that closes a result reads the rest of it.
func (r *result) end() {
	if r.cancel != nil {
		r.cancel()
	}
	if r.cursor != nil {
		r.cursor.close()
	}
	r.cursor, r.ended = nil, true
}

// shownColumns is how many values name a row that has no key.
const shownColumns = 3

func (r *result) locate(row []byte) string {
	columns := r.key
	if columns == nil {
		columns = r.statement.Columns[:min(shownColumns, len(r.statement.Columns))]
	}
	var values []string
	for _, c := range columns {
		if v := document.Of(row).Field(c.Name); !v.IsAbsent() {
			values = append(values, fmt.Sprintf("%s = %.80s", c.Name, mongoql.Format(v)))
		}
	}
	return "the row with " + strings.Join(values, ", ")
}
