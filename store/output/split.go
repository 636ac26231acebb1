package output

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

// split is the branch that fills numbered files. Writers reserve rows under the lock and write them outside it;
// whoever writes the last row of a file finishes it.
type split struct {
	ctx    context.Context
	target *Target
	mutex  sync.Mutex
	pieces []*piece
}

type piece struct {
	*file
	reserved int64
	written  atomic.Int64
}

// openSplit starts the first file, which even an empty graph has.
func openSplit(ctx context.Context, target *Target) (*split, error) {
	s := &split{ctx: ctx, target: target}
	return s, s.addPiece()
}

// path puts the number before the extensions: graph.00000.nt.gz.
func (s *split) path(number int) string {
	stem, extension, compression := splitName(s.target.spec.Path)
	return fmt.Sprintf("%s.%05d%s%s", stem, number, extension, compression)
}

func (s *split) addPiece() error {
	file, err := openFile(s.ctx, s.target, s.path(len(s.pieces)))
	if err == nil {
		s.pieces = append(s.pieces, &piece{file: file})
	}
	return err
}

func (s *split) reserve(wanted int) (_ *piece, rows int, _ error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.pieces[len(s.pieces)-1].reserved == s.target.spec.Split {
		if err := s.addPiece(); err != nil {
			return nil, 0, err
		}
	}
	last := s.pieces[len(s.pieces)-1]
	granted := min(int64(wanted), s.target.spec.Split-last.reserved)
	last.reserved += granted
	return last, int(granted), nil
}

func (s *split) Write(batch *column.Batch) error {
	for start := 0; start < batch.Rows; {
		piece, rows, err := s.reserve(batch.Rows - start)
		if err != nil {
			return err
		}
		if err := piece.Write(batch.Slice(start, start+rows)); err != nil {
			return err
		}
		if piece.written.Add(int64(rows)) == s.target.spec.Split {
			if err := piece.finish(); err != nil {
				return err
			}
		}
		start += rows
	}
	return nil
}

func (s *split) finish() error {
	if last := s.pieces[len(s.pieces)-1]; last.reserved < s.target.spec.Split {
		return last.finish()
	}
	return nil
}

// publish also removes the further files of an earlier, longer run, which would pass for part of this graph.
func (s *split) publish() error {
	for _, piece := range s.pieces {
		if err := piece.publish(); err != nil {
			return err
		}
	}
	for number := len(s.pieces); ; number++ {
		if err := os.Remove(s.path(number)); errors.Is(err, fs.ErrNotExist) {
			return nil
		} else if err != nil {
			return fmt.Errorf("removing a file of an earlier run: %w", err)
		}
	}
}

func (s *split) discard() {
	for _, piece := range s.pieces {
		piece.discard()
	}
}

func (s *split) paths() (paths []string) {
	for _, piece := range s.pieces {
		paths = append(paths, piece.path)
	}
	return paths
}
