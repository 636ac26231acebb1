package cache

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	driver "go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

var (
	writes = flag.Int("writes", 2000, "how many writes to follow by a query")
	seed   = flag.Uint64("seed", 1, "seed of the writes")
)

var queries = []string{
	star,
	`SELECT * { <http://example.org/item/7> ?p ?o }`,
	`SELECT ?name (COUNT(*) AS ?n) (SUM(?price) AS ?sum) { ?item :maker/:name ?name ; :price ?price } GROUP BY ?name`,
	`SELECT * { ?item :maker <http://example.org/maker/2> OPTIONAL { ?item :tag ?tag } }`,
	`SELECT * { ?part a :Part }`,
	`SELECT * { ?box :holds <http://example.org/part/9> }`,
}

// writer changes a shop at random.
type writer struct {
	*rand.Rand
	ctx context.Context
	db  *driver.Database
}

const itemCount = 60

// item mostly has its _id for a code, so that the key holds for a while, breaks, and holds again.
func (w writer) item(id int) bson.M {
	item := bson.M{"code": []any{id, fmt.Sprint(id), float64(id)}[w.IntN(3)], "price": w.IntN(9), "maker": w.IntN(4)}
	switch w.IntN(60) {
	case 0:
		item["code"] = w.IntN(itemCount)
	case 1, 2:
		delete(item, "code")
	case 3, 4, 5:
		item["hidden"] = true
	}
	if w.IntN(2) == 0 {
		item["tags"], item["parts"] = bson.A{w.IntN(3), "new"}, bson.A{bson.M{"n": w.IntN(20)}, bson.M{"n": w.IntN(200)}}
	}
	return item
}

func (w writer) put(ctx context.Context, collection string, id any, doc bson.M) {
	must(w.db.Collection(collection).ReplaceOne(ctx, bson.M{"_id": id}, doc, options.Replace().SetUpsert(true)))
}

func (w writer) write() {
	id, all := w.IntN(itemCount), w.db.Collection("items")
	switch w.IntN(20) {
	case 0, 1:
		must(all.DeleteOne(w.ctx, bson.M{"_id": float64(id)}))
	case 2, 3, 4:
		must(all.UpdateOne(w.ctx, bson.M{"_id": id}, bson.M{"$inc": bson.M{"price": 1}, "$unset": bson.M{"hidden": 1}}))
	case 5:
		must(all.UpdateMany(w.ctx, bson.M{"maker": id % 4}, bson.M{"$addToSet": bson.M{"tags": id % 5}}))
	case 6:
		w.put(w.ctx, "makers", id%4, bson.M{"name": fmt.Sprint("maker ", id)})
	case 7:
		w.put(w.ctx, "unmapped", id, bson.M{"n": w.Int64()})
	case 8:
		transact(w.ctx, w.db, func(ctx context.Context) {
			w.put(ctx, "items", id, w.item(id))
			must(w.db.Collection("makers").DeleteOne(ctx, bson.M{"_id": id % 4}))
		})
	default:
		w.put(w.ctx, "items", id, w.item(id))
	}
}

func transact(ctx context.Context, db *driver.Database, work func(context.Context)) {
	session := must(db.Client().StartSession())
	defer session.EndSession(ctx)
	must(session.WithTransaction(ctx, func(ctx context.Context) (any, error) {
		work(ctx)
		return nil, nil
	}))
}

func (w writer) create() {
	for _, name := range []string{"items", "makers"} {
		w.put(w.ctx, name, 0, bson.M{})
	}
}

func (w writer) admin(command ...bson.E) {
	check(w.db.Client().Database("admin").RunCommand(w.ctx, bson.D(command)).Err())
}

