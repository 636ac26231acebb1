//go:build unix

package output

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func TestPermissionsAndLinksAreKept(t *testing.T) {
	folder, links := t.TempDir(), t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, "old.nt"), []byte("old"), 0o600))
	must(t, os.Chmod(filepath.Join(folder, "old.nt"), 0o662))
	for _, name := range []string{"old.nt", "new.nt"} {
		must(t, os.Symlink(filepath.Join("..", filepath.Base(folder), name), filepath.Join(links, name)))
	}
	must(t, writeAll(open(t, graphContent, specsIn(links, "old.nt", "new.nt")...), oneTriple(), 1))
	if diff := cmp.Diff(map[string]string{"old.nt": oneLine, "new.nt": oneLine}, contents(t, folder)); diff != "" {
		t.Error(diff)
	}
	if info, err := os.Stat(filepath.Join(folder, "old.nt")); err != nil || info.Mode().Perm() != 0o662 {
		t.Errorf("got %v, %v", info.Mode(), err)
	}
	if _, err := os.Readlink(filepath.Join(links, "old.nt")); err != nil {
		t.Error(err)
	}
}

func TestFIFOIsWrittenInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fifo.nt")
	must(t, syscall.Mkfifo(path, 0o600))
	read := make(chan []byte)
	go func() {
		data, _ := os.ReadFile(path)
		read <- data
	}()
	must(t, writeAll(open(t, graphContent, Spec{Path: path}), oneTriple(), 1))
	if got := string(<-read); got != oneLine {
		t.Errorf("got %q", got)
	}
}

func TestCancellingEndsAWriteThatNobodyReads(t *testing.T) {
	reader, writer, err := os.Pipe()
	must(t, err)
	defer reader.Close()
	defer writer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	targets, err := Resolve([]Spec{{Writer: writer}}, graphContent)
	must(t, err)
	sink, err := Open(ctx, targets)
	must(t, err)
	defer sink.Abort()
	if err := writeAll(sink, taxa(5000), 2); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
