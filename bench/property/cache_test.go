package property

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/cache"
	"github.com/quadrille-rdf/quadrille/store/mongo"
)

func TestRandomCache(t *testing.T) {
	backends := []backend{cachedFolder(0), cachedFolder(3), followedServer(t)}
	explore(t, 45, backends, []string{"count-on-server", "share-cursors", "push-to-sql"})
}

// cacheVersion is one version of a cache, whose segments remember things from each job for the next.
type cacheVersion struct {
	pipeline.Source
	cache *cache.Cache
	live  pipeline.Source
}

func (p cacheVersion) Close(ctx context.Context) error {
	p.cache.Close()
	return p.live.Close(ctx)
}

// pin fails unless the cache serves what it can, since the live source would give the right answers too.
func pin(ctx context.Context, w *world, c *cache.Cache, live pipeline.Source) (pipeline.Source, error) {
	source := cacheVersion{c.Pin(ctx), c, live}
	for _, triplesMap := range w.mapping.TriplesMaps {
		if logical := triplesMap.Source; logical.Origin.Derived == nil && len(logical.Filter) == 0 {
			if description, err := source.Describe(ctx, logical.Origin); err != nil || !description.Cached {
				return nil, fmt.Errorf("%s is not cached (error: %w)", logical.Origin, err)
			}
		}
	}
	return source, nil
}

func cachedFolder(segmentRows int) backend {
	return backend{fmt.Sprint("cached files, segments of ", segmentRows), func(ctx context.Context, w *world) (pipeline.Source, error) {
		c, err := cache.Open(ctx, w.files, w.mapping, cache.Options{Limit: 1 << 30, SegmentRows: segmentRows, MaxStaleness: time.Hour})
		if err != nil {
			return nil, err
		}
		return pin(ctx, w, c, w.files)
	}}
}

// followedServer opens the cache on the last world's documents, so that this world's come through the stream.
func followedServer(t *testing.T) backend {
	uri, db := testenv.Mongo(t)
	for _, name := range random.CollectionNames {
		if err := db.CreateCollection(t.Context(), name); err != nil {
			t.Fatal(err)
		}
		testenv.Spread(t, db.Collection(name))
	}
	return backend{"cached mongod", func(ctx context.Context, w *world) (pipeline.Source, error) {
		live, err := mongo.Open(ctx, uri)
		if err != nil {
			return nil, err
		}
		settings := cache.Options{Limit: 1 << 30, SegmentRows: 8}
		if testenv.Sharded() {
			settings.MaxStaleness = time.Hour
		}
		c, err := cache.Open(ctx, live, w.mapping, settings)
		if err != nil {
			return nil, err
		}
		for _, name := range random.CollectionNames {
			collection := db.Collection(name)
			if err := refill(ctx, collection, w.scenario.text(name+collectionSuffix)); err != nil {
				return nil, err
			}
			// A document that is deleted and written again leaves a dead row behind.
			if doc, err := collection.FindOneAndDelete(ctx, bson.D{}).Raw(); err == nil {
				if _, err := collection.InsertOne(ctx, slices.Clone(doc)); err != nil {
					return nil, err
				}
			}
		}
		// The first pin follows the writes, so the version that a lagging cluster confirms later has them all.
		source, err := pin(ctx, w, c, live)
		for deadline := time.Now().Add(time.Minute); err != nil && testenv.Sharded() && time.Now().Before(deadline); {
			time.Sleep(50 * time.Millisecond)
			source, err = pin(ctx, w, c, live)
		}
		return source, err
	}}
}