// failStream makes the stream's next request fail. The queries' results fit their first batch.
func (w writer) failStream(f *fixture, code int) {
	var armed struct{ Count int }
	check(w.db.Client().Database("admin").RunCommand(w.ctx, bson.D{
		{Key: "configureFailPoint", Value: "failCommand"}, {Key: "mode", Value: bson.M{"times": 1}},
		{Key: "data", Value: bson.M{"failCommands": bson.A{"getMore"}, "errorCode": code}},
	}).Decode(&armed))
	w.admin(bson.E{Key: "waitForFailPoint", Value: "failCommand"}, bson.E{Key: "timesEntered", Value: armed.Count + 1}, bson.E{Key: "maxTimeMS", Value: 60_000})
	if code == historyLost {
		f.eventually("the loss is noticed", func() bool { return f.warned("cannot be resumed") })
	}
}

const historyLost, cursorNotFound = 286, 43

func (w writer) upheavals(f *fixture) []func() {
	name := w.db.Name()
	return []func(){
		func() { check(w.db.Collection("items").Drop(w.ctx)) },
		func() { w.failStream(f, historyLost) },
		func() { check(w.db.Drop(w.ctx)) },
		func() { w.failStream(f, cursorNotFound) },
		func() {
			w.put(w.ctx, "next", 7, w.item(7))
			w.admin(bson.E{Key: "renameCollection", Value: name + ".next"}, bson.E{Key: "to", Value: name + ".items"}, bson.E{Key: "dropTarget", Value: true})
		},
		func() {
			stages := []bson.M{{"$match": bson.M{"price": bson.M{"$gt": 2}}}, {"$out": "items"}}
			must(w.db.Collection("items").Aggregate(w.ctx, stages))
		},
	}
}

func clientOf(t *testing.T, server *mongod.Server) *driver.Client {
	client := must(driver.Connect(options.Client().ApplyURI(server.URI(""))))
	t.Cleanup(func() { check(client.Disconnect(context.Background())) })
	return client
}

func TestEachQuerySeesTheWriteBeforeIt(t *testing.T) {
	server := testenv.OwnMongo(t, mongod.Options{Args: []string{"--setParameter", "enableTestCommands=1"}})
	client := clientOf(t, server)
	w := writer{rand.New(rand.NewPCG(*seed, 0)), t.Context(), client.Database("shop")}
	w.create()
	live := connect(t, server.URI("shop"))
	f := open(t, live, shop, Options{SegmentRows: 8})
	upheavals, cached, merged := w.upheavals(f), 0, map[bool]int{}
	for i := range *writes {
		const calm = 150
		switch i % calm {
		case calm - 20:
			upheavals[i/calm%len(upheavals)]()
			w.create()
		case calm - 1:
			f.awaitCached(items, makers)
		}
		w.write()
		pinned, query := f.pin(), queries[i%len(queries)]
		got, want := f.ask(pinned, query), f.ask(live.Committed(), query)
		if got.rows != want.rows {
			t.Fatalf("seed %d, write %d: %s gave\n%s\nbut live\n%s", *seed, i, query, got.rows, want.rows)
		}
		if f.isCached(pinned, items, makers) {
			if cached++; query == star {
				merged[slices.Contains(got.plan.Fired, "eliminate-self-joins")]++
			}
		}
	}
	if cached < *writes*3/4 || merged[true] == 0 || merged[false] == 0 {
		t.Errorf("the cache served %d of %d queries; the key held in %d and was broken in %d", cached, *writes, merged[true], merged[false])
	}
}

