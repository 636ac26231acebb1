package files

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

func TestCollections(t *testing.T) {
	s := folderOf(t, "a.JSON", `{"n":1}`, "b.ndjson.gz", gzipped(`{"n":2}`), "._a.json", "\x00", "twice.json", "", "twice.csv", "",
		"dump/x/a.bson", marshal("n", 3), "dump/x/c.bson", "", "dump/y/c.bson", "", "dump/admin/d.bson", "", "other/e.json", "")
	expect(t, s, collection("a"), `{"n":1}`)
	expect(t, s, collection("b"), `{"n":2}`)
	expectError(t, s, collection("twice"), `collection "twice" is in both`)
	expectError(t, s, collection("c"), `collection "c" is in both`)
	expectError(t, s, collection("twise"), `has no collection "twise"; did you mean "twice"?`)
	expectError(t, s, collection("e"), `has no collection "e"; it has "a", "b", "c", "twice"`)
	expectError(t, folderOf(t), collection("a"), "a collection is a .json")
	one := must(Open(filepath.Join(s.folder, "a.JSON")))
	expect(t, one, collection("a"), `{"n":1}`)
	expectError(t, one, collection("b"), `it has "a"`)
	if _, err := Open(filepath.Join(s.folder, "none")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestPathsOfNamedFiles(t *testing.T) {
	s, elsewhere := folderOf(t, "data.json", "1", "sub/data.json", "2", "packed.json.gz", gzipped("3")), folderOf(t, "data.json", "4")
	for _, source := range []*Source{s, must(Open(filepath.Join(s.folder, "data.json")))} {
		for path, want := range map[string]string{
			"data.json": "1", "sub/data.json": "2", `sub\data.json`: "2", "packed.json": "3", `C:\exports\data.json`: "1",
			filepath.Join(s.folder, "gone", "data.json"): "1", filepath.Join(elsewhere.folder, "data.json"): "4",
		} {
			expect(t, source, named(mapping.File{Path: path}), `{"item":`+want+`}`)
		}
	}
	expectError(t, s, named(mapping.File{Path: "dato.json"}), `dato.json: file does not exist in its folder; did you mean "data.json"?`)
	expectError(t, s, named(mapping.File{Path: "sub"}), "sub is not a regular file")
}

func numbers(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, `{"_id":%d,"odd":%t}`+"\n", 100000+i, i%2 == 1)
	}
	return text.String()
}

func TestDerivedAndStrict(t *testing.T) {
	s := folderOf(t, "c.json", numbers(6))
	derived := func(query string) pipeline.Request {
		return pipeline.Request{Origin: mapping.Origin{Derived: must(mongoql.Parse(query))}}
	}
	expect(t, s, derived(`db.c.find({odd: true}, {odd: 0})`), `{"_id":100001} {"_id":100003} {"_id":100005}`)
	expect(t, s, derived(`db.c.find({}, {odd: 0}).skip(1).limit(2)`), `{"_id":100001} {"_id":100002}`)
	request := derived(`db.c.find({}, {odd: 0}).sort({_id: -1}).limit(2)`)
	expect(t, s, request, `{"_id":100005} {"_id":100004}`)
	request.Strict = must(mongoql.Parse(`db.c.find({$where: "this._id % 2 == 0"})`)).Filter
	expect(t, s, request, `{"_id":100004}`)
	if got := must(s.Explain(t.Context(), request)); !strings.Contains(got, "c.json as JSON, then run db.c.find(") || !strings.Contains(got, "$where") {
		t.Errorf("Explain gives %s", got)
	}
	request.Origin = collection("c").Origin
	records := expect(t, s, request, `{"_id":100000,"odd":false} {"_id":100002,"odd":false} {"_id":100004,"odd":false}`)
	expectPlaces(t, records, "c.json:1", "c.json:3", "c.json:5")
	if _, err := s.Describe(t.Context(), derived(`db.c.aggregate([{$unwind: "$a"}])`).Origin); err == nil {
		t.Error("an aggregate is accepted")
	}
}

func TestEstimates(t *testing.T) {
	s := folderOf(t, "small.json", numbers(3), "plain.json", numbers(50000), "packed.json.gz", gzipped(numbers(50000)))
	odd := mongoql.Filter{mongoql.NewClause("odd", true)}
	for name, want := range map[string]int64{"small": 3, "plain": 50000, "packed": 50000} {
		description := must(s.Describe(t.Context(), collection(name).Origin))
		matches := must(s.Estimate(t.Context(), collection(name).Origin, odd))
		if got := description.Documents; got < want/2 || got > 2*want || matches < got/3 || matches > got*2/3 || description.Keys != nil {
			t.Errorf("%s: %+v with %d matches", name, description, matches)
		}
	}
	must(0, os.WriteFile(filepath.Join(s.folder, "small.json"), []byte(numbers(5)), 0o600))
	if got := must(s.Describe(t.Context(), collection("small").Origin)).Documents; got != 5 {
		t.Errorf("a changed file has %d documents", got)
	}
}

