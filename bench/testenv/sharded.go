package testenv

import (
	"os"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
)

// Sharded reports whether Mongo gives databases on a sharded cluster, as it does under `make test-sharded`.
func Sharded() bool { return os.Getenv("QUADRILLE_TEST_SHARDED") != "" }

// NeedShards skips a test unless Mongo gives databases on a sharded cluster.
func NeedShards(t testing.TB) {
	t.Helper()
	if !Sharded() {
		t.Skip("it takes four servers: run `make test-sharded`")
	}
}

// Spread has a sharded cluster divide an empty collection among its shards, by a hash of _id. Elsewhere it does nothing.
func Spread(t testing.TB, collection *mongo.Collection) {
	t.Helper()
	if Sharded() {
		Shard(t, collection, bson.M{"_id": "hashed"})
	}
}

// Shard gives a collection a shard key.
func Shard(t testing.TB, collection *mongo.Collection, key bson.M) {
	t.Helper()
	db := collection.Database()
	for _, command := range []bson.D{
		{{Key: "enableSharding", Value: db.Name()}},
		{{Key: "shardCollection", Value: db.Name() + "." + collection.Name()}, {Key: "key", Value: key}},
	} {
		if err := db.Client().Database("admin").RunCommand(t.Context(), command).Err(); err != nil {
			t.Fatal(err)
		}
	}
}

func startCluster(t testing.TB) *mongod.Cluster {
	t.Helper()
	cluster, err := mongod.StartCluster(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return cluster
}
