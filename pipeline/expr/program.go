// Package expr evaluates SPARQL expressions, aggregates and sort keys over columns of terms.
//
// An expression compiles to a tree of nodes, each of which turns whole vectors into a vector. A type error is a
// value like any other: an unbound term, an invalid number or a failed truth.
//
// It is not a supported API; use package jobs.
package expr

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Env is what all expressions of one run of a query share. It is safe for concurrent use.
type Env struct {
	shapes *column.Shapes
	base   string
	now    time.Time
	// dated is set once NOW has been evaluated, which may be when an expression is compiled.
	dated atomic.Bool
	// serials counts the numbers that have been given out for blank nodes.
	serials atomic.Int64
	failure atomic.Pointer[error]
}

// NewEnv fixes the value of NOW. IRI() resolves against base, which may be empty.
func NewEnv(shapes *column.Shapes, base string) *Env {
	return &Env{shapes: shapes, base: base, now: time.Now()}
}

// IsDated reports whether programs may hold the time of their run, and so serve no other.
func (e *Env) IsDated() bool { return e.dated.Load() }

// Renew starts another run, after one that has not failed.
func (e *Env) Renew() {
	e.now = time.Now()
	e.serials.Store(0)
}

// Err returns the first failure that was no type error: a regular expression hit its time limit. Rows have then
// been treated as errors that may not be, so the query must fail with it.
func (e *Env) Err() error {
	if failure := e.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func (e *Env) fail(err error) { e.failure.CompareAndSwap(nil, &err) }

// reserve returns the first of count unused serial numbers, which are above zero.
func (e *Env) reserve(count int) int64 { return e.serials.Add(int64(count)) - int64(count) + 1 }

// Check refuses an expression that calls an unknown function, or a known one with too few or too many arguments.
// It does not look into the pattern of an EXISTS.
func Check(e sparql.Expr) error {
	call, isCall := e.(*sparql.Call)
	if !isCall {
		return nil
	}
	if _, err := lookup(call); err != nil {
		return err
	}
	for _, arg := range call.Args {
		if err := Check(arg); err != nil {
			return err
		}
	}
	return nil
}

// Program is a compiled expression. It is safe for concurrent use.
type Program struct {
	env  *Env
	root node
}

// Compile compiles an expression for batches whose columns hold the schema's variables. Any other is unbound.
func Compile(e sparql.Expr, schema []sparql.Var, env *Env) (*Program, error) {
	root, err := compile(e, schema, env)
	if err != nil {
		return nil, err
	}
	return &Program{env: env, root: root}, nil
}

func compile(e sparql.Expr, schema []sparql.Var, env *Env) (node, error) {
	switch e := e.(type) {
	case sparql.Var:
		if index := slices.Index(schema, e); index >= 0 {
			return variable(index), nil
		}
		return &constant{}, nil
	case sparql.Constant:
		return &constant{term: e.Term}, nil
	case *sparql.Call:
		return compileCall(e, schema, env)
	case *sparql.Exists:
		return nil, errors.New("internal error: EXISTS was not planned as a join")
	default:
		return nil, fmt.Errorf("internal error: %T is no expression", e)
	}
}

func compileCall(call *sparql.Call, schema []sparql.Var, env *Env) (node, error) {
	function, err := lookup(call)
	if err != nil {
		return nil, err
	}
	args, foldable := make([]node, len(call.Args)), !function.volatile
	for i, arg := range call.Args {
		if args[i], err = compile(arg, schema, env); err != nil {
			return nil, err
		}
		_, isConstant := args[i].(*constant)
		foldable = foldable && isConstant
	}
	built := function.build(args)
	if foldable {
		return &constant{term: built.eval(newFrame(env, &column.Batch{Rows: 1})).column(env).Term(0)}, nil
	}
	return built, nil
}

// Eval returns the expression's value for each row. Where it is an error, the row is unbound.
func (p *Program) Eval(b *column.Batch) *column.Terms {
	if b.Rows == 0 {
		return column.Repeat(p.env.shapes, column.Unbound, 0)
	}
	result := p.root.eval(newFrame(p.env, b))
	if result.constant {
		return column.Constant(p.env.shapes, result.column(p.env).Term(0), b.Rows)
	}
	return result.column(p.env)
}

// Filter returns, in a fresh slice that is never nil, the rows whose effective boolean value is true.
func (p *Program) Filter(b *column.Batch) []int32 {
	if b.Rows == 0 {
		return []int32{}
	}
	truths := p.root.eval(newFrame(p.env, b)).effective(b.Rows)
	rows, count := make([]int32, b.Rows), 0
	for row, value := range truths {
		// Written without a branch, which no processor could predict.
		rows[count] = int32(row)
		count += int(value / yes)
	}
	return rows[:count]
}
