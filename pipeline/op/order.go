package op

import (
	"bytes"
	"encoding/binary"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// order sorts rows as byte strings: the key; the digest of the row's shapes and the row itself, which break ties alike in
// every run; and where the row starts.
type order struct {
	holder
	job    *job
	width  int
	keyOf  func(*column.Batch) sortKey
	sorter *spill.Sorter
}

// sortKey appends the key of a row.
type sortKey func(key []byte, row int) []byte

func (j *job) newSorting(width int, top int64, out consumer, keyOf func(*column.Batch) sortKey) *order {
	return &order{holder: holder{out}, job: j, width: width, keyOf: keyOf, sorter: spill.NewSorter(j.disk, j.budget.Open(), j.Threads, int(top))}
}

func (j *job) newOrder(node *plan.Order, vars []plan.Var, out consumer) consumer {
	programs := make([]*expr.Program, len(node.Keys))
	for i, key := range node.Keys {
		programs[i] = j.expression(key.Expr, vars)
	}
	sorting := j.newSorting(len(vars), node.Top, out, func(batch *column.Batch) sortKey {
		values := make([]*column.Terms, len(programs))
		for i, program := range programs {
			values[i] = program.Eval(batch)
		}
		return func(key []byte, row int) []byte {
			for i, terms := range values {
				key = appendSortKey(key, terms, row, node.Keys[i].Descending)
			}
			return key
		}
	})
	if node.Cutoff == 0 {
		return &shortOrder{order: sorting, top: int(node.Top)}
	}
	if j.tops == nil {
		j.tops = map[int]*spill.Sorter{}
	}
	j.tops[node.Cutoff] = sorting.sorter
	return sorting
}

func appendSortKey(key []byte, terms *column.Terms, row int, descending bool) []byte {
	start := len(key)
	if key = expr.AppendSortKey(key, terms, row); descending {
		for at := start; at < len(key); at++ {
			key[at] = ^key[at]
		}
	}
	return key
}

func (o *order) push(batch *column.Batch) error {
	keyOf, bound := o.keyOf(batch), o.sorter.Bound()
	digest, uniform := batch.ShapesDigest(0), batch.IsUniform()
	var data []byte
	var ends []int
	for row := range batch.Rows {
		start := len(data)
		if data = keyOf(data, row); bound != nil && bytes.Compare(data[start:], bound) > 0 {
			data = data[:start]
			continue
		}
		if !uniform {
			digest = batch.ShapesDigest(row)
		}
		data = binary.BigEndian.AppendUint32(data, digest)
		rowStart := len(data) - start
		data = binary.BigEndian.AppendUint32(batch.AppendRow(data, row), uint32(rowStart))
		if ends = append(ends, len(data)); row == 0 && bound == nil {
			data = append(make([]byte, 0, min(len(data)*batch.Rows*9/8, 1<<20)), data...)
		}
	}
	return o.sorter.Add(data, ends)
}

func (o *order) close() error {
	rows := column.NewBatchBuilder(o.job.shapes, o.width)
	err := o.sorter.Each(func(record []byte) error {
		if rows.ReadRow(record[binary.BigEndian.Uint32(record[len(record)-4:]):]); rows.Len() < o.job.BatchSize {
			return nil
		}
		full := rows.Finish()
		rows = column.NewBatchBuilder(o.job.shapes, o.width).Reserve(o.job.BatchSize, 0)
		return o.job.send(o.out, full)
	})
	if err == nil {
		err = o.job.send(o.out, rows.Finish())
	}
	return finish(o.out, err)
}
