package scan

import (
	"errors"
	"io"
)

// sampleSize holds enough records to estimate from, and parses in a fraction of a millisecond.
const sampleSize = 64 << 10

// Sample is the start of a file.
type Sample struct {
	Docs [][]byte
	// Total estimates the documents of the whole file. It is exact if Docs has them all.
	Total int64
}

// Sample parses the first chunk of a file that has size bytes on disk.
func (f *File) Sample(size int64) (Sample, error) {
	s := f.newScan(Options{ChunkSize: sampleSize})
	s.join()
	defer s.leave(io.EOF)
	var chunk Chunk
	var parse Parser
	if err := s.advance(&chunk, &parse); err != nil {
		return Sample{}, err
	}
	sample := Sample{Docs: chunk.docs, Total: int64(len(chunk.docs))}
	if errors.Is(s.ended, io.EOF) {
		return sample, nil
	}
	content := float64(size) * s.stream.Expansion()
	if len(chunk.docs) == 0 {
		sample.Total = Guess(int64(content))
	} else {
		sample.Total = max(sample.Total+1, int64(content/float64(chunk.Used)*float64(len(chunk.docs))))
	}
	return sample, nil
}

// Guess estimates the records in so many bytes when none has been seen.
func Guess(size int64) int64 {
	const typicalRecord = 256
	return 1 + size/typicalRecord
}