// Each transaction moves one unit of price, so every version must show the same sum, and stay as it is.
func TestAVersionShowsWholeTransactions(t *testing.T) {
	uri, db := testenv.Mongo(t)
	w := writer{rand.New(rand.NewPCG(*seed, 0)), t.Context(), db}
	prices := make([]int, 20)
	for id := range prices {
		w.put(w.ctx, "items", id, bson.M{"code": id, "price": 0})
	}
	w.put(w.ctx, "makers", 0, bson.M{})
	f := open(t, connect(t, uri), shop, Options{SegmentRows: 4})
	const all = `SELECT * { ?item :price ?price }`
	first := f.pin()
	before := f.ask(first, all)
	var readers sync.WaitGroup
	done := make(chan struct{})
	for range 2 {
		readers.Go(func() {
			for {
				if pinned := f.pin(); f.isCached(pinned, items) {
					if got := f.ask(pinned, `SELECT (SUM(?price) AS ?sum) (COUNT(*) AS ?n) { ?item :price ?price }`); got.rows != "0 20" {
						t.Errorf("a version has the sum and count %s", got.rows)
					}
				}
				select {
				case <-done:
					return
				default:
				}
			}
		})
	}
	for range 150 {
		from, to := w.IntN(10), 10+w.IntN(10)
		prices[from], prices[to] = prices[from]-1, prices[to]+1
		transact(w.ctx, db, func(ctx context.Context) {
			for _, id := range []int{from, to} {
				w.put(ctx, "items", id, bson.M{"code": id, "price": prices[id]})
			}
		})
	}
	close(done)
	readers.Wait()
	f.expect(first, all, before.rows)
	f.expect(f.pin(), all, f.ask(f.live, all).rows)
	f.eventually("the pieces are few", func() bool { return len(f.keeper.(*follower).current.Load().tables[f.byOrigin[items]].pieces) <= 6 })
}

func fill(t *testing.T, collection *driver.Collection, from, to int) {
	var docs []bson.M
	for id := from; id < to; id++ {
		docs = append(docs, bson.M{"_id": id, "code": id, "price": id, "tags": bson.A{fmt.Sprintf("%0100d", id)}})
	}
	must(collection.InsertMany(t.Context(), docs))
}

func TestWhatCannotBeKeptIsReadLive(t *testing.T) {
	uri, db := testenv.Mongo(t)
	fill(t, db.Collection("items"), 0, 100)
	fill(t, db.Collection("large"), 0, 3000)
	check(db.CreateView(t.Context(), "makers", "items", bson.A{}))
	others := ""
	for name, query := range map[string]string{
		"large": "db.large.find({})", "script": "db.items.find({$where: 'Math.sqrt(this.price) == 3'})", "first": "db.items.aggregate([{$limit: 1}])",
	} {
		others += fmt.Sprintf(`:%s xrr:logicalSource [ xrr:query %q ] ; rr:subjectMap [ rr:template "http://example.org/{$.code}" ] ;
			rr:predicateObjectMap [ rr:predicate :%[1]s ; rr:objectMap [ xrr:reference "$.tags[*]" ] ] .`, name, query)
	}
	const limit = 200 << 10
	f := open(t, connect(t, uri), shop+others, Options{Limit: limit})
	if pinned := f.pin(); !f.isCached(pinned, items) || f.isCached(pinned, makers) || f.isCached(pinned, mapping.Origin{Collection: "large"}) {
		t.Fatalf("only items should be cached; warnings: %q", f.warnings)
	}
	if !f.warned("large is not cached, and is read live: it does not fit") || !f.warned("a view has no change stream") {
		t.Errorf("warnings: %q", f.warnings)
	}
	const counts = `SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p`
	f.expect(f.pin(), counts, "first 1", "large 3000", "price 100", "script 1", "tag 100")
	fill(t, db.Collection("items"), 100, 3000)
	f.expect(f.pin(), counts, "first 1", "large 3000", "price 3000", "script 1", "tag 3000")
	f.eventually("items has outgrown the cache", func() bool { return f.warned("items is not cached") && f.Bytes() <= limit })
}

