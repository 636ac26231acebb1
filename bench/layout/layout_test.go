package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

// The files are parsed rather than listed by the go command, so that those of every platform count.
func TestImportsRunOneWay(t *testing.T) {
	seen := map[string]bool{}
	err := fs.WalkDir(os.DirFS(testenv.Root()), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || path != "." && entry.Name()[0] == '.'):
			return fs.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			seen[layerOf(path)] = true
			for _, fault := range Check(path, importsOf(t, path)) {
				t.Error(fault)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, layer := range layers {
		if !seen[layer] {
			t.Errorf("found no Go file in %s", layer)
		}
	}
}

func importsOf(t *testing.T, path string) []string {
	file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(testenv.Root(), path), nil, parser.ImportsOnly)
	if err != nil {
		t.Fatal(err)
	}
	var imports []string
	for _, spec := range file.Imports {
		imports = append(imports, strings.Trim(spec.Path.Value, "\"`"))
	}
	return imports
}

func TestCheck(t *testing.T) {
	for _, c := range []struct {
		file, imports string
		allowed       bool
	}{
		{"store/a/a.go", module + "pipeline/column", true},
		{"bench/a/a.go", module + "jobs", true},
		{"pipeline/a.go", module + "store/files", false},
		{"cmd/quadrille/a.go", module + "bench/testenv", false},
		{"pipeline/a/a.go", "go.mongodb.org/mongo-driver/v2/bson", true},
		{"pipeline/a/a.go", "go.mongodb.org/mongo-driver/v2/mongo/options", false},
		{"translate/a/a.go", "net/url", true},
		{"translate/a/a.go", "net/http", false},
		{"translate/a/a.go", "os", false},
		{"store/a/a.go", "C", false},
		{"util/a.go", "fmt", false},
	} {
		if faults := Check(c.file, []string{c.imports}); (len(faults) == 0) != c.allowed {
			t.Errorf("%s imports %s: got %v, want allowed = %v", c.file, c.imports, faults, c.allowed)
		}
	}
}
