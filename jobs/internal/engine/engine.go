// Package engine wires a mapping, a source, the planner and the operators together, for every kind of job.
//
// It is not a supported API; use package jobs.
package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/store/cache"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/remote"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/optimize"
	"github.com/quadrille-rdf/quadrille/translate/planner"
)

// ErrInvalid is the class of faults in the usage, the mapping or the query.
var ErrInvalid = errors.New("invalid usage, mapping or query")

type invalidError struct{ error }

func (e invalidError) Unwrap() []error { return []error{e.error, ErrInvalid} }

// Invalid puts an error in the class ErrInvalid, and keeps its message.
func Invalid(err error) error { return invalidError{err} }

// Config is jobs.Config in the terms of our own packages.
type Config struct {
	Mappings        []string
	Ontologies      []string
	Options         mapping.Options
	Source          string
	Sources         map[string]string
	Threads         int
	BatchSize       int
	Memory          int64
	Strict          bool
	AllowedServices []string
	DisabledRules   []string
	Cache           bool
	MaxStaleness    time.Duration
	// Budget, if not nil, is that of all jobs together, against which the cache counts too.
	Budget *spill.Budget
	// Warn and Progress may be nil. They are never called at once.
	Warn     func(message string)
	Progress func(Counts)
}

func (c *Config) check() error {
	if c.Threads < 0 || c.Memory < 0 || c.BatchSize < 0 {
		return errors.New("the threads, the memory and the batch size cannot be negative")
	}
	if c.MaxStaleness != 0 && !c.Cache {
		return errors.New("a maximum staleness needs the cache; add --cache")
	}
	for _, rule := range c.DisabledRules {
		if !slices.Contains(planner.Rules(), rule) {
			return fmt.Errorf("unknown optimizer rule %q; the rules are %s", rule, strings.Join(planner.Rules(), ", "))
		}
	}
	for _, endpoint := range c.AllowedServices {
		if err := remote.CheckEndpoint(endpoint); err != nil {
			return fmt.Errorf("allowed services: %w", err)
		}
	}
	return nil
}

// Engine is a mapping over an open source. It may run several jobs at once.
type Engine struct {
	Mapping  *mapping.Mapping
	Source   pipeline.Source
	config   Config
	planner  *planner.Planner
	services *remote.Client
	// digest is the SHA-256 of the mapping's files and then the ontology's.
	digest hash.Hash
	// cache is nil unless the configuration asks for one.
	cache *cache.Cache

	reporting sync.Mutex
	users     users
	closing   sync.Once
}

// Open loads the mapping, and only then opens the source. The context governs just that.
func Open(ctx context.Context, config Config) (*Engine, error) {
	if err := config.check(); err != nil {
		return nil, Invalid(err)
	}
	config.Memory = cmp.Or(config.Memory, MachineMemory())
	if config.Strict {
		config.DisabledRules = append(slices.Clip(config.DisabledRules), optimize.CheckIRIsInSQL)
	}
	e := &Engine{config: config, digest: sha256.New(), services: remote.New(config.AllowedServices)}
	if err := e.loadMapping(ctx); err != nil {
		return nil, err
	}
	axioms, err := e.loadOntology()
	if err != nil {
		return nil, err
	}
	source, err := OpenSources(ctx, config, e.Mapping)
	if err != nil {
		return nil, causeOf(ctx, err)
	}
	e.Source, e.planner = source, planner.New(e.Mapping).Entailing(axioms)
	if err := e.openCache(ctx); err != nil {
		return nil, errors.Join(causeOf(ctx, err), e.Close())
	}
	return e, nil
}

// LoadMapping reads the files as one mapping, which is nil if a fault is more than a warning.
func LoadMapping(paths []string, options mapping.Options) (*mapping.Mapping, []mapping.Fault, error) {
	inputs, err := readMapping(paths)
	if err != nil {
		return nil, nil, err
	}
	loaded, faults := mapping.Load(inputs, options)
	return loaded, faults, nil
}

func readMapping(paths []string) ([]mapping.Input, error) {
	if len(paths) == 0 {
		return nil, Invalid(errors.New("no mapping is given; name one with --mapping"))
	}
	return readInputs(paths, "mapping")
}

func readInputs(paths []string, noun string) ([]mapping.Input, error) {
	inputs := make([]mapping.Input, len(paths))
	for i, path := range paths {
		text, err := files.ReadText(path)
		if err != nil {
			return nil, Invalid(fmt.Errorf("reading the %s: %w", noun, err))
		}
		inputs[i] = mapping.Input{Name: path, Text: text}
	}
	return inputs, nil
}

func (e *Engine) loadMapping(ctx context.Context) error {
	inputs, err := e.mappingTexts(ctx)
	if err != nil {
		return err
	}
	e.addToDigest(inputs)
	loaded, faults := mapping.Load(inputs, e.config.Options)
	var fatal []error
	for _, fault := range faults {
		if fault.Warning {
			fault.Warning = false // Its message would say so again.
			e.warn(fault.Error())
		} else {
			fatal = append(fatal, fault)
		}
	}
	if e.Mapping = loaded; loaded == nil {
		return Invalid(errors.Join(fatal...))
	}
	return nil
}

func (e *Engine) warn(message string) {
	if e.config.Warn != nil {
		e.reporting.Lock()
		defer e.reporting.Unlock()
		e.config.Warn(message)
	}
}

// causeOf replaces an error that follows from the end of the context by the reason for that end.
func causeOf(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// closeTimeout bounds the farewell to a server that has stopped answering.
const closeTimeout = 3 * time.Second

// Close cancels the running jobs, waits for them, and closes the source.
func (e *Engine) Close() (err error) {
	e.closing.Do(func() {
		e.users.close()
		e.services.Close()
		if e.cache != nil {
			e.cache.Close()
		}
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		err = e.Source.Close(ctx)
	})
	return err
}
