package output

import (
	"context"
	"io"
	"strings"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// destination is where bytes go.
type destination interface {
	io.Writer
	finish() error
	publish() error
	discard()
}

// file is the branch of one document: an encoder, perhaps a compressor, and a destination.
type file struct {
	path        string
	encoder     pipeline.Sink
	compressor  io.WriteCloser
	gate        *gate
	destination destination
}

// gate lets a compressor be closed, which ends its goroutines, without the trailer that would make a cut-off
// output look whole. It also ends a long Commit when the job is cancelled.
type gate struct {
	ctx  context.Context
	out  io.Writer
	shut atomic.Bool
}

func (g *gate) Write(data []byte) (int, error) {
	if g.shut.Load() {
		return len(data), nil
	}
	if g.ctx.Err() != nil {
		return 0, context.Cause(g.ctx)
	}
	return g.out.Write(data)
}

func openFile(ctx context.Context, target *Target, path string) (_ *file, err error) {
	f := &file{path: path}
	switch {
	case target.spec.Writer != nil:
		f.destination = newStream(ctx, target.spec.Writer)
	case isStream(path):
		f.destination, err = openStream(ctx, path)
	default:
		f.destination, err = createStaged(path)
	}
	if err != nil {
		return nil, err
	}
	f.gate = &gate{ctx: ctx, out: f.destination}
	if err := f.start(target); err != nil {
		f.discard()
		return nil, err
	}
	return f, nil
}

func (f *file) start(target *Target) error {
	var out io.Writer = f.gate
	_, extension, compression := splitName(f.path)
	if compression != "" {
		compressor, err := compressors[strings.ToLower(compression)](out)
		if err != nil {
			return err
		}
		f.compressor, out = compressor, compressor
	}
	_, isFile := f.destination.(*staged)
	encoder, err := target.format.open(out, target.content, !isFile || strings.EqualFold(extension, streamExtension))
	if err == nil {
		f.encoder = encoder
	}
	return err
}

func (f *file) Write(batch *column.Batch) error { return f.encoder.Write(batch) }

// finish lets go of the encoder's memory, since a split output may have thousands of files.
func (f *file) finish() error {
	if err := f.encoder.Commit(); err != nil {
		return err
	}
	compressor := f.compressor
	f.encoder, f.compressor = nil, nil
	if compressor != nil {
		if err := compressor.Close(); err != nil {
			return err
		}
	}
	return f.destination.finish()
}

func (f *file) publish() error { return f.destination.publish() }

func (f *file) discard() {
	f.gate.shut.Store(true)
	if f.encoder != nil {
		f.encoder.Abort()
	}
	if f.compressor != nil {
		f.compressor.Close()
	}
	f.destination.discard()
}

func (f *file) paths() []string {
	if f.path == "" {
		return nil
	}
	return []string{f.path}
}
