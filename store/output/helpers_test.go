package output

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const ex = "http://ex.org/"

var graphContent = Content{Graph: true}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, content Content, specs ...Spec) *Sink {
	t.Helper()
	targets, err := Resolve(specs, content)
	must(t, err)
	sink, err := Open(t.Context(), targets)
	must(t, err)
	t.Cleanup(sink.Abort)
	return sink
}

// writeAll writes from this many goroutines, and commits.
func writeAll(sink *Sink, batches []*column.Batch, threads int) error {
	var writers errgroup.Group
	for thread := range threads {
		writers.Go(func() error {
			for _, batch := range batches[thread*len(batches)/threads : (thread+1)*len(batches)/threads] {
				if err := sink.Write(batch); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := writers.Wait(); err != nil {
		return err
	}
	return sink.Commit()
}

func specsIn(folder string, names ...string) (specs []Spec) {
	for _, name := range names {
		specs = append(specs, Spec{Path: filepath.Join(folder, name)})
	}
	return specs
}

func batchOf(shapes *column.Shapes, columns ...[]rdf.Term) *column.Batch {
	batch := &column.Batch{Rows: len(columns[0])}
	for _, terms := range columns {
		batch.Columns = append(batch.Columns, column.FromTerms(shapes, terms))
	}
	return batch
}

func quadBatch(shapes *column.Shapes, quads ...rdf.Quad) *column.Batch {
	columns := make([][]rdf.Term, 4)
	for _, quad := range quads {
		for i, term := range []rdf.Term{quad.Subject, quad.Predicate, quad.Object, quad.Graph} {
			columns[i] = append(columns[i], term)
		}
	}
	return batchOf(shapes, columns...)
}

func triple(subject, predicate string, object rdf.Term) rdf.Quad {
	return rdf.Quad{Subject: rdf.NewIRI(ex + subject), Predicate: rdf.NewIRI(ex + predicate), Object: object}
}

// readOutside returns what a script of testdata finds, for each file and reader.
func readOutside[T any](t *testing.T, script string, paths []string) (found map[string]T) {
	t.Helper()
	var stderr bytes.Buffer
	command := exec.Command(testenv.Python(t), append([]string{filepath.Join("testdata", script)}, paths...)...)
	command.Stderr = &stderr
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, stderr.Bytes()[max(0, stderr.Len()-2000):])
	}
	must(t, json.Unmarshal(printed, &found))
	if len(found) < len(paths) {
		t.Fatalf("%d readings of %d files", len(found), len(paths))
	}
	return found
}

func contents(t *testing.T, folder string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(folder)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		must(t, err)
		files[entry.Name()] = string(data)
	}
	return files
}

// nastyTexts are those that XML can hold, and controlTexts those that it cannot.
var (
	nastyTexts = []string{
		"", " ", " padded ", "a\"b'c\\d", "line\nfeed\r\nreturn\r\ttab", "<a href=\"x\">&amp;]]></a>", "é漢😀", "_:b1", "a,b;c",
		"\u0085\u2028\uFFFD\uFEFF\x7f", `"""`, "%s%t", "ends with >", "ends with ,",
	}
	controlTexts = []string{"\x00\x01\b\f\x1b[2J", "\uFFFF"}
)

func nastyObjects(texts []string) []rdf.Term {
	objects := []rdf.Term{rdf.NewBlank("ba_20b"), rdf.NewIRI("urn:x"), rdf.NewIRI(rdf.Type)}
	for _, local := range []string{"", "a", "1", "a.b", "a.", "-a", "a/b", "a%20b", "é", "a:b", "?a=1&b='2',c", "ns#x", "~"} {
		objects = append(objects, rdf.NewIRI(ex+local))
	}
	for _, text := range texts {
		objects = append(objects, rdf.NewString(text), rdf.NewTagged(text, "en"), rdf.NewLiteral(text, ex+"type?a&b"))
	}
	for _, lexical := range []string{"1", "-12", "007", "+1", "-0", "1.5", "1.", ".5", "1.5E0", "1e-3", "1e", "INF", "true", "TRUE", "", "-"} {
		for _, datatype := range []string{rdf.XSDInteger, rdf.XSDDecimal, rdf.XSDDouble, rdf.XSDBoolean} {
			objects = append(objects, rdf.NewLiteral(lexical, datatype))
		}
	}
	return objects
}
