package mongo

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// fixture is a source, and the same database opened for writing. Everything is written in the shell's syntax.
type fixture struct {
	testing.TB
	*Source
	writable *mongo.Database
}

func newFixture(t testing.TB) fixture {
	uri, db := testenv.Mongo(t)
	return openFixture(t, uri, db)
}

func openFixture(t testing.TB, uri string, db *mongo.Database) fixture {
	source, err := Open(t.Context(), uri)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { source.Close(context.Background()) })
	return fixture{t, source, db}
}

func (f fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// clustering returns the option that makes a collection clustered, if the server has it.
func (f fixture) clustering() string {
	if !testenv.MongoSince(f, f.writable, 5, 3) {
		return ""
	}
	return "clusteredIndex: {key: {_id: 1}, unique: true}"
}

func (f fixture) query(text string) *mongoql.Query {
	f.Helper()
	query, err := mongoql.Parse(text)
	f.must(err)
	return query
}

func (f fixture) filter(text string) mongoql.Filter { return f.query("db.c.find(" + text + ")").Filter }

func (f fixture) document(text string) bson.Raw {
	return f.query("db.c.find({}, " + text + ")").Projection
}

func (f fixture) run(commands ...string) {
	f.Helper()
	for _, text := range commands {
		f.must(f.writable.RunCommand(f.Context(), f.document(text)).Err())
	}
}

func (f fixture) insert(collection string, count int, doc func(i int) string) {
	f.Helper()
	docs := make([]bson.Raw, count)
	for i := range docs {
		docs[i] = f.document(doc(i))
	}
	_, err := f.writable.Collection(collection).InsertMany(f.Context(), docs)
	f.must(err)
}

func named(collection string) mapping.Origin { return mapping.Origin{Collection: collection} }

// read runs all parts at once, and returns their documents in the order in which they came.
func (f fixture) read(request pipeline.Request) (docs []string, parts int) {
	f.Helper()
	split, err := f.Split(f.Context(), request)
	f.must(err)
	var mutex sync.Mutex
	var group errgroup.Group
	for _, part := range split {
		group.Go(func() error {
			return part(f.Context(), func(batch pipeline.Documents) error {
				if request.BatchSize > 0 && len(batch.Raw) > request.BatchSize {
					return fmt.Errorf("a batch has %d documents", len(batch.Raw))
				}
				mutex.Lock()
				defer mutex.Unlock()
				for _, doc := range batch.Raw {
					docs = append(docs, mongoql.Format(document.Of(doc)))
				}
				return nil
			})
		})
	}
	f.must(group.Wait())
	return docs, len(split)
}

func (f fixture) expectEachOnce(request pipeline.Request, want int) (parts int) {
	f.Helper()
	docs, parts := f.read(request)
	total := len(docs)
	if slices.Sort(docs); total != want || len(slices.Compact(docs)) != want {
		f.Errorf("%s: %d documents, want %d distinct ones", f.explained(request), total, want)
	}
	return parts
}

func (f fixture) expectDocuments(request pipeline.Request, want string) {
	f.Helper()
	if docs, _ := f.read(request); strings.Join(docs, " ") != want {
		f.Errorf("%s\n got %v\nwant %s", f.explained(request), docs, want)
	}
}

func (f fixture) explained(request pipeline.Request) string {
	f.Helper()
	text, err := f.Explain(f.Context(), request)
	f.must(err)
	return text
}

func (f fixture) status() document.Value {
	raw, err := f.writable.RunCommand(f.Context(), bson.M{"serverStatus": 1}).Raw()
	f.must(err)
	return document.Of(raw)
}

func (f fixture) openCursors() int64 {
	return integerField(f.status().Field("metrics").Field("cursor").Field("open"), "total")
}
