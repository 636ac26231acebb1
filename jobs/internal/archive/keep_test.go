package archive

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/store/output"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func day(number int) time.Time { return time.Date(2030, 1, number, 0, 0, 0, 0, time.UTC) }

func patternIn(t *testing.T, folder, text string) Pattern {
	p, err := ParsePattern(folder + string(filepath.Separator) + text)
	must(t, err)
	return p
}

// store writes a dump at a path, or as the files that are named beside it.
func store(t *testing.T, p Pattern, at time.Time, path string, names ...string) {
	must(t, p.MakeFolders(at))
	stored := output.Stored{Path: path}
	if names == nil {
		names = []string{filepath.Base(path)}
	}
	for _, name := range names {
		stored.Files = append(stored.Files, filepath.Join(filepath.Dir(path), name))
		must(t, os.WriteFile(stored.Files[len(stored.Files)-1], []byte("quads"), 0o644))
	}
	must(t, Manifest{Time: at}.Write(t.Context(), stored, p))
}

func expectLeft(t *testing.T, folder, want string) {
	t.Helper()
	var left []string
	must(t, fs.WalkDir(os.DirFS(folder), ".", func(path string, _ fs.DirEntry, err error) error {
		left = append(left, strings.Replace(path, manifestSuffix, "+", 1))
		return err
	}))
	if got := strings.Join(left[1:], " "); got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
}

func TestKeepRemovesOnlyWhatIsProvedOurs(t *testing.T) {
	folder := t.TempDir()
	p := patternIn(t, folder, "[%d].nq")
	for _, number := range []int{1, 2, 3, 4, 8, 9, 10, 11} {
		store(t, p, day(number), p.Path(day(number)))
	}
	must(t, os.WriteFile(p.Path(day(2)), []byte("QUADS"), 0o644))
	must(t, os.Remove(p.Path(day(3))+manifestSuffix))
	manifest, err := os.ReadFile(p.Path(day(4)) + manifestSuffix)
	must(t, err)
	must(t, os.WriteFile(p.Path(day(4))+manifestSuffix, bytes.Replace(manifest, []byte(`"version": 1`), []byte(`"version": 2`), 1), 0o644))
	store(t, patternIn(t, folder, "[%H].nq"), day(1).Add(5*time.Hour), p.Path(day(5)))
	store(t, p, day(6), p.Path(day(6)), "precious")
	store(t, p, day(7), p.Path(day(7)), "[07].00000.nq", "[07].00001.nq")
	must(t, os.Remove(p.Path(day(9))))

	faults := p.Keep(t.Context(), 2, p.Path(day(10)), day(10))
	if len(faults) != 1 || !strings.Contains(faults[0].Error(), "[02].nq is not what its manifest describes") {
		t.Errorf("got the faults %v", faults)
	}
	expectLeft(t, folder, "[02].nq [02].nq+ [03].nq [04].nq [04].nq+ [05].nq [05].nq+ [06].nq+ [08].nq [08].nq+ [09].nq+ "+
		"[10].nq [10].nq+ [11].nq [11].nq+ precious")
}

func TestKeepRemovesEmptiedFolders(t *testing.T) {
	folder := t.TempDir()
	p := patternIn(t, folder, "%m/100%%-%d/")
	for number := 1; number <= 3; number++ {
		store(t, p, day(number), p.Path(day(number))+"graph.nq")
	}
	must(t, os.WriteFile(p.Path(day(2))+"notes", nil, 0o644))
	if faults := p.Keep(t.Context(), 1, p.Path(day(3))+"graph.nq", day(3)); faults != nil {
		t.Error(faults)
	}
	expectLeft(t, folder, "01 01/100%-02 01/100%-02/notes 01/100%-03 01/100%-03/graph.nq 01/100%-03/graph.nq+")
}
