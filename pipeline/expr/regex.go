package expr

import (
	"errors"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

// maxCachedPatterns bounds what one call keeps when its patterns come from the data.
const maxCachedPatterns = 256

// patternKey holds the arguments after the text: pattern and flags, with the replacement between them for REPLACE.
type patternKey [3]string

// patterns compiles the arguments of one call of REGEX or REPLACE, each combination once.
type patterns[T any] struct {
	compile func(key patternKey) (*T, error)
	mutex   sync.Mutex
	// compiled holds nil for arguments that are invalid.
	compiled map[patternKey]*T
}

func (p *patterns[T]) get(env *Env, key patternKey) *T {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	compiled, found := p.compiled[key]
	if found {
		return compiled
	}
	compiled, err := p.compile(key)
	if errors.Is(err, xsd.ErrRegexLimit) {
		env.fail(err)
	}
	if p.compiled == nil || len(p.compiled) == maxCachedPatterns {
		p.compiled = map[patternKey]*T{}
	}
	p.compiled[key] = compiled
	return compiled
}

// finder returns a function that gives the compiled form for the current row, or nil for a type error.
// It goes to the shared cache only when the arguments change.
func (p *patterns[T]) finder(env *Env) func(args operands) *T {
	var key patternKey
	var compiled *T
	stale := true
	return func(args operands) *T {
		if !args[0].isString() {
			return nil
		}
		for i, arg := range args[1:] {
			if !arg.isSimple() {
				return nil
			}
			if string(arg.text) != key[i] {
				key[i], stale = string(arg.text), true
			}
		}
		if stale {
			compiled, stale = p.get(env, key), false
		}
		return compiled
	}
}

func newRegex(args []node) node {
	cache := &patterns[xsd.Regex]{compile: func(key patternKey) (*xsd.Regex, error) { return xsd.CompileRegex(key[0], key[1]) }}
	return &application{args: args, kernel: func(f frame, args []vector) vector {
		find := cache.finder(f.env)
		return truthKernel(func(args operands) truth {
			regex := find(args)
			if regex == nil {
				return failed
			}
			matched, err := regex.Match(args[0].text)
			if err != nil {
				f.env.fail(err)
				return failed
			}
			return truthOf(matched)
		})(f, args)
	}}
}

func compileReplacer(key patternKey) (*xsd.Replacer, error) {
	regex, err := xsd.CompileRegex(key[0], key[2])
	if err != nil {
		return nil, err
	}
	return regex.Replacer(key[1])
}

func newReplace(args []node) node {
	cache := &patterns[xsd.Replacer]{compile: compileReplacer}
	return &application{args: args, kernel: func(f frame, args []vector) vector {
		find := cache.finder(f.env)
		return termKernel(func(out *output, args operands) column.ShapeID {
			replacer := find(args)
			if replacer == nil {
				return column.Unbound
			}
			var err error
			if out.text, err = replacer.Append(out.text, args[0].text); err != nil {
				f.env.fail(err)
				return column.Unbound
			}
			return args[0].shape.GeneralID
		})(f, args)
	}}
}
