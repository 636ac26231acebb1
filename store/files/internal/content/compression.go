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

// decompress tells gzip and zstd by their first bytes, whatever the file's name, and passes anything else on.
func decompress(raw *bufio.Reader) (io.ReadCloser, error) {
	switch magic, _ := raw.Peek(4); {
	case isGzip(magic):
		reader, err := gzip.NewReader(raw)
		if err != nil {
			return nil, damaged("gzip", err)
		}
		return decompressor{reader, "gzip"}, nil
	case isZstd(magic):
		reader, err := zstd.NewReader(raw, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false))
		if err != nil {
			return nil, damaged("zstd", err)
		}
		return decompressor{reader.IOReadCloser(), "zstd"}, nil
	default:
		return io.NopCloser(raw), nil
	}
}

func isGzip(magic []byte) bool {
	return bytes.HasPrefix(magic, []byte("\x1F\x8B\x08"))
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
