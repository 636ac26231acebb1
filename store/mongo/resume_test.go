package mongo

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// killCursors kills those of the database, once none is fetching.
func (f fixture) killCursors() {
	f.Helper()
	f.await("idle cursors", func() bool { return f.operations("getmore") == 0 })
	listed, err := f.writable.Client().Database("admin").Aggregate(f.Context(), []bson.M{
		{"$currentOp": bson.M{"idleCursors": true}}, {"$match": bson.M{"ns": bson.Regex{Pattern: "^" + f.writable.Name() + `\.`}}},
	})
	f.must(err)
	var open []struct {
		NS     string
		Cursor struct {
			ID int64 `bson:"cursorId"`
		}
	}
	f.must(listed.All(f.Context(), &open))
	for _, o := range open {
		_, name, _ := strings.Cut(o.NS, ".")
		f.run(fmt.Sprintf(`{killCursors: %q, cursors: [NumberLong("%d")]}`, name, o.Cursor.ID))
	}
}

// readDisturbed calls disturb before each batch, with the number of documents so far. It returns them sorted, and how
// often the scan had to wait.
func (f fixture) readDisturbed(request pipeline.Request, disturb func(read int)) (docs []string, pauses int, _ error) {
	f.Helper()
	steady := f.Steady(retry.Policy{Patience: 2 * time.Minute, Notify: func(error, time.Duration) { pauses++ }}, 0)
	parts, err := steady.Split(f.Context(), request)
	f.must(err)
	for _, part := range parts {
		if err := part(f.Context(), func(batch pipeline.Documents) error {
			disturb(len(docs))
			for _, doc := range batch.Raw {
				docs = append(docs, mongoql.Format(document.Of(doc)))
			}
			return nil
		}); err != nil {
			return nil, pauses, err
		}
	}
	slices.Sort(docs)
	return docs, pauses, nil
}

func (f fixture) expectResumed(request pipeline.Request, disturb func(read int)) {
	f.Helper()
	want, _ := f.read(request)
	slices.Sort(want)
	got, pauses, err := f.readDisturbed(request, disturb)
	if err != nil || pauses == 0 || !slices.Equal(got, want) {
		f.Errorf("%s: %d documents after %d pauses, want %d; error %v", f.explained(request), len(got), pauses, len(want), err)
	}
}

func once(do func()) func(int) {
	return func(read int) {
		if read == 0 {
			do()
		}
	}
}

func (f fixture) mixed(collection string, count int) {
	f.insert(collection, count, func(i int) string { return fmt.Sprintf(`{_id: %s, tags: [%d, 1, 1]}`, mixedID(i), i%3) })
}

func TestKilledCursorsResume(t *testing.T) {
	f := newFixture(t)
	f.run(`{create: "collated", collation: {locale: "fr", strength: 1, numericOrdering: true}}`, `{create: "view", viewOn: "c", pipeline: []}`)
	f.mixed("c", 1500)
	f.mixed("collated", 1500)
	for _, request := range []pipeline.Request{
		{Origin: named("c")}, {Origin: named("c"), Range: "{}"}, {Origin: named("collated"), Range: "{}"}, {Origin: named("view")},
		{Origin: mapping.Origin{Derived: f.query(`db.c.aggregate([{$limit: 500}, {$unwind: "$tags"}, {$project: {_id: 0}}])`)}},
	} {
		// A limit makes the first replies small, so that the cursor can die several times.
		request.Limit = 1
		f.expectResumed(request, func(int) { f.killCursors() })
	}
	if open := f.openCursors(); open != 0 {
		t.Errorf("%d cursors are left", open)
	}
}

