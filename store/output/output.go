// Package output turns the outputs that a user names into one sink.
//
// A job's files appear together or not at all: each is written beside its place under no name or a hidden one,
// and none is renamed until all are complete.
//
// It is not a supported API; use package jobs.
package output

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/store/nats"
	"github.com/quadrille-rdf/quadrille/store/results"
)

// ErrClosed means that every output was a pipe, and their readers have left.
var ErrClosed = errors.New("the reader of the output has closed it")

// Spec names an output.
type Spec struct {
	// Path is a file, or a folder if it ends in a separator, or a NATS address. It is unused if Writer is set.
	Path   string
	Writer io.Writer
	// Format overrides the extension. Where neither names one, the first of Fallbacks that suits is used.
	Format    string
	Fallbacks []string
	// Split, if positive, is the most triples in one file.
	Split int64
}

// Content describes what a job will write.
type Content struct {
	// Name is the stem of the file in an output that is a folder.
	Name string
	// Graph is true for quads, for which only Head's Prefixes count.
	Graph, NamedGraphs bool
	results.Head
	// Models, if not nil, is shared by the jobs that have this content.
	Models *Models
}

func (c Content) noun() string {
	if c.Graph {
		return "a graph"
	}
	return "the result of SELECT or ASK"
}

// Target is an output that suits its content, and is not yet open.
type Target struct {
	spec    Spec
	content Content
	format  *format
	// inFolder is true if the path was made from a folder's, which may not exist yet.
	inFolder bool
	// subject is set for NATS. The path is then its address without credentials.
	subject *nats.Address
}

// Resolve checks the outputs and changes nothing. Its errors are faults of usage.
func Resolve(specs []Spec, content Content) ([]Target, error) {
	if len(specs) == 0 {
		return nil, errors.New("no output is given")
	}
	targets := make([]Target, len(specs))
	taken := map[string]bool{}
	for i, spec := range specs {
		target := &targets[i]
		*target = Target{spec: spec, content: content}
		if err := target.resolve(); err != nil {
			return nil, err
		}
		if spec.Writer != nil || isStream(target.spec.Path) {
			continue
		}
		place, _ := filepath.Abs(followLinks(target.spec.Path))
		if taken[place] {
			return nil, fmt.Errorf("output %s is given twice", target.spec.Path)
		}
		taken[place] = true
	}
	return targets, nil
}

func (t *Target) resolve() (err error) {
	path := t.spec.Path
	switch scheme, _, isURL := strings.Cut(path, "://"); {
	case t.spec.Writer != nil:
		t.spec.Path = ""
	case path == "":
		return errors.New("an output has no name")
	case nats.IsAddress(path):
		return t.resolveSubject()
	case isURL:
		return fmt.Errorf("output to %s:// is not supported; name a file or a nats:// subject", scheme)
	default:
		t.inFolder = os.IsPathSeparator(path[len(path)-1])
	}
	if t.spec.Split < 0 || t.spec.Split > 0 && !t.content.Graph {
		return errors.New("only a graph can be split, into a positive number of triples")
	}
	if t.spec.Split > 0 && (t.spec.Writer != nil || isStream(path)) {
		return errors.New("splitting needs an output that is a regular file")
	}
	_, extension, compression := splitName(t.spec.Path)
	if t.format, err = chooseFormat(t.spec, extension, t.content); err != nil {
		return t.describe(err)
	}
	if compression != "" && compressors[strings.ToLower(compression)] == nil {
		return t.describe(fmt.Errorf("%s compression is not supported; use .gz or .zst", compression))
	}
	if t.inFolder {
		t.spec.Path = filepath.Join(path, t.content.Name+t.format.extensions[0])
	}
	if t.spec.Writer != nil {
		return nil
	}
	if info, err := os.Stat(t.spec.Path); err == nil && info.IsDir() {
		return t.describe(errors.New("it is a folder; name a file in it"))
	}
	return nil
}

// describe names the output in an error, in place of any temporary file.
func (t *Target) describe(err error) error {
	if err == nil || t.spec.Path == "" {
		return err
	}
	if cause, ok := errors.AsType[*os.PathError](err); ok && error(cause) == err { //nolint:errorlint // Only a bare one names the temporary file.
		err = cause.Err
	}
	return fmt.Errorf("output %s: %w", t.spec.Path, err)
}

// branch is one open output.
type branch interface {
	Write(batch *column.Batch) error
	// finish completes the output without showing it, and publish shows it.
	finish() error
	publish() error
	discard()
	paths() []string
}

// Sink is the pipeline.Sink that writes to all of a job's outputs.
type Sink struct {
	targets  []Target
	branches []branch
	// closed marks the pipes whose readers have left. The other outputs go on without them.
	closed []atomic.Bool
	done   bool
}

// Open starts the outputs. The context ends a wait for a pipe's reader, then and later.
func Open(ctx context.Context, targets []Target) (*Sink, error) {
	sink := &Sink{targets: targets, closed: make([]atomic.Bool, len(targets))}
	for i := range targets {
		opened, err := targets[i].open(ctx)
		if err != nil {
			sink.Abort()
			return nil, targets[i].describe(err)
		}
		sink.branches = append(sink.branches, opened)
	}
	return sink, nil
}

func (t *Target) open(ctx context.Context) (branch, error) {
	if t.subject != nil {
		return openSubject(ctx, t)
	}
	if t.inFolder {
		if err := os.MkdirAll(filepath.Dir(t.spec.Path), 0o777); err != nil {
			return nil, err
		}
	}
	if t.spec.Split > 0 {
		return openSplit(ctx, t)
	}
	return openFile(ctx, t, t.spec.Path)
}

// Write implements pipeline.Sink.
func (s *Sink) Write(batch *column.Batch) error {
	return s.each(func(b branch) error { return b.Write(batch) })
}

// Commit completes every output, and only then makes them visible.
func (s *Sink) Commit() error {
	defer s.Abort()
	if err := s.each(branch.finish); err != nil {
		return err
	}
	return s.each(branch.publish)
}

func (s *Sink) each(do func(branch) error) error {
	result := ErrClosed
	for i, b := range s.branches {
		if s.closed[i].Load() {
			continue
		}
		switch err := do(b); {
		case err == nil:
			result = nil
		case errors.Is(err, ErrClosed):
			s.closed[i].Store(true)
		default:
			return s.targets[i].describe(err)
		}
	}
	return result
}

// Abort removes whatever has not been made visible.
func (s *Sink) Abort() {
	if s.done {
		return
	}
	s.done = true
	for _, b := range s.branches {
		b.discard()
	}
}

// Paths returns the files that were written.
func (s *Sink) Paths() (paths []string) {
	for _, b := range s.branches {
		paths = append(paths, b.paths()...)
	}
	return paths
}
