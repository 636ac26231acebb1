package results

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// spoolBlockBytes is how much of a result stays in memory, and the unit in which the rest is written.
const spoolBlockBytes = 8 << 20

// spool keeps the batches of one job in order. A batch is its number of rows and then, column by column, the
// shape's number, the length and the payload of each row.
type spool struct {
	shapes  *column.Shapes
	columns int
	block   []byte
	file    *os.File
	// written has the size of each block in the file.
	written []int
}

func (s *spool) add(batch *column.Batch) error {
	s.columns = len(batch.Columns)
	s.block = binary.AppendUvarint(s.block, uint64(batch.Rows))
	for _, terms := range batch.Columns {
		if s.shapes != nil && s.shapes != terms.Shapes() {
			return errors.New("internal error: the batches of one result have different tables of shapes")
		}
		s.shapes = terms.Shapes()
		for row := range batch.Rows {
			shape, payload := terms.At(row)
			s.block = append(binary.AppendUvarint(binary.AppendUvarint(s.block, uint64(shape)), uint64(len(payload))), payload...)
		}
	}
	if len(s.block) < spoolBlockBytes {
		return nil
	}
	if err := s.writeBlock(); err != nil {
		return fmt.Errorf("keeping the rows in a temporary file: %w", err)
	}
	return nil
}

func (s *spool) writeBlock() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "quadrille-rows-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // Where an open file can lose its name, not even a kill leaves it behind.
	}
	_, err = s.file.Write(s.block)
	s.written, s.block = append(s.written, len(s.block)), s.block[:0]
	return err
}

func (s *spool) replay(write func(*column.Batch) error) error {
	var block []byte
	var offset int64
	for _, size := range s.written {
		block = slices.Grow(block[:0], size)[:size]
		if _, err := s.file.ReadAt(block, offset); err != nil {
			return fmt.Errorf("reading the rows back from a temporary file: %w", err)
		}
		offset += int64(size)
		if err := s.replayBlock(block, write); err != nil {
			return err
		}
	}
	return s.replayBlock(s.block, write)
}

func (s *spool) replayBlock(block []byte, write func(*column.Batch) error) error {
	next := func() int {
		number, size := binary.Uvarint(block)
		block = block[size:]
		return int(number)
	}
	for len(block) > 0 {
		batch := &column.Batch{Rows: next()}
		for range s.columns {
			builder := column.NewBuilder(s.shapes, batch.Rows, 8*batch.Rows)
			for range batch.Rows {
				shape, size := next(), next()
				builder.Append(column.ShapeID(shape), block[:size])
				block = block[size:]
			}
			batch.Columns = append(batch.Columns, builder.Finish())
		}
		if err := write(batch); err != nil {
			return err
		}
	}
	return nil
}

func (s *spool) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
		s.file = nil
	}
}
