package mongod_test

import (
	"os"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

func TestRestartKeepsDataAndStopRemovesIt(t *testing.T) {
	server := testenv.OwnMongo(t, mongod.Options{})
	client, err := mongo.Connect(options.Client().ApplyURI(server.URI("d")))
	if err != nil {
		t.Fatal(err)
	}
	collection := client.Database("d").Collection("c")
	if _, err := collection.InsertOne(t.Context(), bson.M{"a": 1}); err != nil {
		t.Fatal(err)
	}
	if err := server.Restart(t.Context()); err != nil {
		t.Fatal(err)
	}
	if count, err := collection.CountDocuments(t.Context(), bson.M{}); count != 1 {
		t.Errorf("after a restart: %d documents, error %v", count, err)
	}
	_ = client.Disconnect(t.Context())
	server.Stop()
	if _, err := os.Stat(server.Dir()); !os.IsNotExist(err) {
		t.Errorf("the folder is still there: %v", err)
	}
}

func TestFailedStartGivesTheServersReason(t *testing.T) {
	if _, err := mongod.Find(); err != nil {
		testenv.Missing(t, err.Error())
	}
	_, err := mongod.Start(t.Context(), mongod.Options{Args: []string{"--noSuchOption"}})
	if err == nil || !strings.Contains(err.Error(), "noSuchOption") {
		t.Errorf("got %v", err)
	}
}
