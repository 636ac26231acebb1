package op

import (
	"errors"
	"fmt"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// A scan's body is evaluated for all the records of a block at once. Its tables carry each row's record, and
// every operator treats that as one more column that rows must agree in.

// table is the rows that a body gives for a span of records.
type table struct {
	*column.Batch
	records []int32
}

func (t table) keep(rows []int32) table {
	if len(rows) == t.Rows {
		return t
	}
	return table{Batch: t.Take(rows), records: gather(t.records, rows)}
}

func gather(values, rows []int32) []int32 {
	gathered := make([]int32, len(rows))
	for i, row := range rows {
		gathered[i] = values[row]
	}
	return gathered
}

// span is the records from start up to end.
type span struct{ start, end int32 }

// maxTableRows bounds the products of arrays within records. A span that gives more is halved.
const maxTableRows = 1 << 20

var errTooManyRows = errors.New("the span gives too many rows")

func (s span) check(rows int) error {
	if rows > maxTableRows && s.end-s.start > 1 {
		return errTooManyRows
	}
	return nil
}

// body evaluates a node of a scan's body. A table without rows may lack its batch.
type body func(*frame, span) (table, error)

func (t table) isEmpty() bool { return len(t.records) == 0 }

// part is a branch of a scan's body.
type part struct{ evaluate body }

func (p part) send(f *frame, records span, out consumer) error {
	rows, err := p.evaluate(f, records)
	if errors.Is(err, errTooManyRows) {
		middle := records.start + (records.end-records.start)/2
		if err := p.send(f, span{records.start, middle}, out); err != nil {
			return err
		}
		return p.send(f, span{middle, records.end}, out)
	}
	if err != nil || rows.isEmpty() {
		return err
	}
	return f.send(out, rows.Batch)
}

// compileParts splits a body at its top-level unions, whose rows then need not be copied together.
func (it *iteration) compileParts(node plan.Node, vars []plan.Var) []part {
	union, ok := node.(*plan.Union)
	if filter, filters := node.(*plan.Filter); filters {
		if union, ok = filter.Input.(*plan.Union); ok {
			condition := it.filterBody(filter, vars)
			parts := it.compileParts(union, vars)
			for i, p := range parts {
				parts[i].evaluate = then(p.evaluate, condition)
			}
			return parts
		}
	}
	if !ok {
		return []part{{it.compileBodyAs(node, vars)}}
	}
	var parts []part
	for _, input := range union.Inputs {
		parts = append(parts, it.compileParts(input, vars)...)
	}
	return parts
}

// then applies a step to the tables of input that have rows.
func then(input body, step func(table) table) body {
	return func(f *frame, records span) (table, error) {
		rows, err := input(f, records)
		if err != nil || rows.isEmpty() {
			return table{}, err
		}
		return step(rows), nil
	}
}

func (it *iteration) compileBodyAs(node plan.Node, vars []plan.Var) body {
	if slices.Equal(it.Of(node).Vars, vars) {
		return it.compileBody(node)
	}
	picked := indexes(it.Of(node).Vars, vars...)
	return then(it.compileBody(node), func(rows table) table {
		return table{Batch: rows.Pick(it.shapes, picked), records: rows.records}
	})
}

func (it *iteration) compileBody(node plan.Node) body {
	vars := it.Of(node).Vars
	switch n := node.(type) {
	case *plan.Match:
		return it.compileMatch(n)
	case *plan.Tuples:
		return it.compileTuples(n)
	case *plan.Items:
		return it.itemsBody(n)
	case *plan.Project:
		return it.compileBodyAs(n.Input, vars)
	case *plan.Filter:
		return then(it.compileBody(n.Input), it.filterBody(n, vars))
	case *plan.Distinct:
		encoder := hash.NewEncoder(it.shapes, len(vars))
		return then(it.compileBody(n.Input), func(rows table) table { return distinctWithinRecords(rows, encoder) })
	case *plan.Union:
		return it.unionBody(it.compileParts(n, vars))
	case *plan.Join, *plan.LeftJoin:
		return it.joinBody(node)
	default:
		it.fail(fmt.Errorf("internal error: %T inside a scan", node))
		return nil
	}
}

func (it *iteration) filterBody(filter *plan.Filter, vars []plan.Var) func(table) table {
	condition := it.expression(filter.Condition, vars)
	return func(rows table) table { return rows.keep(condition.Filter(rows.Batch)) }
}

func distinctWithinRecords(rows table, encoder *hash.Encoder) table {
	keys := encoder.EncodeWithin(rows.records, rows.Batch)
	defer keys.Release()
	var seen hash.Table
	kept := make([]int32, 0, rows.Rows)
	for row, hashed := range keys.Hashes {
		if _, added := seen.Insert(hashed, keys.Key(row)); added {
			kept = append(kept, int32(row))
		}
	}
	return rows.keep(kept)
}

func (it *iteration) unionBody(parts []part) body {
	return func(f *frame, records span) (table, error) {
		var tables []table
		for _, p := range parts {
			rows, err := p.evaluate(f, records)
			if err != nil {
				return table{}, err
			}
			if !rows.isEmpty() {
				tables = append(tables, rows)
			}
		}
		if len(tables) == 1 {
			return tables[0], nil
		}
		return concat(tables), nil
	}
}

func concat(tables []table) table {
	if len(tables) == 0 {
		return table{}
	}
	records, batches := make([][]int32, len(tables)), make([]*column.Batch, len(tables))
	for i, rows := range tables {
		records[i], batches[i] = rows.records, rows.Batch
	}
	return table{Batch: concatBatches(batches), records: slices.Concat(records...)}
}
