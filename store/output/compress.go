package output

import (
	"io"
	"runtime"

	"github.com/klauspost/compress/zstd"
	"github.com/klauspost/pgzip"
)

// compressors has the extensions of compressed files. Those with no function are refused, rather than given to
// a file that is not what its name says.
var compressors = map[string]func(io.Writer) (io.WriteCloser, error){
	".gz": newGzip, ".gzip": newGzip, ".zst": newZstd, ".zstd": newZstd,
	".bz2": nil, ".xz": nil, ".zip": nil, ".lz4": nil, ".br": nil, ".7z": nil,
}

// compressionThreads is bounded because each thread holds several blocks.
func compressionThreads() int { return min(runtime.GOMAXPROCS(0), 8) }

func newGzip(out io.Writer) (io.WriteCloser, error) {
	writer := pgzip.NewWriter(out)
	return writer, writer.SetConcurrency(1<<20, 2*compressionThreads())
}

func newZstd(out io.Writer) (io.WriteCloser, error) {
	return zstd.NewWriter(out, zstd.WithConcurrentBlocks(true), zstd.WithEncoderConcurrency(compressionThreads()),
		zstd.WithWindowSize(1<<20), zstd.WithZeroFrames(true))
}
