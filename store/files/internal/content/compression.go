// Package content turns a file's bytes into what they hold: it removes compression, and reads text of any usual
// encoding as UTF-8.
//
// It is not a supported API; use package jobs.
package content

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// headSize is how much of a stream is looked at to tell its encoding and its layout.
const headSize = 64 << 10

// Decompress tells gzip and zstd by their first bytes, whatever the file's name, and passes anything else on.
// Closing the result does not close r.
func Decompress(r io.Reader) (io.ReadCloser, error) {
	buffered := bufio.NewReaderSize(r, headSize)
	magic, err := buffered.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case isGzip(magic):
		reader, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, damaged("gzip", err)
		}
		return decompressor{reader, "gzip"}, nil
	case isZstd(magic):
		reader, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false))
		if err != nil {
			return nil, damaged("zstd", err)
		}
		return decompressor{reader.IOReadCloser(), "zstd"}, nil
	default:
		return io.NopCloser(buffered), nil
	}
}

// isGzip checks the fourth byte too, which tells gzip from nearly every BSON length.
func isGzip(magic []byte) bool {
	return bytes.HasPrefix(magic, []byte("\x1F\x8B\x08")) && (len(magic) < 4 || magic[3] < 0x20) || string(magic) == "\x1F\x8B"
}

// isZstd also knows the skippable frame that parallel compressors start with.
func isZstd(magic []byte) bool {
	return string(magic) == "\x28\xB5\x2F\xFD" || len(magic) == 4 && magic[0]>>4 == 5 && string(magic[1:]) == "\x2A\x4D\x18"
}

// decompressor words the errors, and hides io.ErrUnexpectedEOF, which callers could take for a short last block.
type decompressor struct {
	io.ReadCloser
	format string
}

func (d decompressor) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(d.format, err)
	}
	return n, err
}

func damaged(format string, cause error) error {
	if errors.Is(cause, io.ErrUnexpectedEOF) || errors.Is(cause, io.EOF) {
		return fmt.Errorf("the %s data is cut off", format)
	}
	return fmt.Errorf("the %s data is damaged: %w", format, cause)
}
