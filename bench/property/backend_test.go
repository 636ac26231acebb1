package property

import (
	"context"
	"errors"
	"runtime/debug"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	driver "go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/mongo"
)

func TestMain(m *testing.M) {
	// The heap is tiny and each run makes new buffers, so at the usual pace the collector would take a third of the time.
	debug.SetGCPercent(800)
	testenv.Main(m)
}

// backend is a place that a world's documents are read from.
type backend struct {
	name string
	// open returns a source that the caller closes.
	open func(context.Context, *world) (pipeline.Source, error)
}

var folderBackend = backend{"files", func(_ context.Context, w *world) (pipeline.Source, error) { return w.files, nil }}

// layout is how a database keeps its collections.
type layout struct {
	name      string
	indexed   bool
	collation *options.Collation
	// large has the source treat the collections as it does large ones.
	large bool
}

// ignoringCase makes "a" equal to "A", and puts "7" before "10".
var ignoringCase = &options.Collation{Locale: "en", Strength: 2, NumericOrdering: true}

var layouts = []layout{
	{name: "plain"},
	{name: "indexed", indexed: true},
	{name: "collated", indexed: true, collation: ignoringCase},
	{name: "large", indexed: true, large: true},
	{name: "large and collated", collation: ignoringCase, large: true},
}

func serverBackends(t *testing.T) (backends []backend) {
	for _, l := range layouts {
		backends = append(backends, serverBackend(t, l))
	}
	if testenv.Sharded() {
		backends = append(backends, serverBackend(t, layout{name: "large and spread", large: true}))
	}
	return backends
}

// serverBackend returns a database that is refilled for each world, since making collections is slow.
func serverBackend(t *testing.T, l layout) backend {
	uri, db := testenv.Mongo(t)
	for _, name := range random.CollectionNames {
		if err := l.create(t.Context(), db, name); err != nil {
			t.Fatal(err)
		}
		// A unique index, or a collation of _id, rules out a hash of _id as the shard key.
		if !l.indexed && l.collation == nil {
			testenv.Spread(t, db.Collection(name))
		}
	}
	return backend{"mongod, " + l.name, func(ctx context.Context, w *world) (pipeline.Source, error) {
		for _, name := range random.CollectionNames {
			if err := refill(ctx, db.Collection(name), w.scenario.text(name+collectionSuffix)); err != nil {
				return nil, err
			}
		}
		source, err := mongo.Open(ctx, uri)
		if err == nil && l.large {
			source.SmallBytes = 0
		}
		return source, err
	}}
}

func (l layout) create(ctx context.Context, db *driver.Database, name string) error {
	if err := db.CreateCollection(ctx, name, options.CreateCollection().SetCollation(l.collation)); err != nil || !l.indexed {
		return err
	}
	indexes := []driver.IndexModel{{Keys: bson.M{"k": 1}, Options: options.Index().SetUnique(true).SetSparse(true)}}
	for _, field := range []string{"r", "rs", "y", "n", "t"} {
		indexes = append(indexes, driver.IndexModel{Keys: bson.M{field: 1}})
	}
	_, err := db.Collection(name).Indexes().CreateMany(ctx, indexes)
	return err
}

func refill(ctx context.Context, collection *driver.Collection, lines string) error {
	_, err := collection.DeleteMany(ctx, bson.D{})
	var documents []bson.Raw
	for line := range strings.Lines(lines) {
		var document bson.Raw
		err = errors.Join(err, bson.UnmarshalExtJSON([]byte(line), false, &document))
		documents = append(documents, document)
	}
	if err == nil && documents != nil {
		_, err = collection.InsertMany(ctx, documents)
	}
	return err
}
