package output

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
)

// isStream reports whether the path must be written in place: a device, a FIFO, or a descriptor that the shell
// has opened, even on a regular file.
func isStream(path string) bool {
	if path == "/dev/stdout" || path == "/dev/stderr" || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/") {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// stream is a destination that cannot take anything back.
type stream struct {
	ctx context.Context
	out io.Writer
	// owned is the file to close, if it was opened here.
	owned *os.File
	// pipe is true if a write may wait for a reader for ever. It is then made from copied, and left behind if
	// the job is cancelled.
	pipe   bool
	copied []byte
}

func newStream(ctx context.Context, out io.Writer) *stream {
	s := &stream{ctx: ctx, out: out}
	if file, ok := out.(*os.File); ok {
		info, err := file.Stat()
		s.pipe = err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
	}
	return s
}

func openStream(ctx context.Context, path string) (*stream, error) {
	// Opening a FIFO waits for its reader.
	file, err := interruptibly(ctx, func() (*os.File, error) {
		return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	})
	if err != nil {
		return nil, err
	}
	s := newStream(ctx, file)
	s.owned = file
	return s, nil
}

// interruptibly returns as soon as the context ends, and leaves the call to end by itself.
func interruptibly[T any](ctx context.Context, call func() (T, error)) (none T, _ error) {
	var result T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = call()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, context.Cause(ctx)
	}
}

func (s *stream) Write(data []byte) (n int, err error) {
	if s.pipe {
		s.copied = append(s.copied[:0], data...)
		n, err = interruptibly(s.ctx, func() (int, error) { return s.out.Write(s.copied) })
	} else {
		n, err = s.out.Write(data)
	}
	if isBrokenPipe(err) || errors.Is(err, io.ErrClosedPipe) {
		err = ErrClosed
	}
	return n, err
}

func (s *stream) finish() error {
	if s.owned == nil {
		return nil
	}
	return s.owned.Close()
}

func (s *stream) publish() error { return nil }

func (s *stream) discard() { _ = s.finish() }
