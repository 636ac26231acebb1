package testenv

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
)

// deployment is a replica set or a sharded cluster.
type deployment interface {
	URI(database string) string
	Stop()
}

// sharedMongo is the server of this test binary. The first call of Mongo starts it.
var sharedMongo struct {
	sync.Mutex
	server    deployment
	client    *mongo.Client
	databases int
}

// Mongo returns a new, empty database on a replica set, or if Sharded a cluster, that the tests of a package share.
// The package's TestMain must call Main.
func Mongo(t testing.TB) (uri string, db *mongo.Database) {
	t.Helper()
	shared := &sharedMongo
	shared.Lock()
	defer shared.Unlock()
	if shared.server == nil && Sharded() {
		shared.server = startCluster(t)
	} else if shared.server == nil {
		shared.server = startMongo(t, mongod.Options{})
	}
	if shared.client == nil {
		client, err := mongo.Connect(options.Client().ApplyURI(shared.server.URI("")))
		if err != nil {
			t.Fatal(err)
		}
		shared.client = client
	}
	shared.databases++
	name := fmt.Sprintf("test%d", shared.databases)
	return shared.server.URI(name), shared.client.Database(name)
}

// MongoSince reports whether a database's server has at least this version.
func MongoSince(t testing.TB, db *mongo.Database, major, minor int) bool {
	t.Helper()
	var build struct {
		Version []int `bson:"versionArray"`
	}
	if err := db.RunCommand(t.Context(), bson.M{"buildInfo": 1}).Decode(&build); err != nil {
		t.Fatal(err)
	}
	return slices.Compare(build.Version, []int{major, minor}) >= 0
}

// NeedMongo skips a test on a server older than this version.
func NeedMongo(t testing.TB, db *mongo.Database, major, minor int) {
	t.Helper()
	if !MongoSince(t, db, major, minor) {
		t.Skipf("it needs MongoDB %d.%d", major, minor)
	}
}

// OwnMongo starts a server for one test, which may restart it or change its settings.
func OwnMongo(t testing.TB, options mongod.Options) *mongod.Server {
	t.Helper()
	server := startMongo(t, options)
	t.Cleanup(server.Stop)
	return server
}

func startMongo(t testing.TB, options mongod.Options) *mongod.Server {
	t.Helper()
	if _, err := mongod.Find(); err != nil {
		Missing(t, err.Error())
	}
	server, err := mongod.Start(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return server
}

// Main runs a package's tests, stops the server that they shared, and exits.
func Main(m *testing.M) {
	code := m.Run()
	StopMongo()
	os.Exit(code)
}

// StopMongo stops the shared server, for a TestMain that has more to do than Main.
func StopMongo() {
	shared := &sharedMongo
	shared.Lock()
	defer shared.Unlock()
	if shared.client != nil {
		_ = shared.client.Disconnect(context.Background())
	}
	if shared.server != nil {
		shared.server.Stop()
	}
	shared.client, shared.server = nil, nil
}
