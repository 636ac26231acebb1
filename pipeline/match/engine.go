package match

import (
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/dop251/goja"
	"github.com/dop251/goja/parser"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// timeLimit bounds a script, or a backtracking regular expression, on one document. Tests shorten it.
var timeLimit = 5 * time.Second

const maxCallDepth = 1000

var errInterrupted = errors.New("$where was interrupted")

//go:embed prelude.js
var prelude string

// engine runs the $where clauses that were not compiled. It has no access to files or to the network.
type engine struct {
	vm        *goja.Runtime
	wrap      goja.Callable
	functions map[*goja.Program]goja.Callable
}

// Interrupt makes Match fail instead of running more JavaScript. Another goroutine may call it.
func (m *Matcher) Interrupt() {
	m.stopped.Store(true)
	if e := m.engine.Load(); e != nil {
		e.vm.Interrupt(errInterrupted)
	}
}

func compileJavaScript(code string) (func(m *Matcher, row int) (bool, error), error) {
	parsed, err := mongoql.ParseWhere(code)
	if err != nil {
		return nil, fmt.Errorf("$where: %w", err)
	}
	program, err := goja.CompileAST(parsed, false)
	if err != nil {
		return nil, fmt.Errorf("$where: %w", err)
	}
	return func(m *Matcher, row int) (bool, error) {
		if m.engine.Load() == nil {
			started, err := newEngine()
			if err != nil {
				return false, err
			}
			m.engine.Store(started)
		}
		e := m.engine.Load()
		e.vm.ClearInterrupt()
		if m.stopped.Load() {
			return false, errInterrupted
		}
		return e.run(program, m.block.Record(row))
	}, nil
}

func newEngine() (*engine, error) {
	e := &engine{vm: goja.New(), functions: map[*goja.Program]goja.Callable{}}
	e.vm.SetMaxCallStackSize(maxCallDepth)
	// A source map comment in evaluated code would otherwise be read from disk.
	e.vm.SetParserOptions(parser.WithDisableSourceMaps)
	wrap, err := e.vm.RunString(prelude)
	e.wrap, _ = goja.AssertFunction(wrap)
	return e, err
}

func (e *engine) run(program *goja.Program, doc document.Value) (bool, error) {
	timer := time.AfterFunc(timeLimit, func() { e.vm.Interrupt(fmt.Errorf("$where ran for more than %v", timeLimit)) })
	defer timer.Stop()
	result, err := e.call(program, doc)
	if interrupt, ok := errors.AsType[*goja.InterruptedError](err); ok {
		return false, interrupt.Unwrap()
	}
	if _, ok := errors.AsType[*goja.StackOverflowError](err); ok {
		return false, fmt.Errorf("$where nests more than %d calls", maxCallDepth)
	}
	if err != nil {
		return false, fmt.Errorf("$where: %w", err)
	}
	return result.ToBoolean(), nil
}

func (e *engine) call(program *goja.Program, doc document.Value) (goja.Value, error) {
	if e.functions[program] == nil {
		function, err := e.vm.RunProgram(program)
		if err != nil {
			return nil, err
		}
		e.functions[program], _ = goja.AssertFunction(function)
	}
	this, err := e.convert(doc)
	if err == nil {
		err = e.vm.Set("obj", this)
	}
	if err != nil {
		return nil, err
	}
	return e.functions[program](this)
}

func (e *engine) convert(v document.Value) (goja.Value, error) {
	switch js := jsValueOf(v); js.kind {
	case jsUndefined:
		return goja.Undefined(), nil
	case jsNull:
		return goja.Null(), nil
	case jsBoolean:
		return e.vm.ToValue(js.number != 0), nil
	case jsNumber:
		return e.vm.ToValue(js.number), nil
	case jsString:
		return e.vm.ToValue(string(js.data)), nil
	}
	object, err := e.newObject(v)
	for elements := v.Elements(); err == nil && elements.Next(); {
		var child goja.Value
		if child, err = e.convert(elements.Value); err == nil {
			err = object.DefineDataProperty(string(elements.Name), child, goja.FLAG_TRUE, goja.FLAG_TRUE, goja.FLAG_TRUE)
		}
	}
	return object, err
}

// newObject returns the object for a value, still without its elements.
func (e *engine) newObject(v document.Value) (*goja.Object, error) {
	var text string
	switch v.Type {
	case bson.TypeArray:
		return e.vm.NewArray(), nil
	case bson.TypeObjectID:
		text = v.Raw().ObjectID().Hex()
	case bson.TypeInt64, bson.TypeDateTime:
		text = strconv.FormatInt(integerOf(v), 10)
	default:
		text = string(appendJSString(nil, v))
	}
	wrapped, err := e.wrap(goja.Undefined(), e.vm.ToValue(mongoql.TypeNames[v.Type]), e.vm.ToValue(text))
	if err != nil {
		return nil, err
	}
	return wrapped.ToObject(e.vm), nil
}
