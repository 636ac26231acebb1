package workloads

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/harness"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

var binary string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "quadrille-workloads-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	defer testenv.StopMongo()
	if binary, err = harness.Build(context.Background(), "cmd/quadrille", dir); err == nil {
		m.Run()
	}
	return err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns the standard output of a program that must succeed.
func run(t *testing.T, program string, arguments ...string) string {
	t.Helper()
	var messages bytes.Buffer
	command := exec.CommandContext(t.Context(), program, arguments...)
	command.Stderr = &messages
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", filepath.Base(program), arguments, err, &messages)
	}
	return string(output)
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func example(name string) string { return filepath.Join(testenv.Root(), "docs", "examples", name) }

// graph is the flags that name a mapping and a source.
type graph []string

// open makes any data error a failure.
func open(mapping, source string, flags ...string) graph {
	return append(graph{"-m", mapping, "-s", source, "--strict"}, flags...)
}

func (g graph) run(t *testing.T, command string, arguments ...string) string {
	t.Helper()
	return run(t, binary, append(append([]string{command}, g...), arguments...)...)
}

// dump also checks that the output parses, and has no triple twice.
func (g graph) dump(t *testing.T) []rdf.Quad {
	t.Helper()
	quads, seen := parse(t, g.run(t, "dump", "-f", "nt")), map[rdf.Quad]bool{}
	for _, quad := range quads {
		if seen[quad] {
			t.Fatalf("the dump repeats %s", quad)
		}
		seen[quad] = true
	}
	return quads
}

func (g graph) query(t *testing.T, text string) *results.Table {
	t.Helper()
	return parseTable(t, g.run(t, "query", "-f", "json", text))
}

func parse(t *testing.T, text string) []rdf.Quad {
	t.Helper()
	document, err := turtle.Parse(text, turtle.Options{})
	must(t, err)
	return document.Quads
}

func parseTable(t *testing.T, text string) *results.Table {
	t.Helper()
	table, err := results.ReadJSON(strings.NewReader(text))
	must(t, err)
	return table
}

func sameGraph(t *testing.T, what string, got, want []rdf.Quad) {
	t.Helper()
	if err := compare.Graphs(got, want); err != nil {
		t.Errorf("%s: %v", what, err)
	}
}

// inMongo returns the URI of a new database that holds generated collections.
func inMongo(t *testing.T, collections ...dataset.Collection) string {
	t.Helper()
	uri, db := testenv.Mongo(t)
	must(t, dataset.Load(t.Context(), db, collections...))
	return uri
}

// inFiles returns a new folder that holds generated collections.
func inFiles(t *testing.T, format dataset.Format, collections ...dataset.Collection) string {
	t.Helper()
	dir := t.TempDir()
	must(t, dataset.Write(dir, format, collections...))
	return dir
}

// readExport reads a file of mongoexport with the driver's parser.
func readExport[T any](t *testing.T, path string) []T {
	t.Helper()
	var documents []T
	for line := range strings.Lines(readFile(t, path)) {
		var document T
		must(t, bson.UnmarshalExtJSON([]byte(line), false, &document))
		documents = append(documents, document)
	}
	return documents
}

// imported returns the URI of a new database that holds the files of mongoexport in a folder.
func imported(t *testing.T, dir string) string {
	t.Helper()
	uri, db := testenv.Mongo(t)
	paths, err := filepath.Glob(filepath.Join(dir, "*.json*"))
	must(t, err)
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
		_, err := db.Collection(name).InsertMany(t.Context(), readExport[bson.D](t, path))
		must(t, err)
	}
	return uri
}

// fromFilesAndMongo runs a test on a folder of exports, and on the same documents in a server.
func fromFilesAndMongo(t *testing.T, mapping, dir string, test func(*testing.T, graph)) {
	t.Run("files", func(t *testing.T) { test(t, open(mapping, dir)) })
	t.Run("MongoDB", func(t *testing.T) { test(t, open(mapping, imported(t, dir))) })
}