func TestResumingAmidWrites(t *testing.T) {
	f := newFixture(t)
	f.run(`{create: "view", viewOn: "c", pipeline: []}`)
	fill := func() {
		f.run(`{drop: "c"}`)
		f.insert("c", 100, func(i int) string { return fmt.Sprintf(`{_id: %d}`, i) })
	}
	f.run(`{create: "c"}`)
	write := once(func() {
		f.run(`{delete: "c", deletes: [{q: {_id: 9}, limit: 1}]}`, `{update: "c", updates: [{q: {}, u: {$set: {a: 1}}, multi: true}]}`)
		f.killCursors()
	})
	for _, r := range []string{"", "{}"} {
		fill()
		docs, pauses, err := f.readDisturbed(pipeline.Request{Origin: named("c"), Range: r, Limit: 10}, write)
		if changed := strings.Count(strings.Join(docs, ""), "a: 1"); len(docs) != 100 || changed != 90 || pauses == 0 {
			t.Errorf("range %q: %d documents, %d of them changed, after %d pauses; error %v", r, len(docs), changed, pauses, err)
		}
	}
	for _, c := range []struct {
		name, want string
		disturb    func(int)
	}{
		{"view", "gave another result", write},
		{"c", "dropped or replaced", once(fill)},
		{"c", `no collection "c"`, once(func() { f.run(`{drop: "c"}`) })},
	} {
		fill()
		if _, _, err := f.readDisturbed(pipeline.Request{Origin: named(c.name), Limit: 10}, c.disturb); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got the error %v, want one with %q", err, c.want)
		}
	}
}

func TestResumingAfterACrash(t *testing.T) {
	server := testenv.OwnMongo(t, mongod.Options{})
	writer, err := Open(t.Context(), server.URI("shop")+"?serverSelectionTimeoutMS=60000")
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close(context.Background())
	f := openFixture(t, server.URI("shop"), writer.db)
	f.mixed("c", 1500)
	restarted := make(chan error, 1)
	f.expectResumed(pipeline.Request{Origin: named("c"), Limit: 100}, once(func() {
		server.Kill()
		go func() { restarted <- server.Restart(t.Context()) }()
	}))
	f.must(<-restarted)
}

func TestResumingAfterAnElection(t *testing.T) {
	if os.Getenv("QUADRILLE_TEST_ELECTIONS") == "" {
		t.Skip("it takes three servers: set QUADRILLE_TEST_ELECTIONS=1")
	}
	set, err := mongod.StartSet(t.Context(), 3, 64)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(set.Stop)
	f := openFixture(t, set.URI("shop"), nil)
	f.writable = f.db
	f.mixed("c", 1500)
	for _, r := range []string{"", "{}"} {
		primary, err := set.Primary(t.Context())
		f.must(err)
		f.expectResumed(pipeline.Request{Origin: named("c"), Range: r, Limit: 100}, once(primary.Kill))
		f.must(set.Rejoin(t.Context(), primary))
	}
}

func numberedReply(from, to int) []byte {
	var docs bson.A
	for i := from; i < to; i++ {
		docs = append(docs, bson.D{{Key: "_id", Value: int32(i)}})
	}
	_, array, _ := bson.MarshalValue(docs)
	return array
}

func TestLedgerBeyondMemory(t *testing.T) {
	const step = ledgerBytes / fingerprintBytes * 3 / 4
	for _, folder := range []string{t.TempDir(), "/no/such/folder"} {
		t.Setenv("TMPDIR", folder)
		l := &ledger{by: uniqueID}
		for round := range 4 {
			admitted, err := l.admit(numberedReply(0, (round+1)*step))
			count := 0
			for docs := elementsOf(admitted); docs.Next(); count++ {
				if id := integerField(docs.Value, "_id"); id != int64(round*step+count) {
					t.Fatalf("round %d admits %d", round, id)
				}
			}
			if err != nil || count != step || l.rewind(nil) != nil {
				t.Fatalf("round %d admits %d documents; error %v", round, count, err)
			}
		}
		l.close()
	}
}

func TestLedgerRefusesAnIDOnTwoShards(t *testing.T) {
	l := &ledger{by: doubtfulID}
	_, _ = l.admit(numberedReply(0, 1))
	_ = l.rewind(nil)
	if _, err := l.admit(numberedReply(0, 2)); err != nil {
		t.Fatal(err)
	}
	if _, err := l.admit(numberedReply(0, 1)); err == nil {
		t.Error("one of two documents with one _id was dropped in silence")
	}
}

// BenchmarkLedger gives what a healthy scan pays for each document.
func BenchmarkLedger(b *testing.B) {
	const count = 20_000
	reply, l := numberedReply(0, count), new(ledger)
	defer l.close()
	for b.Loop() {
		if _, err := l.admit(reply); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*count), "ns/document")
}
