package delta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	parquetgo "github.com/parquet-go/parquet-go"

	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/store/parquet"
)

const (
	defaultRollBytes    = 512 << 20
	defaultRollInterval = time.Minute
	// unfinished is the file that is being written. Readers of a folder pass over names that start with a dot.
	unfinished = ".unfinished"
	feedKey    = "quadrille.feed"
)

// fileName holds the first and the last patch of a file.
var fileName = regexp.MustCompile(`^\d{20}-(\d{20})\.parquet$`)

// folder writes Parquet files of whole patches, each of which appears when it is complete.
type folder struct {
	path    string
	rolling Rolling
	layout  *records.Layout

	// These describe the unfinished file, if file is not nil.
	file        *os.File
	sink        *parquet.Sink
	rows        *deltaRows
	first, last uint64
	bytes       int64
}

func newFolder(path string, rolling Rolling) *folder {
	return &folder{path: path, rolling: Rolling{cmp.Or(rolling.Bytes, defaultRollBytes), cmp.Or(rolling.Interval, defaultRollInterval)}}
}

func (f *folder) Open(_ context.Context, feed string) (uint64, error) {
	f.layout = deltaLayout(feed)
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return 0, err
	}
	syncFolder(filepath.Dir(f.path))
	last, err := f.lastPatch(feed)
	if err != nil {
		return 0, err
	}
	if err := os.Remove(filepath.Join(f.path, unfinished)); !errors.Is(err, fs.ErrNotExist) {
		return last, err
	}
	return last, nil
}

func (f *folder) lastPatch(feed string) (uint64, error) {
	entries, err := os.ReadDir(f.path)
	for _, entry := range slices.Backward(entries) {
		if match := fileName.FindStringSubmatch(entry.Name()); match != nil && err == nil {
			if err := checkFeed(filepath.Join(f.path, entry.Name()), feed); err != nil {
				return 0, err
			}
			return strconv.ParseUint(match[1], 10, 64)
		}
	}
	return 0, err
}

func checkFeed(path, feed string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	table, err := parquetgo.OpenFile(file, info.Size())
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	if writer, _ := table.Lookup(feedKey); writer != feed {
		return errForeign
	}
	if version, _ := table.Lookup(records.VersionKey); version != records.Version {
		return fmt.Errorf("its files have version %s, and this build writes version %s", version, records.Version)
	}
	return nil
}

func (f *folder) Write(_ context.Context, patch Patch) (err error) {
	if f.file == nil {
		if f.file, err = os.Create(filepath.Join(f.path, unfinished)); err != nil {
			return err
		}
		f.sink, f.first, f.bytes = parquet.New(f.file, f.layout), patch.Seq, 0
		f.rows = newDeltaRows(f.sink)
	}
	f.last, f.bytes = patch.Seq, f.bytes+int64(len(patch.Lines))
	return f.rows.add(patch)
}

func (f *folder) Linger() time.Duration {
	if f.bytes >= f.rolling.Bytes {
		return 0
	}
	return f.rolling.Interval
}

func (f *folder) Flush() error {
	if f.file == nil {
		return nil
	}
	for _, step := range []func() error{f.rows.flush, f.sink.Commit, f.file.Sync, f.file.Close} {
		if err := step(); err != nil {
			return err
		}
	}
	if err := os.Rename(f.file.Name(), filepath.Join(f.path, fmt.Sprintf("%020d-%020d.parquet", f.first, f.last))); err != nil {
		return err
	}
	syncFolder(f.path)
	f.file, f.sink, f.rows = nil, nil, nil
	return nil
}

func (f *folder) Close() {
	if f.file != nil {
		f.file.Close()
		os.Remove(f.file.Name())
	}
}