func TestALookupReadsOnlyItsDocuments(t *testing.T) {
	uri, db := testenv.Mongo(t)
	fill(t, db.Collection("items"), 0, 5000)
	f := open(t, connect(t, uri), shop, Options{SegmentRows: 64})
	must(db.Collection("items").UpdateByID(t.Context(), 77, bson.M{"$set": bson.M{"code": "4000", "maker": 1, "parts": bson.A{bson.M{"n": 9}}}}))
	must(db.Collection("makers").InsertOne(t.Context(), bson.M{"_id": 1.0, "name": "Ada"}))
	f.awaitCached(items, makers)
	for query, rows := range map[string][]string{
		`SELECT ?price { <http://example.org/item/4000> :price ?price }`: {"4000", "77"},
		`SELECT * { ?box :holds <http://example.org/part/9> }`:           {"box/4000"},
		`SELECT ?price { <http://example.org/item/77> :price ?price }`:   nil,
		`SELECT ?price { ?item :maker [ :name "Ada" ] ; :price ?price }`: {"4000", "77"},
	} {
		if got := f.expect(f.pin(), query, rows...); got.documents > 10 {
			t.Errorf("%s read %d documents", query, got.documents)
		}
	}
}

func TestStalenessSavesTheRoundTrip(t *testing.T) {
	uri, db := testenv.Mongo(t)
	fill(t, db.Collection("items"), 0, 1)
	live := connect(t, uri)
	f := open(t, live, shop, Options{MaxStaleness: time.Hour})
	const prices = `SELECT ?price { ?item :price ?price }`
	fill(t, db.Collection("items"), 1, 2)
	f.eventually("the write shows", func() bool { return f.ask(f.pin(), prices).rows == "0\n1" })
	// Any round trip would fail with this context, and leave the job to the live source.
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if exact := open(t, live, shop, Options{}); !f.isCached(f.Pin(ended), items) || exact.isCached(exact.Pin(ended), items) {
		t.Error("only a cache that may be stale can do without the server")
	}
}

func TestStalenessServesAStreamThatIsAlwaysLate(t *testing.T) {
	uri, db := testenv.Mongo(t)
	fill(t, db.Collection("items"), 0, 1)
	f := open(t, connect(t, uri), shop, Options{MaxStaleness: time.Hour})
	stream := f.keeper.(*follower)
	stream.writing.Lock()
	fill(t, db.Collection("items"), 1, 2)
	early := f.isCached(f.pin(), items)
	if stream.writing.Unlock(); early {
		t.Fatal("a version was served before any time was confirmed")
	}
	// No round trip succeeds with this context, so only the time that the first job asked for can be confirmed.
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	f.eventually("the late time is confirmed", func() bool { return f.isCached(f.Pin(ended), items) })
	f.expect(f.Pin(ended), `SELECT ?price { ?item :price ?price }`, "0", "1")
}

func TestAServerWithoutAStream(t *testing.T) {
	server := testenv.OwnMongo(t, mongod.Options{Standalone: true})
	client := clientOf(t, server)
	collection, live := client.Database("shop").Collection("items"), connect(t, server.URI("shop"))
	fill(t, collection, 0, 2)
	must(collection.Indexes().CreateOne(t.Context(), driver.IndexModel{Keys: bson.M{"code": 1}}))
	exact, aging := open(t, live, shop, Options{}), open(t, live, shop, Options{MaxStaleness: 50 * time.Millisecond})
	stale, batch := open(t, live, shop, Options{MaxStaleness: time.Hour}), open(t, live, shop, Options{MaxStaleness: -1})
	if !exact.warned("no change stream") || exact.isCached(exact.pin(), items) {
		t.Errorf("without staleness nothing can be cached; warnings: %s", strings.Join(exact.warnings, "; "))
	}
	const prices = `SELECT ?price { ?item :price ?price }`
	if batch.expect(batch.pin(), `SELECT * { <http://example.org/item/1> :price ?price }`, "1"); batch.Bytes() > 0 {
		t.Error("a lookup made a batch read the whole collection")
	}
	batch.expect(batch.pin(), prices, "0", "1")
	fill(t, collection, 2, 3)
	exact.expect(exact.pin(), prices, "0", "1", "2")
	stale.expect(stale.pin(), prices, "0", "1")
	batch.expect(batch.pin(), prices, "0", "1")
	time.Sleep(50 * time.Millisecond)
	if aging.expect(aging.pin(), prices, "0", "1", "2"); !aging.isCached(aging.pin(), items) {
		t.Error("the collection was not read again")
	}
}