func openFiles(t *testing.T) int {
	entries, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Skip("this system does not list open files")
	}
	return len(entries)
}

func TestStoppingEarly(t *testing.T) {
	s, request := folderOf(t, "c.json", numbers(50000)), collection("c")
	request.Parallelism = 2
	before, stop := openFiles(t), errors.New("stop")
	parts := must(s.Split(t.Context(), request))
	if err := parts[0](t.Context(), func(pipeline.Documents) error { return stop }); !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}
	if err := parts[1](t.Context(), func(pipeline.Documents) error { return nil }); !errors.Is(err, stop) {
		t.Errorf("a later part gives %v, as if the file had been read", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := must(s.Split(ctx, request))[0](ctx, func(pipeline.Documents) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if after := openFiles(t); after > before {
		t.Errorf("%d files stay open", after-before)
	}
}

func TestABlockedPartHoldsUpNoOther(t *testing.T) {
	s, request := folderOf(t, "c.json", numbers(50000)), collection("c")
	request.Parallelism = 2
	parts, outer, inner := must(s.Split(t.Context(), request)), 0, 0
	err := parts[1](t.Context(), func(docs pipeline.Documents) error {
		outer += len(docs.Raw)
		return parts[0](t.Context(), func(docs pipeline.Documents) error {
			inner += len(docs.Raw)
			return nil
		})
	})
	if err != nil || inner == 0 || outer+inner != 50000 {
		t.Errorf("got %d and %d documents, %v", outer, inner, err)
	}
}

// layoutsOf returns one table in each format, by file name.
func layoutsOf(rows int) map[string]string {
	var lines, table, dump strings.Builder
	table.WriteString("_id,name,lat,page\n")
	for i := range rows {
		name, lat, page := fmt.Sprintf("Stop %d, north side", i), float64(40e6+i)/1e6, fmt.Sprintf("http://example.org/stop/%d", i)
		fmt.Fprintf(&lines, `{"_id":%d,"name":%q,"lat":%v,"page":%q}`+"\n", i, name, lat, page)
		fmt.Fprintf(&table, "%d,%q,%v,%s\n", i, name, lat, page)
		dump.Write(must(bson.Marshal(bson.D{{Key: "_id", Value: i}, {Key: "name", Value: name}, {Key: "lat", Value: lat}, {Key: "page", Value: page}})))
	}
	return map[string]string{
		"c.jsonl": lines.String(), "c.jsonl.gz": gzipped(lines.String()), "c.jsonl.zst": zstded(lines.String()),
		"c.json": "[" + strings.ReplaceAll(lines.String(), "}\n{", "},{") + "]", "c.csv": table.String(), "c.bson": dump.String(),
	}
}

func drain(t testing.TB, s *Source, request pipeline.Request) {
	var group errgroup.Group
	for _, part := range must(s.Split(t.Context(), request)) {
		group.Go(func() error { return part(t.Context(), func(pipeline.Documents) error { return nil }) })
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
}

func TestNoAllocationPerRecord(t *testing.T) {
	const rows = 40000
	check := func(name string, s *Source, request pipeline.Request) {
		if count := testing.AllocsPerRun(1, func() { drain(t, s, request) }); count > rows/10 {
			t.Errorf("%s: %v allocations", name, count)
		}
	}
	for name, data := range layoutsOf(rows) {
		s := folderOf(t, name, data)
		if check(name, s, collection("c")); name == "c.json" {
			check("streamed", s, named(mapping.File{Path: name, Stream: must(jsonpath.Parse("$[*].name")), Numbered: true}))
		}
	}
}

func BenchmarkRead(b *testing.B) {
	const rows = 300000
	for name, data := range layoutsOf(rows) {
		s, request := folderOf(b, name, data), collection("c")
		for request.Parallelism = 1; request.Parallelism <= 2; request.Parallelism++ {
			b.Run(fmt.Sprintf("%s/parts=%d", name, request.Parallelism), func(b *testing.B) {
				for b.Loop() {
					drain(b, s, request)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/record")
			})
		}
	}
}
