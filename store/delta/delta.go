// Package delta writes a feed's patches: as RDF Patch text, to NATS, as Parquet files, or to a SPARQL Update endpoint.
//
// Where it can, an output tells by its own content which patch it got last. That makes it exact through any crash,
// with no moment between a write and a note of that write.
//
// It is not a supported API; use package jobs.
package delta

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/store/nats"
)

// Patch is one step from a graph to the next. No quad stands in it twice.
type Patch struct {
	// Seq counts from 1.
	Seq  uint64
	Time time.Time
	// Lines are "D " and then "A " before lines of canonical N-Quads.
	Lines []byte
}

// Sink takes one feed's patches in order. It is for one goroutine.
type Sink interface {
	// Open returns the last whole patch that the output shows, or 0. It refuses an output of another feed.
	Open(ctx context.Context, feed string) (last uint64, err error)
	// Write keeps none of the patch's memory. After an error that IsTransient, it may be given the same patch again.
	Write(ctx context.Context, patch Patch) error
	// Linger is how long after the first unflushed Write the next Flush may wait.
	Linger() time.Duration
	// Flush makes what was written last.
	Flush() error
	// Close may discard what is not flushed.
	Close()
}

// Output is a sink that is not open yet.
type Output struct {
	Sink
	// Name identifies the output, and holds no password.
	Name string
	// Blind outputs cannot show what they have, and Fleeting ones keep nothing that a gap would spoil.
	Blind, Fleeting bool
}

// Rolling says when a Parquet file is complete. Zero means the default.
type Rolling struct {
	// Bytes counts the patches' text.
	Bytes    int64
	Interval time.Duration
}

// transient marks an error that may pass by itself.
type transient struct{ error }

func (t transient) Unwrap() error { return t.error }

// IsTransient reports whether a Write is worth trying again.
func IsTransient(err error) bool {
	_, passing := errors.AsType[transient](err)
	return passing
}

// ToWriter returns the output of RDF Patch text to a stream.
func ToWriter(name string, writer io.Writer) Output {
	return Output{Sink: &textStream{writer: writer}, Name: name, Blind: true, Fleeting: true}
}

// Resolve returns the output that a URL or a path names, and touches nothing.
func Resolve(target string, rolling Rolling) (Output, error) {
	switch {
	case nats.IsAddress(target):
		address, err := nats.ParseAddress(target)
		if err != nil {
			return Output{}, err
		}
		return Output{Sink: &subject{address: address}, Name: address.String()}, nil
	case strings.HasPrefix(target, "http://") || strings.HasPrefix(target, "https://"):
		return resolveEndpoint(target)
	case strings.Contains(target, "://"):
		return Output{}, errors.New("a feed's output cannot have that scheme: " + kindsOfOutput)
	}
	path, err := filepath.Abs(target)
	switch {
	case target != "" && os.IsPathSeparator(target[len(target)-1]):
		return Output{Sink: newFolder(path, rolling), Name: path + string(filepath.Separator)}, err
	case strings.EqualFold(filepath.Ext(target), ".rdfp"):
		return Output{Sink: &textFile{path: path}, Name: path}, err
	}
	return Output{}, fmt.Errorf("a feed cannot write to %q: %s", target, kindsOfOutput)
}

const kindsOfOutput = "name a file that ends in .rdfp, a folder that ends in /, nats://HOST/SUBJECT, or the http:// URL of a SPARQL Update endpoint"

var errForeign = errors.New("it holds something other than this feed's patches: empty it, or use the state folder that it was written from")

// syncFolder makes a new name last. Some systems cannot, and need not.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}
