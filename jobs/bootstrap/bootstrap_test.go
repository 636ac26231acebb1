package bootstrap_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/jobs/bootstrap"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/mongo"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func folder(t *testing.T, contents ...txtar.File) string {
	dir := t.TempDir()
	if err := txtar.Write(&txtar.Archive{Files: contents}, dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

// imported loads a folder's JSON lines into a database.
func imported(t *testing.T, dir string) string {
	uri, db := testenv.Mongo(t)
	for _, path := range must(filepath.Glob(filepath.Join(dir, "*.json"))) {
		var documents []bson.D
		for line := range strings.Lines(string(must(os.ReadFile(path)))) {
			documents = append(documents, nil)
			must(0, bson.UnmarshalExtJSON([]byte(line), false, &documents[len(documents)-1]))
		}
		must(db.Collection(strings.TrimSuffix(filepath.Base(path), ".json")).InsertMany(t.Context(), documents))
	}
	return uri
}

// verify infers a mapping twice, checks it, and asks questions that must all be true of its graph.
func verify(t *testing.T, source string, questions ...string) string {
	t.Helper()
	config := jobs.Config{Source: source, Strict: true}
	text := must(jobs.Init(t.Context(), config))
	if again := must(jobs.Init(t.Context(), config)); again != text {
		t.Errorf("a second run gives\n%s", again)
	}
	graph := must(jobs.Open(t.Context(), config))
	defer graph.Close()
	for _, question := range questions {
		var answer strings.Builder
		must(graph.QueryTo(t.Context(), jobs.Query{Text: "ASK {" + question + "}", Base: "http://example.org/"}, jobs.Output{Writer: &answer, Format: "json"}))
		if !strings.Contains(answer.String(), "true") {
			t.Errorf("not true: %s", question)
		}
	}
	config.Mappings = []string{filepath.Join(folder(t, txtar.File{Name: "m.ttl", Data: []byte(text)}), "m.ttl")}
	for _, finding := range must(jobs.Check(t.Context(), config)) {
		if finding.Severity > jobs.SeverityAdvice {
			t.Error(finding)
		}
	}
	if t.Failed() {
		t.Log(text)
	}
	return text
}

func TestAnalytics(t *testing.T) {
	dir := testenv.Shared(t, "workloads", "analytics")
	for source, keys := range map[string]int{dir: 2, imported(t, dir): 0} {
		// 1,746 account numbers are held, and one of them, which two customers hold, is that of two accounts.
		text := verify(t, source,
			`{ SELECT (COUNT(*) AS ?n) { ?c a ex:Customer ; ex:accounts [ a ex:Account ] } } FILTER(?n = 1748)`,
			`[] ex:username "fmiller" ; ex:accounts/ex:account_id 371138 ; ex:birthdate "1977-03-02T02:20:31Z"^^xsd:dateTime ;
				ex:tier_and_details [ ex:tier "Bronze" ; ex:benefits "sports tickets" ]`)
		if strings.Count(text, "A link to") != 1 || strings.Count(text, "uniqueRef") != keys {
			t.Errorf("want one link and %d declared keys in\n%s", keys, text)
		}
		if !strings.Contains(text, `"$.accounts[:]"`) || !strings.Contains(text, `"$.tier_and_details[*]"`) {
			t.Errorf("want a slice for an array and a wildcard for a keyed object in\n%s", text)
		}
	}
}

// Each archive has collections or an SQL script, and as its comment one pattern on each line.
func TestArchives(t *testing.T) {
	for _, path := range must(filepath.Glob("testdata/*.txtar")) {
		archive := must(txtar.ParseFile(path))
		questions := slices.Collect(strings.Lines(string(archive.Comment)))
		t.Run(filepath.Base(path), func(t *testing.T) {
			if archive.Files[0].Name == "schema.sql" {
				testenv.EachSQL(t, func(t *testing.T, create func(testing.TB) *sqld.Database) {
					db := create(t)
					must(db.ExecContext(t.Context(), string(archive.Files[0].Data)))
					verify(t, db.URL, questions...)
				})
				return
			}
			dir := folder(t, archive.Files...)
			if verify(t, dir, questions...); strings.HasSuffix(archive.Files[0].Name, ".json") {
				verify(t, imported(t, dir), questions...)
			}
		})
	}
}

func TestASampleProvesNoKeyAndHidesNoLink(t *testing.T) {
	var users, posts strings.Builder
	for i := range 100 {
		fmt.Fprintf(&users, `{"_id": %d, "n": 1}`+"\n", i)
		fmt.Fprintf(&posts, `{"_id": %d, "user_id": %d, "likes": %d}`+"\n", i, 99-i, i)
	}
	dir := folder(t, txtar.File{Name: "users.json", Data: []byte(users.String())}, txtar.File{Name: "posts.json", Data: []byte(posts.String())})
	server := must(mongo.Open(t.Context(), imported(t, dir)))
	defer server.Close(t.Context())
	for _, source := range []pipeline.Source{must(files.Open(dir)), server} {
		text := must(bootstrap.Infer(t.Context(), source, "urn:x:", bootstrap.Sample{Documents: 20, Bytes: 1 << 20})).Text
		if !strings.Contains(text, `"urn:x:users/{$.user_id}"`) || strings.Count(text, "A link to") != 1 ||
			strings.Contains(text, "; xrr:uniqueRef") || strings.Contains(text, "rr:datatype xsd:integer") {
			t.Errorf("want one link, no declared key and no declared integer in\n%s", text)
		}
	}
}
