package output

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const oneLine = "<http://ex.org/s> <http://ex.org/p> \"\\u0001\" .\n"

func oneTriple() []*column.Batch {
	return []*column.Batch{quadBatch(column.NewShapes(), triple("s", "p", rdf.NewString("\x01")))}
}

func TestResolve(t *testing.T) {
	rows, named := Content{Name: "q", Head: results.Head{Variables: []string{"x"}}}, Content{Graph: true, NamedGraphs: true}
	for _, test := range []struct {
		spec    Spec
		content Content
		want    string
	}{
		{Spec{Writer: io.Discard}, graphContent, "nq to "},
		{Spec{Writer: io.Discard}, rows, "tsv to "},
		{Spec{Writer: io.Discard, Fallbacks: []string{"ttl", "table"}}, rows, "table to "},
		{Spec{Path: "a.TTL.gz"}, graphContent, "ttl to a.TTL.gz"},
		{Spec{Path: "a.json"}, graphContent, "jsonld to a.json"},
		{Spec{Path: "a.json", Fallbacks: []string{"csv"}}, rows, "json to a.json"},
		{Spec{Path: "a.json", Format: "csv"}, rows, "csv to a.json"},
		{Spec{Path: "a.zst"}, graphContent, "nq to a.zst"},
		{Spec{Path: "out.d/", Format: "csv"}, rows, "csv to " + filepath.Join("out.d", "q.csv")},
		{Spec{Path: "a.hdt"}, graphContent, "output a.hdt: the extension .hdt names no format; choose nq, nt,"},
		{Spec{Path: "a.nt.xz"}, graphContent, "output a.nt.xz: .xz compression is not supported"},
		{Spec{Path: "a.csv"}, graphContent, "output a.csv: a graph cannot be written as csv; use nq,"},
		{Spec{Path: "a", Format: "n4"}, rows, `output a: unknown format "n4"; the result of SELECT or ASK is written as tsv, csv,`},
		{Spec{Path: "a.ttl"}, named, "output a.ttl: the mapping has named graphs, which ttl cannot hold; use nq, trig, jsonld, parquet or arrow"},
		{Spec{Path: "a.parquet"}, Content{}, "output a.parquet: a Parquet file needs a column"},
		{Spec{Path: "testdata"}, graphContent, "output testdata: it is a folder"},
		{Spec{Path: "ftp://user:secret@host/name"}, graphContent, "output to ftp:// is not supported"},
		{Spec{Path: "nats://user:secret@host/subject", Format: "ttl"}, graphContent, "output nats://host/subject: NATS takes a graph as N-Quads"},
		{Spec{Writer: io.Discard, Split: 5}, graphContent, "splitting needs an output that is a regular file"},
		{Spec{Path: "a.tsv", Split: 5}, rows, "only a graph can be split"},
	} {
		targets, err := Resolve([]Spec{test.spec}, test.content)
		got := fmt.Sprint(err)
		if err == nil {
			got = targets[0].format.name + " to " + targets[0].spec.Path
		}
		if !strings.HasPrefix(got, test.want) {
			t.Errorf("%+v: got %q, want %q", test.spec, got, test.want)
		}
	}
	if _, err := Resolve([]Spec{{Path: "a.nt"}, {Path: "testdata/../a.nt"}}, graphContent); !strings.Contains(fmt.Sprint(err), "given twice") {
		t.Errorf("one file twice: got %v", err)
	}
}

func TestOneFailedOutputLeavesEveryOldFile(t *testing.T) {
	folder := t.TempDir()
	old := map[string]string{"a.nt": "old", "b.00000.nt": "old", "z.rdf": "old"}
	for name, text := range old {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
	}
	specs := specsIn(folder, "a.nt", "b.nt", "c.nt.gz", "d.nt.zst", "e.parquet", "z.rdf")
	specs[1].Split = 1
	// RDF/XML meets the control character only as it finishes, when the others are complete.
	if err := writeAll(open(t, graphContent, specs...), oneTriple(), 1); !strings.Contains(fmt.Sprint(err), "z.rdf") {
		t.Errorf("got %v", err)
	}
	aborted := open(t, graphContent, specs[:5]...)
	for _, batch := range taxa(3000)[:4] {
		must(t, aborted.Write(batch.Slice(0, 5)))
	}
	aborted.Abort()
	if diff := cmp.Diff(old, contents(t, folder)); diff != "" {
		t.Error(diff)
	}
}

func TestMissingFolderIsNamed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent", "a.nt")
	targets, err := Resolve([]Spec{{Path: path}}, graphContent)
	must(t, err)
	if _, err := Open(t.Context(), targets); !errors.Is(err, os.ErrNotExist) || strings.Contains(err.Error(), ".tmp") {
		t.Errorf("got %v", err)
	}
}

func TestSplit(t *testing.T) {
	folder, batches := t.TempDir(), taxa(100)
	var whole bytes.Buffer
	for _, test := range []struct{ size, files int }{{100, 11}, {300, 4}, {5000, 1}} {
		whole.Reset()
		sink := open(t, graphContent, Spec{Path: filepath.Join(folder, "g.nt.gz"), Split: int64(test.size)}, Spec{Writer: &whole})
		must(t, writeAll(sink, batches, 3))
		files := contents(t, folder)
		if len(files) != test.files {
			t.Fatalf("split by %d: got %v", test.size, slices.Sorted(maps.Keys(files)))
		}
		var all []string
		for number := range test.files {
			reader, err := gzip.NewReader(strings.NewReader(files[fmt.Sprintf("g.%05d.nt.gz", number)]))
			must(t, err)
			text, err := io.ReadAll(reader)
			must(t, err)
			all = slices.AppendSeq(all, strings.Lines(string(text)))
			if len(all) != min((number+1)*test.size, 1100) {
				t.Errorf("split by %d: %d triples up to file %d", test.size, len(all), number)
			}
		}
		if slices.Sort(all); !slices.Equal(all, slices.Sorted(strings.Lines(whole.String()))) {
			t.Errorf("split by %d: the files do not hold the graph", test.size)
		}
	}
}

func TestClosedPipe(t *testing.T) {
	reader, writer, err := os.Pipe()
	must(t, err)
	defer writer.Close()
	reader.Close()
	if err := writeAll(open(t, graphContent, Spec{Writer: writer}), taxa(2000), 2); !errors.Is(err, ErrClosed) {
		t.Errorf("alone: got %v", err)
	}
	folder := t.TempDir()
	must(t, writeAll(open(t, graphContent, Spec{Writer: writer}, specsIn(folder, "g.nt")[0]), taxa(2000), 2))
	if lines := strings.Count(contents(t, folder)["g.nt"], "\n"); lines != 22000 {
		t.Errorf("beside a file: the file has %d lines", lines)
	}
}
