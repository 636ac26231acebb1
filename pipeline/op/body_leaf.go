package op

import (
	"slices"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/extract"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// bodyLeaf gives, for each record that passes a filter and some tests, the product of some vectors' rows.
type bodyLeaf struct {
	source     int
	triplesMap *mapping.TriplesMap
	tests      []test
	factors    []extract.ID
	outputs    []output
	credits    []*atomic.Bool
}

// test asks that a vector has a row for the record, and that the row is term unless that is nil.
type test struct {
	vector extract.ID
	term   *column.Terms
}

// output is a column of a factor or, if factor is negative, a constant.
type output struct {
	factor, column int
	constant       column.ShapeID
}

func (it *iteration) compileMatch(match *plan.Match) body {
	l := &bodyLeaf{source: it.sourceNumber(match.Source, match.Maps[0]), triplesMap: match.Maps[0]}
	for _, need := range match.Needs {
		if need.Form.Constant {
			continue
		}
		t := test{vector: it.program.Terms(need.Form)}
		if !need.Term.IsZero() {
			t.term = it.constantLike(need)
		}
		l.tests = append(l.tests, t)
	}
	for _, binding := range match.Bindings {
		if binding.Form.Constant {
			l.outputs = append(l.outputs, output{factor: -1, constant: it.shapes.ID(binding.Form.Shape)})
		} else {
			l.outputs, l.factors = append(l.outputs, output{factor: len(l.factors)}), append(l.factors, it.program.Terms(binding.Form))
		}
	}
	if match.Credits {
		for _, triplesMap := range match.Maps {
			l.credits = append(l.credits, it.Stats.creditFor(triplesMap))
		}
	}
	return l.evaluate
}

// constantLike spells a needed term as the form would, so that comparing the two compares payloads.
func (it *iteration) constantLike(need plan.Need) *column.Terms {
	shape, builder := need.Term.GeneralShape(), column.NewBuilder(it.shapes, 1, 0)
	shape.Prefix, shape.Suffix = need.Form.Shape.Prefix, need.Form.Shape.Suffix
	if payload, fits := shape.Payload([]byte(need.Term.Value)); fits {
		builder.Append(it.shapes.ID(shape), payload)
	} else {
		builder.AppendTerm(need.Term)
	}
	return builder.Finish()
}

func (it *iteration) compileTuples(tuples *plan.Tuples) body {
	l := &bodyLeaf{source: it.sourceNumber(tuples.Source, tuples.Map), triplesMap: tuples.Map}
	if len(tuples.Vars) == 2 {
		l.factors = []extract.ID{it.program.Positions(tuples.Form)}
	} else {
		l.factors = []extract.ID{it.program.Structure(tuples.Form)}
	}
	for i := range tuples.Vars {
		l.outputs = append(l.outputs, output{column: i})
	}
	return l.evaluate
}

func (l *bodyLeaf) evaluate(f *frame, within span) (table, error) {
	records := f.matching[l.source]
	if within.end-within.start < int32(f.block.Len()) {
		start, _ := slices.BinarySearch(records, within.start)
		end, _ := slices.BinarySearch(records, within.end)
		records = records[start:end]
	}
	for _, t := range l.tests {
		if len(records) == 0 {
			break
		}
		vector, err := f.vector(t.vector, records, l.triplesMap)
		if err != nil {
			return table{}, err
		}
		records = t.passing(vector, records)
	}
	if len(records) == 0 {
		return table{}, nil
	}
	var fewFactors [16]*extract.Vector
	var fewRows [len(fewFactors)][]int32
	factors, rows := fewFactors[:0], fewRows[:0]
	for _, id := range l.factors {
		factor, err := f.vector(id, records, l.triplesMap)
		if err != nil {
			return table{}, err
		}
		factors, rows = append(factors, factor), append(rows, nil)
	}
	records, err := product(factors, rows, records, within)
	if err != nil || len(records) == 0 {
		return table{}, err
	}
	for _, credit := range l.credits {
		if !credit.Load() {
			credit.Store(true)
		}
	}
	return table{Batch: l.columns(f, factors, rows, len(records)), records: records}, nil
}

func (l *bodyLeaf) columns(f *frame, factors []*extract.Vector, rows [][]int32, count int) *column.Batch {
	batch := column.NewBatch(count, len(l.outputs))
	for i, o := range l.outputs {
		switch {
		case o.factor < 0:
			batch.Columns[i] = column.Repeat(f.shapes, o.constant, count)
		case rows[o.factor] == nil:
			batch.Columns[i] = factors[o.factor].Columns[o.column]
		default:
			batch.Columns[i] = factors[o.factor].Columns[o.column].Take(rows[o.factor])
		}
	}
	return batch
}

func (t test) passing(vector *extract.Vector, records []int32) []int32 {
	if t.term == nil && vector.OneEach() {
		return records
	}
	passing := make([]int32, 0, len(records))
	for _, record := range records {
		for row := vector.Starts[record]; row < vector.Starts[record+1]; row++ {
			if t.term == nil || column.Equal(vector.Columns[0], int(row), t.term, 0) {
				passing = append(passing, record)
				break
			}
		}
	}
	return passing
}

// product returns the record of each combination of a record's rows in all factors, and puts each factor's in rows.
func product(factors []*extract.Vector, rows [][]int32, records []int32, within span) (owners []int32, err error) {
	owners = records
	unchanged := !slices.ContainsFunc(factors, func(factor *extract.Vector) bool { return !factor.OneEach() })
	for i, factor := range factors {
		if factor.OneEach() {
			// Nil stands for all the factor's rows.
			if len(owners) < factor.Rows || !unchanged {
				rows[i] = slices.Clone(owners)
			}
			continue
		}
		total, oneEach := 0, true
		for _, record := range owners {
			count := factor.Starts[record+1] - factor.Starts[record]
			total, oneEach = total+int(count), oneEach && count == 1
		}
		if oneEach {
			rows[i] = gather(factor.Starts, owners)
			continue
		}
		if err := within.check(total); err != nil {
			return nil, err
		}
		repeated, own := make([]int32, 0, total), make([]int32, 0, total)
		for combination, record := range owners {
			for row := factor.Starts[record]; row < factor.Starts[record+1]; row++ {
				repeated, own = append(repeated, int32(combination)), append(own, row)
			}
		}
		for earlier := range i {
			rows[earlier] = gather(rows[earlier], repeated)
		}
		owners, rows[i] = gather(owners, repeated), own
	}
	return owners, nil
}
