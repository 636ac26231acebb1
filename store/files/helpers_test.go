package files

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/sync/errgroup"
	"golang.org/x/text/encoding"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// folderOf opens a new folder that has these files, given as name, content, name, content.
func folderOf(t testing.TB, files ...string) *Source {
	t.Helper()
	folder := t.TempDir()
	for file := range slices.Chunk(files, 2) {
		path := filepath.Join(folder, file[0])
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return must(Open(folder))
}

func collection(name string) pipeline.Request {
	return pipeline.Request{Origin: mapping.Origin{Collection: name}}
}

func named(file mapping.File) pipeline.Request {
	return pipeline.Request{Origin: mapping.Origin{File: &file}}
}

// record is a document as JSON, and its place without the folder.
type record struct{ Place, JSON string }

func read(t testing.TB, s *Source, request pipeline.Request) ([]record, error) {
	parts, err := s.Split(t.Context(), request)
	if err != nil {
		return nil, err
	}
	var mutex sync.Mutex
	var records []record
	var group errgroup.Group
	for _, part := range parts {
		group.Go(func() error {
			return part(t.Context(), func(docs pipeline.Documents) error {
				if len(docs.Raw) == 0 || request.BatchSize > 0 && len(docs.Raw) > request.BatchSize {
					return fmt.Errorf("a batch of %d", len(docs.Raw))
				}
				mutex.Lock()
				defer mutex.Unlock()
				for i := range docs.Raw {
					records = append(records, recordOf(s, docs, i))
				}
				return nil
			})
		})
	}
	err = group.Wait()
	return records, err
}

func recordOf(s *Source, docs pipeline.Documents, i int) (r record) {
	if docs.Locate != nil {
		r.Place = strings.TrimPrefix(docs.Locate(i), s.folder+string(filepath.Separator))
	}
	if err := document.Validate(docs.Raw[i]); err != nil && !strings.Contains(err.Error(), "nested") {
		panic(err)
	}
	text, err := document.AppendJSON(nil, document.Of(docs.Raw[i]))
	if r.JSON = string(text); err != nil {
		r.JSON = err.Error()
	}
	return r
}

// readEveryWay checks that chunks, parts and batches change neither the documents, their places nor the error.
func readEveryWay(t testing.TB, s *Source, request pipeline.Request) ([]record, error) {
	t.Helper()
	s.chunkSize = scan.ChunkSize
	want, wantErr := read(t, s, request)
	sorted := func(records []record) []record {
		return slices.SortedFunc(slices.Values(records), func(a, b record) int { return strings.Compare(a.Place+a.JSON, b.Place+b.JSON) })
	}
	for i, size := range []int{1, 7, 24, 100} {
		s.chunkSize, request.Parallelism, request.BatchSize = size, 1+i%3, 1+i
		got, err := read(t, s, request)
		if fmt.Sprint(err) != fmt.Sprint(wantErr) {
			t.Fatalf("chunks of %d give the error %v, not %v", size, err, wantErr)
		}
		if err == nil && !slices.Equal(sorted(want), sorted(got)) {
			t.Fatalf("chunks of %d differ:\n%s", size, cmp.Diff(sorted(want), sorted(got)))
		}
	}
	return want, wantErr
}

func joined(records []record) string {
	var texts []string
	for _, r := range records {
		texts = append(texts, r.JSON)
	}
	return strings.Join(texts, " ")
}

// expect takes the documents as JSON, separated by spaces.
func expect(t *testing.T, s *Source, request pipeline.Request, want string) []record {
	t.Helper()
	records, err := readEveryWay(t, s, request)
	if got := joined(records); err != nil || got != want {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
	return records
}

func expectError(t *testing.T, s *Source, request pipeline.Request, want string) {
	t.Helper()
	if records, err := readEveryWay(t, s, request); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %.200s, %v\nwant the error %s", joined(records), err, want)
	}
}

func expectPlaces(t *testing.T, records []record, want ...string) {
	t.Helper()
	var got []string
	for _, r := range records {
		got = append(got, r.Place)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got the places %q, want %q", got, want)
	}
}

func encoded(to encoding.Encoding, text string) string { return must(to.NewEncoder().String(text)) }

func gzipped(text string) string {
	var buffer bytes.Buffer
	writer := gzip.NewWriter(&buffer)
	must(writer.Write([]byte(text)))
	must(0, writer.Close())
	return buffer.String()
}

func zstded(text string) string {
	writer := must(zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20)))
	return string(writer.EncodeAll([]byte(text), nil))
}
