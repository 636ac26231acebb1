package op

// An Incremental keeps the rows of a dump's plan up to date. Documents that go are pushed with the sign -1 and those
// that come with +1, through the same scans as in a run, and every row carries its sign on to the root.
//
// A row is in the result while its signs add up to more than zero. How much more does not matter, so Distinct does
// nothing here. Joins and gathers keep their inputs' rows in Tables, with those sums, and react only to the rows whose
// sum leaves or reaches zero. They wait for Propagate, by when the rows that a change left alone have cancelled out.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/optimize"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// ErrMiscounted means that a row was removed more often than it was added.
var ErrMiscounted = errors.New("a row is removed that was never added")

// Tables is an ordered store that lasts from one Propagate to the next. Its reads do not see the writes of the same step.
type Tables interface {
	// Get returns nil for a key that is not there. The value is valid until the next Get.
	Get(key []byte) ([]byte, error)
	// Scan visits the keys that have a prefix. Their memory is lent.
	Scan(prefix []byte, visit func(key, value []byte) error) error
	Set(key, value []byte) error
	Delete(key []byte) error
}

// Incremental is a compiled plan that is fed changes. It is for one goroutine.
type Incremental struct {
	job *job
	// sign is that of the rows that are being pushed.
	sign int64
	// flows has the consumers of each node, so that branches which share a node share its tables too.
	flows     map[plan.Node]*fanOut
	inputs    map[string]int
	workers   []*worker
	constants []func() error
	// steps are the joins and gathers, each after those that it reads.
	steps []func(Tables) error
	sides []*side
	codec rowCodec
}

// NewIncremental compiles a plan that is not optimized. emit gets the signed rows of its columns, with repeats.
// Of env it uses BatchSize, and OnDataError for the documents that come.
func NewIncremental(ctx context.Context, p *plan.Plan, env Env, emit func(rows *column.Batch, sign int64) error) (*Incremental, error) {
	inc := &Incremental{flows: map[plan.Node]*fanOut{}, inputs: map[string]int{}}
	j := newJob(ctx, p, Env{BatchSize: env.BatchSize, Threads: 1, OnDataError: func(fault DataError) error {
		if inc.sign < 0 || env.OnDataError == nil {
			return nil
		}
		return env.OnDataError(fault)
	}})
	inc.job, inc.codec = j, newRowCodec(j.shapes)
	inc.subscribe(p.Root, p.Columns, sink(func(rows *column.Batch) error {
		if err := j.exprs.Err(); err != nil {
			return err
		}
		return emit(rows, inc.sign)
	}))
	for _, c := range j.cursors {
		if j.fail(c.prepare()); j.err == nil {
			inc.workers = append(inc.workers, c.newWorker())
		}
	}
	return inc, j.err
}

// Inputs returns the requests whose documents the plan reads. Equal plans have them in the same order.
func (inc *Incremental) Inputs() []pipeline.Request {
	requests := make([]pipeline.Request, len(inc.job.cursors))
	for i, c := range inc.job.cursors {
		filters := make([]mongoql.Filter, len(c.sources))
		for k, source := range c.sources {
			filters[k] = source.Filter
		}
		requests[i] = c.request
		requests[i].Filter = optimize.AnyOf(filters)
	}
	return requests
}

// Push adds or removes documents of an input, which meet its request's Strict clauses.
func (inc *Incremental) Push(input int, documents pipeline.Documents, sign int64) error {
	if inc.sign = sign; len(documents.Raw) == 0 {
		return nil
	}
	return inc.workers[input].process(documents)
}

// PushConstants adds the rows that come from no document. It is called once, on empty tables.
func (inc *Incremental) PushConstants() error {
	for _, push := range inc.constants {
		inc.sign = 1
		if err := push(); err != nil {
			return err
		}
	}
	return nil
}

// Propagate ends a step: it emits what the pushes have changed in joins and gathers, and updates their tables.
func (inc *Incremental) Propagate(tables Tables) error {
	for _, step := range inc.steps {
		if err := step(tables); err != nil {
			return err
		}
	}
	return nil
}

// Discard forgets a step that failed.
func (inc *Incremental) Discard() {
	for _, s := range inc.sides {
		s.pending.Drain()
	}
}

// fanOut hands a node's rows to all that read it.
type fanOut struct {
	sink
	outs []consumer
}

func (f *fanOut) push(rows *column.Batch) error {
	for _, out := range f.outs {
		if err := out.push(rows); err != nil {
			return err
		}
	}
	return nil
}

// subscribe has these columns of a node's rows pushed to out.
func (inc *Incremental) subscribe(node plan.Node, vars []plan.Var, out consumer) {
	flow := inc.flows[node]
	if flow == nil {
		flow = new(fanOut)
		inc.flows[node] = flow
		inc.compile(node, flow)
	}
	flow.outs = append(flow.outs, inc.picking(inc.job.Of(node).Vars, vars, out))
}

// picking returns the consumer of rows with the columns own, which hands the columns wanted to out.
func (inc *Incremental) picking(own, wanted []plan.Var, out consumer) consumer {
	if slices.Equal(own, wanted) {
		return out
	}
	picked := indexes(own, wanted...)
	return inc.job.mapping(out, func(rows *column.Batch) *column.Batch { return rows.Pick(inc.job.shapes, picked) })
}

func (inc *Incremental) compile(node plan.Node, out consumer) {
	j := inc.job
	switch n := node.(type) {
	case *plan.Scan:
		if inc.inputs[n.Records.Documents] == 0 {
			inc.inputs[n.Records.Documents] = len(inc.inputs) + 1
		}
		j.compileScan(&plan.Scan{Records: n.Records, Body: n.Body, Cursor: inc.inputs[n.Records.Documents]}, out)
	case *plan.Values:
		inc.constants = append(inc.constants, func() error { return j.send(out, j.batchOf(n.Rows, len(n.Vars))) })
	case *plan.Union, *plan.Project, *plan.Distinct, *plan.Credit:
		for _, input := range plan.Inputs(node) {
			inc.subscribe(input, j.Of(node).Vars, out)
		}
	case *plan.Filter, *plan.Extend:
		input := plan.Inputs(node)[0]
		inc.subscribe(input, j.Of(input).Vars, j.unary(node, j.Of(input).Vars, out))
	case *plan.Join:
		inc.compileJoin(n, out)
	case *plan.Gather:
		inc.compileGather(n, out)
	default:
		j.fail(fmt.Errorf("internal error: a feed cannot maintain %T", node))
	}
}
