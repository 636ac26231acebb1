//go:build unix

package crash

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

const (
	teams = 40
	// busyPeople are those that the writes change.
	busyPeople = 150
)

// writer makes random writes for the example's mapping.
type writer struct {
	dice *rand.Rand
	db   *mongo.Database
	// done counts the writes that succeeded.
	done int
}

func newWriter(t *testing.T, uri string, seed uint64) *writer {
	client := must(mongo.Connect(options.Client().ApplyURI(uri).SetHeartbeatInterval(500 * time.Millisecond)))(t)
	t.Cleanup(func() { _ = client.Disconnect(context.Background()) })
	return &writer{dice: rand.New(rand.NewPCG(seed, 1)), db: client.Database("shop")}
}

var awkward = []string{"", "a b", `say "hi"`, `\u0041 \\ \`, "two\nlines\nTC .\n", "} ; DROP ALL ; #", "é😀\x01", "<x> ."}

func (w *writer) text() string {
	return fmt.Sprint(awkward[w.dice.IntN(len(awkward))], w.dice.IntN(20))
}

func (w *writer) person() bson.D {
	tags := make([]string, w.dice.IntN(3))
	for i := range tags {
		tags[i] = w.text()
	}
	return bson.D{
		{Key: "name", Value: w.text()}, {Key: "city", Value: w.text()}, {Key: "team", Value: w.dice.IntN(teams)},
		{Key: "tags", Value: tags}, {Key: "hidden", Value: w.dice.IntN(5) == 0}, {Key: "unmapped", Value: w.dice.Int64()},
	}
}

func (w *writer) team() bson.D {
	return bson.D{
		{Key: "code", Value: w.dice.IntN(teams)}, {Key: "name", Value: w.text()},
		{Key: "roster", Value: w.dice.Perm(busyPeople)[:w.dice.IntN(5)]},
	}
}

func (w *writer) fill(t *testing.T, people int) {
	insert := func(collection string, count int, generate func() bson.D) {
		documents := make([]bson.D, count)
		for id := range documents {
			documents[id] = append(generate(), bson.E{Key: "_id", Value: id})
		}
		must(w.db.Collection(collection).InsertMany(t.Context(), documents))(t)
	}
	insert("people", people, w.person)
	insert("teams", teams, w.team)
}

func (w *writer) write(ctx context.Context) (err error) {
	collection, id, fields := w.db.Collection("people"), bson.M{"_id": w.dice.IntN(busyPeople)}, w.person()
	if w.dice.IntN(12) == 0 {
		collection, id, fields = w.db.Collection("teams"), bson.M{"_id": w.dice.IntN(teams)}, w.team()
	}
	switch w.dice.IntN(5) {
	case 0:
		_, err = collection.DeleteOne(ctx, id)
	case 1, 2:
		_, err = collection.ReplaceOne(ctx, id, fields, options.Replace().SetUpsert(true))
	default:
		_, err = collection.UpdateOne(ctx, id, bson.M{"$set": bson.D{fields[w.dice.IntN(len(fields))]}})
	}
	return err
}

func (w *writer) transact(ctx context.Context) error {
	return w.db.Client().UseSession(ctx, func(ctx context.Context) error {
		_, err := mongo.SessionFromContext(ctx).WithTransaction(ctx, func(ctx context.Context) (_ any, err error) {
			for left := 2 + w.dice.IntN(4); left > 0 && err == nil; left-- {
				err = w.write(ctx)
			}
			return nil, err
		})
		return err
	})
}

// replaceTeams drops the collection, by renaming a new one to it.
func (w *writer) replaceTeams(ctx context.Context) error {
	_, err := w.db.Collection("teams").Aggregate(ctx, []bson.M{{"$match": bson.M{"_id": bson.M{"$ne": w.dice.IntN(teams)}}}, {"$out": "teams"}})
	return err
}

// start writes until stop is called. Writes fail while the server is away, which is as good as any other outcome.
func (w *writer) start(t *testing.T) (stop func()) {
	stopping := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for {
			operation := w.write
			if choice := w.dice.IntN(600); choice == 0 {
				operation = w.replaceTeams
			} else if choice < 100 {
				operation = w.transact
			}
			if operation(t.Context()) == nil {
				w.done++
			}
			select {
			case <-stopping:
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	})
	stop = sync.OnceFunc(func() {
		close(stopping)
		running.Wait()
	})
	t.Cleanup(stop)
	return stop
}
