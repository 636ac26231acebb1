package testenv

import (
	"context"
	"fmt"
	"os"
	"sync"
	"testing"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
)

// sharedMongo is the server of this test binary. The first call of Mongo starts it.
var sharedMongo struct {
	sync.Mutex
	server    *mongod.Server
	client    *mongo.Client
	databases int
}

// Mongo returns a new, empty database on a replica set that the tests of a package share.
// The package's TestMain must call Main.
func Mongo(t testing.TB) (uri string, db *mongo.Database) {
	t.Helper()
	shared := &sharedMongo
	shared.Lock()
	defer shared.Unlock()
	if shared.server == nil {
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
