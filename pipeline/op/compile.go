package op

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// compileAs is compile for a consumer that takes other columns than the node's own.
func (j *job) compileAs(node plan.Node, vars []plan.Var, out consumer) {
	if own := j.Of(node).Vars; !slices.Equal(own, vars) {
		picked := indexes(own, vars...)
		out = j.mapping(out, func(batch *column.Batch) *column.Batch { return batch.Pick(j.shapes, picked) })
	}
	j.compile(node, out)
}

// compile sets up the operators and leaves that will push the node's rows to out.
func (j *job) compile(node plan.Node, out consumer) {
	out = j.measures.wrap(node, out)
	switch n := node.(type) {
	case *plan.Scan:
		j.compileScan(n, out)
	case *plan.Values:
		j.addLeaf(out, func() error { return j.send(out, j.batchOf(n.Rows, len(n.Vars))) })
	case *plan.Count:
		j.addLeaf(out, func() error { return j.count(n, out) })
	case *plan.Seed:
		seed := j.channel(n.Channel)
		j.addLeaf(out, func() error { return j.send(out, seed.numbered(len(n.Vars)-1)) }, seed)
	case *plan.Service:
		j.compileService(n, out)
	case *plan.Union:
		j.compileUnion(n, out)
	case *plan.Join, *plan.LeftJoin, *plan.Minus, *plan.Exists:
		j.compileJoin(node, out)
	case *plan.Project:
		j.compileAs(n.Input, j.Of(n).Vars, out)
	case *plan.Reach:
		j.compileReach(n, out)
	default:
		input := plan.Inputs(node)[0]
		j.compile(input, j.unary(node, j.Of(input).Vars, out))
	}
}

// unary returns the operator of a node with one input, whose columns are vars.
func (j *job) unary(node plan.Node, vars []plan.Var, out consumer) consumer {
	switch n := node.(type) {
	case *plan.Filter:
		condition := j.expression(n.Condition, vars)
		return j.mapping(out, func(batch *column.Batch) *column.Batch { return batch.Keep(condition.Filter(batch)) })
	case *plan.Extend:
		value := j.expression(n.Expr, vars)
		return j.mapping(out, func(batch *column.Batch) *column.Batch { return batch.With(value.Eval(batch)) })
	case *plan.Number:
		var serial atomic.Int64
		return j.mapping(out, func(batch *column.Batch) *column.Batch { return batch.With(j.serials(&serial, batch.Rows)) })
	case *plan.Credit:
		credit := j.Stats.creditFor(n.Map)
		return j.mapping(out, func(batch *column.Batch) *column.Batch {
			credit.Store(true)
			return batch
		})
	case *plan.Distinct:
		if plan.Ordered(n.Input) {
			return j.newOrderedDistinct(len(vars), out)
		}
		return &shortDistinct{consumer: out, job: j}
	case *plan.Group:
		return j.newGroup(n, vars, out)
	case *plan.Order:
		return j.newOrder(n, vars, out)
	case *plan.Slice:
		return j.newSlice(n, vars, out)
	case *plan.Publish:
		return j.newPublish(n, vars, out)
	case *plan.Construct:
		return j.newConstruct(n, vars, out)
	case *plan.Gather:
		return j.newGather(n, vars, out)
	default:
		j.fail(fmt.Errorf("internal error: no operator for %T", node))
		return out
	}
}

func (j *job) compileUnion(union *plan.Union, out consumer) {
	if len(union.Inputs) == 0 {
		j.addLeaf(out, func() error { return nil })
	}
	merged := &merger{consumer: out, open: len(union.Inputs)}
	for _, input := range union.Inputs {
		j.compileAs(input, j.Of(union).Vars, merged)
	}
}

// merger closes its consumer when all of several inputs have ended.
type merger struct {
	consumer
	open int
}

func (m *merger) close() error {
	if m.open--; m.open > 0 {
		return nil
	}
	return m.consumer.close()
}

func (j *job) batchOf(rows [][]rdf.Term, width int) *column.Batch {
	batch := &column.Batch{Rows: len(rows)}
	for i := range width {
		builder := column.NewBuilder(j.shapes, len(rows), 0)
		for _, row := range rows {
			builder.AppendTerm(row[i])
		}
		batch.Columns = append(batch.Columns, builder.Finish())
	}
	return batch
}

// serials returns the next count numbers of a sequence.
func (j *job) serials(sequence *atomic.Int64, count int) *column.Terms {
	numbers := make([]int64, count)
	first := sequence.Add(int64(count)) - int64(count)
	for i := range numbers {
		numbers[i] = first + int64(i)
	}
	return column.Integers(j.shapes, numbers)
}

func (j *job) count(n *plan.Count, out consumer) error {
	count, err := j.Source.(pipeline.Server).Count(j.ctx, n.Origin, n.Filter)
	if err != nil {
		return err
	}
	return out.push(&column.Batch{Rows: 1, Columns: []*column.Terms{column.Integers(j.shapes, []int64{count})}})
}
