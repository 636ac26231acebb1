package jobs_test

// The files in testdata/v1 have format version 1, and are never written anew. Those of a feed are in feed/testdata/v1.

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"

	"github.com/quadrille-rdf/quadrille/jobs"
)

const versionOne = "testdata/v1"

func TestParquetFilesKeepVersionOne(t *testing.T) {
	graph, folder := openVersionOne(t), t.TempDir()
	_, err := graph.DumpTo(t.Context(), jobs.DumpOptions{}, jobs.Output{Path: filepath.Join(folder, "graph-2000.parquet")})
	succeed(t, err)
	query := jobs.Query{Text: `SELECT ?p ?name ?born { ?p ex:name ?name OPTIONAL { GRAPH ex:dates { ?p ex:born ?born } } }`}
	_, err = graph.QueryTo(t.Context(), query, jobs.Output{Path: filepath.Join(folder, "results.parquet")})
	succeed(t, err)
	for name, rows := range map[string]int{"graph-2000.parquet": 14, "results.parquet": 3} {
		old, now := readParquet(t, filepath.Join(versionOne, name)), readParquet(t, filepath.Join(folder, name))
		if diff := cmp.Diff(old, now); diff != "" || len(old.Rows) != rows || old.Version != "1" {
			t.Errorf("%s has %d rows of version %q, and a new one differs by:\n%s", name, len(old.Rows), old.Version, diff)
		}
	}
}

func TestManifestsKeepVersionOne(t *testing.T) {
	const old = "graph-2000.parquet"
	folder := t.TempDir()
	succeed(t, os.CopyFS(folder, os.DirFS(versionOne)))
	summary, err := openVersionOne(t).DumpTo(t.Context(), jobs.DumpOptions{Keep: 1}, jobs.Output{Path: filepath.Join(folder, "graph-%Y.parquet")})
	succeed(t, err)
	if _, err := os.Stat(filepath.Join(folder, old)); err == nil {
		t.Error("the old dump is still there, so its manifest was not understood")
	}
	now := readManifest(t, summary.Files[0])
	for field, want := range readManifest(t, filepath.Join(versionOne, old)) {
		varies := slices.Contains([]string{"time", "finished", "files"}, field)
		if got, ok := now[field]; !ok || !varies && string(got) != string(want) {
			t.Errorf("the manifest's %s is %s, and was %s", field, got, want)
		}
	}
}

func openVersionOne(t *testing.T) *jobs.Graph {
	graph, err := jobs.Open(t.Context(), jobs.Config{Mappings: []string{versionOne + "/mapping.ttl"}, Source: versionOne})
	succeed(t, err)
	t.Cleanup(func() { graph.Close() })
	return graph
}

// parquetContent is what a reader may rely on, which the encoding and the order of rows are not.
type parquetContent struct {
	Schema, Format, Version string
	Rows                    []string
}

func readParquet(t *testing.T, path string) parquetContent {
	file, err := os.Open(path)
	succeed(t, err)
	defer file.Close()
	reader := parquet.NewReader(file)
	defer reader.Close()
	content := parquetContent{Schema: reader.Schema().String()}
	content.Format, _ = reader.File().Lookup("quadrille.format")
	content.Version, _ = reader.File().Lookup("quadrille.version")
	for range reader.NumRows() {
		row := map[string]any{}
		succeed(t, reader.Read(&row))
		content.Rows = append(content.Rows, fmt.Sprint(row))
	}
	slices.Sort(content.Rows)
	return content
}

func readManifest(t *testing.T, dump string) (fields map[string]json.RawMessage) {
	text, err := os.ReadFile(dump + ".manifest.json")
	succeed(t, err)
	succeed(t, json.Unmarshal(text, &fields))
	return fields
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
