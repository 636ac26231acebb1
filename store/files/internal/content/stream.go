// Package content turns a file's bytes into what they hold: it removes compression, and reads text of any usual
// encoding as UTF-8.
//
// It is not a supported API; use package jobs.
package content

import (
	"bufio"
	"errors"
	"io"
	"os"
)

// headSize is how much of a stream is looked at to tell its encoding.
const headSize = 64 << 10

// Opener opens the same bytes anew each time.
type Opener func() (io.ReadCloser, error)

// File returns the Opener of a file.
func File(path string) Opener { return func() (io.ReadCloser, error) { return os.Open(path) } }

// Stream is the content of a file. Once a read fails, all later ones fail alike.
type Stream struct {
	*bufio.Reader
	file, plain counter
	raw         *bufio.Reader
}

// OpenBinary gives a file's bytes, decompressed.
func OpenBinary(open Opener) (*Stream, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	s := &Stream{file: counter{ReadCloser: file}}
	s.raw = buffer(&s.file)
	if s.plain.ReadCloser, err = decompress(s.raw); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	s.Reader = buffer(&s.plain)
	return s, nil
}

// Head returns the start of what is still to be read. An error in reading it comes with the later reads.
func (s *Stream) Head() []byte {
	head, _ := s.Peek(headSize)
	return head
}

// Expansion returns how many bytes have come out of each byte of the file so far.
func (s *Stream) Expansion() float64 {
	return float64(s.plain.bytes+1) / float64(s.file.bytes-int64(s.raw.Buffered())+1)
}

// Close closes the file.
func (s *Stream) Close() error {
	_ = s.plain.Close() // it only repeats the error of a read
	return s.file.Close()
}

type counter struct {
	io.ReadCloser
	bytes int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.ReadCloser.Read(p)
	c.bytes += int64(n)
	return n, err
}

func buffer(r io.Reader) *bufio.Reader {
	return bufio.NewReaderSize(&stickyReader{Reader: r}, headSize)
}

// stickyReader repeats its first error, since a bufio.Reader forgets the one that Peek met.
type stickyReader struct {
	io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
	}
	return n, s.err
}
