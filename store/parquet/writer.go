// Package parquet writes graphs and results as Parquet files, dictionary-encoded and compressed with zstd.
//
// It builds the pages itself, on parquet-go's Thrift structures. That library's writer takes a value for each
// row of each column, while five of a graph's seven columns reach us as long runs that need no work per row.
//
// It is not a supported API; use package jobs.
package parquet

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"runtime"
	"sync"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/store/internal/pool"
)

const (
	magic        = "PAR1"
	rowGroupRows = 1 << 18
	// maxRowGroups is as many as the format's 16-bit ordinals can number.
	maxRowGroups = math.MaxInt16 + 1
)

var errTooManyGroups = errors.New("a Parquet file holds at most 32,768 row groups; cut the output with --split or --part")

// Sink writes one Parquet file. Row groups are encoded in parallel, and so are the columns of each.
type Sink struct {
	window *records.Window
	leaves []leaf
	groups pool.Pool[[]chunk]

	mutex  sync.Mutex
	out    io.Writer
	offset int64
	footer format.FileMetaData
}

// New returns a sink that writes batches in this layout, which has at least one field.
func New(out io.Writer, layout *records.Layout) *Sink {
	sink := &Sink{out: out, footer: format.FileMetaData{Version: 1, CreatedBy: "quadrille"}}
	sink.footer.Schema, sink.leaves = schemaOf(layout)
	for i, key := range layout.Metadata.Keys() {
		sink.footer.KeyValueMetadata = append(sink.footer.KeyValueMetadata, format.KeyValue{Key: key, Value: layout.Metadata.Values()[i]})
	}
	sink.window = records.NewWindow(rowGroupRows, sink.writeRowGroup)
	return sink
}

// Write implements pipeline.Sink.
func (s *Sink) Write(batch *column.Batch) error { return s.window.Write(batch) }

func (s *Sink) writeRowGroup(batches []*column.Batch) error {
	chunks := s.groups.Get()
	defer s.groups.Put(chunks)
	if *chunks == nil {
		*chunks = make([]chunk, len(s.leaves))
	}
	var encoders errgroup.Group
	encoders.SetLimit(runtime.GOMAXPROCS(0))
	for i := range s.leaves {
		encoders.Go(func() (err error) {
			defer pipeline.Recover(&err)
			return (*chunks)[i].encode(&s.leaves[i], batches)
		})
	}
	if err := encoders.Wait(); err != nil {
		return err
	}
	return s.appendRowGroup(*chunks, records.CountRows(batches))
}

func (s *Sink) appendRowGroup(chunks []chunk, rows int) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.footer.RowGroups) == maxRowGroups {
		return errTooManyGroups
	}
	if err := s.begin(); err != nil {
		return err
	}
	group := format.RowGroup{NumRows: int64(rows), FileOffset: s.offset, Ordinal: int16(len(s.footer.RowGroups))}
	for i := range chunks {
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: chunks[i].metadataAt(s.offset)})
		group.TotalByteSize += chunks[i].metadata.TotalUncompressedSize
		if err := s.write(chunks[i].pages); err != nil {
			return err
		}
	}
	group.TotalCompressedSize = s.offset - group.FileOffset
	s.footer.RowGroups = append(s.footer.RowGroups, group)
	s.footer.NumRows += group.NumRows
	return nil
}

func (s *Sink) begin() error {
	if s.offset > 0 {
		return nil
	}
	return s.write([]byte(magic))
}

func (s *Sink) write(data []byte) error {
	s.offset += int64(len(data))
	_, err := s.out.Write(data)
	return err
}

// Commit writes the last row group and the footer.
func (s *Sink) Commit() error {
	if err := s.window.Flush(); err != nil {
		return err
	}
	if err := s.begin(); err != nil {
		return err
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &s.footer)
	if err != nil {
		return err
	}
	return s.write(append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...))
}

// Abort has nothing to undo: without its footer, the output is no Parquet file.
func (s *Sink) Abort() {}
