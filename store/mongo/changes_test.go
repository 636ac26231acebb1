package mongo

import (
	"context"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// watcher follows the collection "c" of a new database from the present on.
type watcher struct {
	t       *testing.T
	source  *Source
	changes *Changes
	outages int
}

func newWatcher(t *testing.T, postImages bool) *watcher {
	uri, db := testenv.Mongo(t)
	source, err := Open(t.Context(), uri)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { source.Close(t.Context()) })
	w := &watcher{t: t, source: source}
	w.run(bson.E{Key: "create", Value: "c"})
	if postImages {
		testenv.NeedMongo(t, db, 6, 0)
		w.run(bson.E{Key: "collMod", Value: "c"}, bson.E{Key: "changeStreamPreAndPostImages", Value: bson.M{"enabled": true}})
	}
	w.insert(0)
	now, err := source.CommittedTime(t.Context(), "c")
	if err != nil {
		t.Fatal(err)
	}
	w.changes = source.Watch(WatchOptions{
		Collections: []string{"c"}, From: Position{Time: now}, PostImages: postImages,
		Retry: retry.Policy{Notify: func(error, time.Duration) { w.outages++ }},
	})
	t.Cleanup(func() { w.changes.Close(t.Context()) })
	return w
}

func (w *watcher) run(command ...bson.E) {
	w.t.Helper()
	if err := w.source.db.RunCommand(w.t.Context(), bson.D(command)).Err(); err != nil {
		w.t.Fatal(err)
	}
}

func (w *watcher) insert(id int) {
	w.run(bson.E{Key: "insert", Value: "c"}, bson.E{Key: "documents", Value: []bson.M{{"_id": id}}})
}

// catchUp returns the changes up to the present.
func (w *watcher) catchUp() (changes []Change) {
	w.t.Helper()
	now, err := w.source.LatestTime(w.t.Context(), "c")
	for batch := (ChangeBatch{}); err == nil && batch.Position.Time < now; {
		batch, err = w.changes.Next(w.t.Context(), time.Millisecond)
		changes = append(changes, batch.Changes...)
	}
	if err != nil {
		w.t.Fatal(err)
	}
	return changes
}

func TestChangesPassATimeOnlyWithItsWrites(t *testing.T) {
	w := newWatcher(t, false)
	if changes := w.catchUp(); len(changes) != 0 {
		t.Errorf("the write at the position came again: %v", changes)
	}
	for id := 1; id <= 20; id++ {
		if id%5 == 0 {
			w.changes.Close(t.Context())
		}
		w.insert(id)
		if changes := w.catchUp(); len(changes) != 1 || changes[0].ID.Raw().AsInt64() != int64(id) {
			t.Fatalf("insert %d gave %v", id, changes)
		}
	}
}

func TestChangesOutliveTheirCursorAndTheirDatabase(t *testing.T) {
	w := newWatcher(t, false)
	w.catchUp()
	w.run(bson.E{Key: "killCursors", Value: "$cmd.aggregate"}, bson.E{Key: "cursors", Value: bson.A{w.changes.cursor.ID()}})
	w.run(bson.E{Key: "dropDatabase", Value: 1})
	w.insert(1)
	if changes := w.catchUp(); len(changes) != 2 || changes[0].Kind != Reset || changes[1].Kind != Put || w.outages != 1 {
		t.Errorf("got %v after %d outages", changes, w.outages)
	}
}

func TestChangesGivePostImagesOrLaterVersions(t *testing.T) {
	for postImages, want := range map[bool]int64{true: 1, false: 2} {
		w := newWatcher(t, postImages)
		for range 2 {
			w.run(bson.E{Key: "update", Value: "c"}, bson.E{Key: "updates", Value: []bson.M{{"q": bson.M{}, "u": bson.M{"$inc": bson.M{"n": 1}}}}})
		}
		if changes := w.catchUp(); len(changes) != 2 || document.Of(changes[0].Document).Field("n").Raw().AsInt64() != want {
			t.Errorf("post-images %t: got %v", postImages, changes)
		}
	}
}

func TestAStreamThatHasCaughtUpTakesSmallRepliesButWholeTransactions(t *testing.T) {
	const burst = 10 * leastReply
	for _, inTransaction := range []bool{false, true} {
		w := newWatcher(t, false)
		for id := 1; id <= 10; id++ {
			w.insert(-id)
			w.catchUp()
		}
		var documents []bson.M
		for id := 1; id <= burst; id++ {
			documents = append(documents, bson.M{"_id": id})
		}
		insert := func(ctx context.Context) (any, error) { return w.source.db.Collection("c").InsertMany(ctx, documents) }
		err := w.source.db.Client().UseSession(t.Context(), func(ctx context.Context) (err error) {
			if inTransaction {
				_, err = mongo.SessionFromContext(ctx).WithTransaction(ctx, insert)
			} else {
				_, err = insert(ctx)
			}
			return err
		})
		var first ChangeBatch
		for err == nil && len(first.Changes) == 0 {
			first, err = w.changes.Next(t.Context(), time.Second)
		}
		if err != nil {
			t.Fatal(err)
		}
		if got := len(first.Changes); inTransaction && got != burst || !inTransaction && (got != leastReply || !first.Full) {
			t.Errorf("in a transaction: %t: the first batch has %d changes, full: %t", inTransaction, got, first.Full)
		}
		// A new cursor must go on from the middle of the burst.
		w.changes.Close(t.Context())
		changes := append(first.Changes, w.catchUp()...)
		if len(changes) != burst {
			t.Fatalf("in a transaction: %t: got %d changes", inTransaction, len(changes))
		}
		for i, change := range changes {
			if id := change.ID.Raw().AsInt64(); id != int64(i+1) {
				t.Fatalf("in a transaction: %t: change %d is of document %d", inTransaction, i, id)
			}
		}
	}
}

func TestRepliesGrowForABacklogButNotForABusyServer(t *testing.T) {
	const ms = time.Millisecond
	size := replySize{events: 128}
	for i, c := range []struct {
		events int
		took   time.Duration
		want   int
	}{
		{0, time.Second, 64}, {1, ms, 32}, {0, ms, 32}, {20, ms, 40},
		{40, 40 * ms, 40}, {40, 200 * ms, 40}, {39, 40 * ms, 78}, // Slow replies of a busy server.
		{78, 200 * ms, 78}, {78, 60 * ms, 156}, {156, 60 * ms, 312}, {0, ms, 156}, // A backlog on a distant one.
		{156, ms, 312}, {312, ms, 624}, {600, ms, 1200}, {1200, ms, 2400}, {2400, ms, 4096}, {4095, ms, 4096},
	} {
		wantFull := c.events == size.events
		if full := size.adapt(c.events, c.took); full != wantFull || size.events != c.want {
			t.Fatalf("reply %d: got %d, full: %t; want %d", i, size.events, full, c.want)
		}
	}
}
