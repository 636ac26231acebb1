package files

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

func marshal(key string, value any) string {
	return string(must(bson.Marshal(bson.D{{Key: key, Value: value}})))
}

func TestBSON(t *testing.T) {
	two := marshal("a", 1) + marshal("a", "x")
	expectPlaces(t, expect(t, folderOf(t, "c.bson", two), collection("c"), `{"a":1} {"a":"x"}`), "c.bson, document 1", "c.bson, document 2")
	for data, want := range map[string]string{
		two[:len(two)-1]:         "c.bson, document 2: the file is cut off",
		two + "\x09":             "c.bson, document 3: the file is cut off",
		two + "\x00\x00\x00\x00": "c.bson, document 3: this is not BSON",
		`{"a":"json"}`:           "c.bson, document 1: this is not BSON, or the document is larger than 64 MiB",
		strings.Replace(two, "\x02a", "\x42a", 1): `c.bson, document 2: field "a": malformed BSON: unknown type 0x42`,
	} {
		expectError(t, folderOf(t, "c.bson", data), collection("c"), want)
	}
}

// dumpedDatabase is a database on a real server, with the documents that each collection must give.
type dumpedDatabase struct {
	uri, name string
	want      map[string]string
}

func fillDatabase(t *testing.T) dumpedDatabase {
	uri, db := testenv.Mongo(t)
	d := dumpedDatabase{uri: uri, name: db.Name(), want: map[string]string{"empty": ""}}
	for _, name := range []string{"people", "a b/c+d%é", strings.Repeat("é", 60)} {
		var docs []bson.D
		var want []string
		for i := range 30 {
			docs = append(docs, bson.D{
				{Key: "_id", Value: bson.ObjectID{11: byte(i)}}, {Key: "name", Value: name + "\n\"<\u2028"},
				{Key: "numbers", Value: bson.A{i, int64(9007199254740993), 42.0, 1e-9, must(bson.ParseDecimal128("1.50"))}},
				{Key: "dates", Value: bson.A{time.UnixMilli(-1), time.UnixMilli(1500), time.UnixMilli(3e14)}},
				{Key: "rare", Value: bson.A{nil, bson.Binary{Subtype: 4, Data: make([]byte, 16)}, bson.Regex{Pattern: "^a", Options: "i"}, bson.MinKey{}, bson.Timestamp{T: 1, I: 2}}},
			})
			want = append(want, string(must(document.AppendJSON(nil, document.Of(must(bson.Marshal(docs[i])))))))
		}
		must(db.Collection(name).InsertMany(t.Context(), docs))
		d.want[name] = strings.Join(want, " ")
	}
	must(0, db.CreateCollection(t.Context(), "empty"))
	must(0, db.CreateView(t.Context(), "adults", "people", bson.A{}))
	return d
}

func (d dumpedDatabase) run(t *testing.T, tool string, arguments ...string) {
	t.Helper()
	path := testenv.Tool(t, "QUADRILLE_TEST_"+strings.ToUpper(tool), "bin/"+tool)
	if output, err := exec.CommandContext(t.Context(), path, append(arguments, "--uri="+d.uri)...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", tool, err, output)
	}
}

func (d dumpedDatabase) expectAll(t *testing.T, path string) {
	t.Helper()
	s := must(Open(path))
	for name, want := range d.want {
		expect(t, s, collection(name), want)
	}
	expectError(t, s, collection("adults"), "dump a view with --viewsAsCollections")
	expectError(t, s, collection("peeple"), `did you mean "people"?`)
	if names := must(s.Collections()); len(names) != len(d.want) || !slices.Contains(names, "a b/c+d%é") {
		t.Errorf("%s has the collections %q", path, names)
	}
}

func TestMongodump(t *testing.T) {
	d := fillDatabase(t)
	for _, compression := range [][]string{nil, {"--gzip"}} {
		folder, archive := t.TempDir(), filepath.Join(t.TempDir(), "backup")
		d.run(t, "mongodump", append(compression, "--out="+filepath.Join(folder, "dump"))...)
		d.run(t, "mongodump", append(compression, "--archive="+archive)...)
		for _, path := range []string{folder, filepath.Join(folder, "dump"), filepath.Join(folder, "dump", d.name), archive} {
			d.expectAll(t, path)
		}
	}
	folder := t.TempDir()
	d.run(t, "mongodump", "--collection=people", "--archive="+folder)
	expect(t, must(Open(folder)), collection(d.name+".people"), d.want["people"])
	archive := string(must(os.ReadFile(filepath.Join(folder, "archive"))))
	expectError(t, folderOf(t, "x.archive", archive[:len(archive)-100]), collection("people"), "document 30: the archive is cut off")
	expectError(t, folderOf(t, "x.archive", archive[:50]), collection("people"), "x.archive: the archive is cut off")
	expectError(t, folderOf(t, "x.archive", strings.Replace(archive, "^a", "^b", 1)), collection("people"), "does not match its checksum")
}

func TestMongoexport(t *testing.T) {
	d := fillDatabase(t)
	for _, options := range [][]string{nil, {"--jsonFormat=canonical"}, {"--jsonArray"}, {"--pretty"}, {"--jsonArray", "--pretty"}} {
		path := filepath.Join(t.TempDir(), "people.json")
		d.run(t, "mongoexport", append(options, "--collection=people", "--out="+path)...)
		expect(t, must(Open(path)), collection("people"), d.want["people"])
	}
	path := filepath.Join(t.TempDir(), "people.csv")
	d.run(t, "mongoexport", "--collection=people", "--type=csv", "--fields=name,numbers.1", "--limit=1", "--out="+path)
	expect(t, must(Open(path)), collection("people"), `{"name":"people\n\"<`+"\u2028"+`","numbers.1":"9007199254740993"}`)
}
