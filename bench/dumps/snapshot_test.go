package dumps

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func setHistory(t *testing.T, db *mongo.Database, seconds int) error {
	command := bson.D{{Key: "setParameter", Value: 1}, {Key: "minSnapshotHistoryWindowInSeconds", Value: seconds}}
	return db.Client().Database("admin").RunCommand(t.Context(), command).Err()
}

func TestSnapshotOutlastsWritesAndKills(t *testing.T) {
	uri, db := testenv.Mongo(t)
	insert(t, db, shop(16_000))
	var resumed atomic.Bool
	graph := open(t, jobs.Config{Source: uri, Threads: 1, OnWarning: func(w jobs.Warning) {
		resumed.Store(strings.Contains(w.Message, "resuming"))
	}})
	before := dump(t, graph, jobs.DumpOptions{})
	write := sync.OnceFunc(func() {
		for _, name := range []string{"orders", "customers"} {
			_, err := db.Collection(name).UpdateMany(t.Context(), bson.D{}, bson.M{"$set": bson.M{"note": "new", "name": "new"}})
			must(t, err)
		}
	})
	out := &interrupter{before: func() {
		if write(); !resumed.Load() {
			// Killing the sessions kills their cursors, and may end this very command.
			_ = db.Client().Database("admin").RunCommand(t.Context(), bson.M{"killAllSessions": bson.A{}})
		}
	}}
	path := filepath.Join(t.TempDir(), "shop.nq")
	_, err := graph.DumpTo(t.Context(), jobs.DumpOptions{Snapshot: true, Manifest: true}, jobs.Output{Writer: out}, jobs.Output{Path: path})
	must(t, err)
	expectLines(t, "snapshot", sortedLines(out.text.String()), before)
	if !resumed.Load() {
		t.Error("no cursor died")
	}
	var manifest struct {
		Snapshot bool
		At       struct{ T int64 } `json:"cluster_time"`
	}
	text, err := os.ReadFile(path + ".manifest.json")
	must(t, err)
	if must(t, json.Unmarshal(text, &manifest)); !manifest.Snapshot || manifest.At.T == 0 {
		t.Errorf("the manifest is %s", text)
	}
}

func TestPartsShareASnapshotUntilItIsTooOld(t *testing.T) {
	uri, db := testenv.Mongo(t)
	insert(t, db, shop(200))
	graph := open(t, jobs.Config{Source: uri})
	before := dump(t, graph, jobs.DumpOptions{})
	plan := makePlan(t, graph, jobs.PlanOptions{Parts: 3, Snapshot: true})
	_, err := db.Collection("customers").DeleteMany(t.Context(), bson.M{"vip": true})
	must(t, err)
	got, _ := dumpInParts(t, graph, 3, plan)
	expectLines(t, "parts", got, before)

	must(t, setHistory(t, db, 0))
	defer func() { must(t, setHistory(t, db, 300)) }()
	for start := time.Now(); err == nil && time.Since(start) < time.Minute; time.Sleep(100 * time.Millisecond) {
		insert(t, db, map[string][]string{"other": {"{}"}})
		_, err = graph.DumpTo(t.Context(), jobs.DumpOptions{Part: jobs.Part{Count: 3, Plan: plan}}, jobs.Output{Writer: io.Discard})
	}
	expectError(t, err, "the server's history is too short")
}
