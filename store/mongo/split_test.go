package mongo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

func mixedID(i int) string {
	if special := strings.Fields(`MinKey MaxKey null NaN Infinity -Infinity true false "" {} Timestamp(1,1)`); i < len(special) {
		return special[i]
	}
	forms := []string{`%d`, `%d.5`, `"a%d"`, `"B%d"`, `"é%d"`, `Date(%d)`, `{k: "x%d"}`, `{k: "Y%d"}`, `ObjectId("%024d")`, `NumberDecimal("%d.25")`, `HexData(0, "%08d")`}
	return fmt.Sprintf(forms[i%len(forms)], i)
}

func TestPartsGiveEachDocumentOnce(t *testing.T) {
	f := newFixture(t)
	f.SmallBytes = 0
	f.run(`{create: "collated", collation: {locale: "fr", strength: 1, numericOrdering: true}}`,
		`{create: "capped", capped: true, size: 1e6}`, `{create: "clustered", `+f.clustering()+`}`,
		`{create: "view", viewOn: "plain", pipeline: []}`, `{create: "series", timeseries: {timeField: "t"}}`, `{create: "empty"}`)
	const count = 1500
	for _, name := range []string{"plain", "collated", "capped", "clustered", "series"} {
		f.insert(name, count, func(i int) string {
			return fmt.Sprintf(`{_id: %s, t: Date(%d), third: %d, pad: "%0300d"}`, mixedID(i), i, i%3, i)
		})
	}
	for name, wantParts := range map[string]int{"plain": 17, "collated": 17, "capped": 17, "clustered": 8, "view": 8, "series": 8} {
		if name == "clustered" && f.clustering() == "" {
			continue
		}
		request := pipeline.Request{Origin: named(name), Parallelism: 8, BatchSize: 7}
		if parts := f.expectEachOnce(request, count); parts != wantParts {
			t.Errorf("%s has %d parts", name, parts)
		}
		request.Filter = f.filter(`{third: 1}`)
		f.expectEachOnce(request, count/3)
		request.Filter = f.filter(`{$or: [{third: 1}, {_id: MaxKey}]}`)
		f.expectEachOnce(request, count/3)
		request.Filter, request.Parallelism = f.filter(`{third: 1}`), 2
		f.expectEachOnce(request, count/3)
	}
	f.expectEachOnce(pipeline.Request{Origin: named("empty"), Parallelism: 8}, 0)
	f.insert("few", 3, func(i int) string { return "{_id: " + mixedID(i) + "}" })
	f.expectEachOnce(pipeline.Request{Origin: named("few"), Parallelism: 8}, 3)
}

func TestWhatIsSent(t *testing.T) {
	f := newFixture(t)
	f.insert("c", 5000, func(i int) string { return fmt.Sprintf(`{_id: %d, code: %[1]d, rare: %d, pad: "%0100d"}`, i, i%50, i) })
	f.run(`{createIndexes: "c", indexes: [{name: "code", key: {code: 1}}]}`)
	small := pipeline.Request{Origin: named("c"), Filter: f.filter(`{$where: "this.a == this.b", rare: 1}`), Fields: []string{"code"}, Parallelism: 8}
	if got, want := f.explained(small), `db.c.find({rare: 1}, {code: 1, a: 1, b: 1, rare: 1}) // one cursor`; got != want {
		t.Errorf("got %s", got)
	}
	f.SmallBytes = 0
	for _, c := range []struct {
		filter      string
		parallelism int
		limit       int64
		want        string
	}{
		{`{}`, 2, 0, `db.c.find({}) // one cursor, shared by 2 readers`},
		{`{rare: 1}`, 8, 0, `db.c.find({rare: 1}).hint({_id: 1}) // 16 ranges of _id, each a cursor with its min and max`},
		{`{rare: 1}`, 8, 10, `db.c.find({rare: 1}) // one cursor, with a first batch of 10`},
		{`{code: {$in: [7, "7"]}}`, 8, 0, `db.c.find({code: {$in: [7, "7"]}}) // one cursor`},
		{`{code: {$ne: null}, rare: 1}`, 2, 0, `db.c.find({rare: 1}) // one cursor, shared by 2 readers`},
		{`{code: {$gt: 2700}}`, 2, 0, `db.c.find({code: {$gt: 2700}}).hint({$natural: 1}) // one cursor, shared by 2 readers`},
	} {
		request := pipeline.Request{Origin: named("c"), Filter: f.filter(c.filter), Fields: []string{}, Parallelism: c.parallelism, Limit: c.limit}
		if got := f.explained(request); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.filter, got, c.want)
		}
	}
	f.expectEachOnce(pipeline.Request{Origin: named("c"), Limit: 10}, 5000)
}

func (f fixture) people(collection string) {
	names := []string{"ann", "Ann", "bob", "Bob", "cy"}
	f.insert(collection, len(names), func(i int) string { return fmt.Sprintf(`{_id: %d, name: %q, a: %d, b: "1"}`, i, names[i], i%2) })
}

func TestCollationChangesNoAnswer(t *testing.T) {
	f := newFixture(t)
	f.run(`{create: "c", collation: {locale: "en", strength: 2}}`, `{createIndexes: "c", indexes: [{name: "name", key: {name: 1}}]}`,
		`{create: "v", viewOn: "c", pipeline: [], collation: {locale: "en", strength: 2}}`)
	f.people("c")
	for _, name := range []string{"c", "v"} {
		for filter, want := range map[string][]string{
			`{name: "ann"}`: {"0"}, `{name: {$ne: "ann"}}`: {"1", "2", "3", "4"}, `{name: {$lt: "a"}}`: {"1", "3"},
			`{name: {$in: ["ann", "cy"], $nin: ["Ann"]}}`: {"0", "4"}, `{$expr: {$gt: ["$name", "Z"]}}`: {"0", "2", "4"},
		} {
			advised, _ := f.read(pipeline.Request{Origin: named(name), Filter: f.filter(filter)})
			exact, _ := f.read(pipeline.Request{Origin: mapping.Origin{Derived: f.query("db." + name + ".find(" + filter + ", {_id: 1})")}})
			count, err := f.Count(t.Context(), named(name), f.filter(filter))
			if f.must(err); int(count) != len(want) || len(exact) != len(want) {
				t.Errorf("%s %s: count %d, derived %v", name, filter, count, exact)
			}
			for _, id := range want {
				if !strings.Contains(strings.Join(advised, ""), "_id: "+id) || !slices.Contains(exact, "{_id: "+id+"}") {
					t.Errorf("%s %s: %s is not in both %v and %v", name, filter, id, advised, exact)
				}
			}
		}
		f.expectDocuments(pipeline.Request{Origin: mapping.Origin{Derived: f.query("db." + name + ".find({}, {_id: 1}).sort({name: 1}).limit(3)")}},
			"{_id: 1} {_id: 3} {_id: 0}")
		examined, err := f.Analyze(t.Context(), pipeline.Request{Origin: named(name), Filter: f.filter(`{name: "ann"}`)})
		if f.must(err); examined.Documents != 2 || examined.Keys != 2 || !slices.Equal(examined.Indexes, []string{"name"}) {
			t.Errorf("a lookup in %s examines %+v", name, examined)
		}
	}
	f.expectEachOnce(pipeline.Request{Origin: mapping.Origin{Derived: f.query(`db.c.aggregate([{$group: {_id: "$name"}}])`)}}, 5)
	if _, err := f.Describe(t.Context(), mapping.Origin{Derived: f.query(`db.v.aggregate([])`)}); err == nil {
		t.Error("an aggregate ran under a view's collation")
	}
}

func TestDerivedAndStrict(t *testing.T) {
	f := newFixture(t)
	f.people("c")
	f.run(`{create: "v", viewOn: "c", pipeline: []}`, `{createIndexes: "c", indexes: [{name: "text", key: {name: "text"}}]}`)
	for _, c := range []struct{ query, advice, want string }{
		{`db.c.find({$where: "this.a != this.b"}, {name: 1, _id: 0}).sort({_id: -1}).skip(1).limit(1)`, `{}`, `{name: "bob"}`},
		{`db.v.find({$where: "this.a + 1 == 2"}, {_id: 1}).limit(1)`, `{}`, `{_id: 1}`},
		{`db.c.find({}, {a: 1}).sort({_id: 1}).limit(2)`, `{a: 1}`, `{_id: 0, a: 0} {_id: 1, a: 1}`},
		{`db.c.find({}, {a: 1})`, `{a: 1, name: null}`, `{_id: 1, a: 1} {_id: 3, a: 1}`},
		{`db.c.find({_id: 0}, {a: "$b"})`, `{a: "1"}`, `{_id: 0, a: "1"}`},
		{`db.c.aggregate([{$group: {_id: "$a", n: {$sum: 1}}}])`, `{n: 3}`, `{_id: 0, n: 3}`},
	} {
		request := pipeline.Request{Origin: mapping.Origin{Derived: f.query(c.query)}, Filter: f.filter(c.advice), BatchSize: 1}
		if f.expectDocuments(request, c.want); strings.Contains(f.explained(request), "$where") {
			t.Errorf("JavaScript is sent: %s", f.explained(request))
		}
	}
	f.expectDocuments(pipeline.Request{Origin: mapping.Origin{Derived: f.query(
		`db.c.find({$where: "this.a == this.b"}, {n: {$substrCP: ["$name", 0, 1]}}).limit(1)`)}}, `{_id: 1, n: "A"}`)
	for _, c := range [][2]string{{"c", `{$where: "this.a + 1 == 2"}`}, {"v", `{$where: "this.a + 1 == 2"}`}, {"c", `{$text: {$search: "bob"}}`}} {
		f.expectEachOnce(pipeline.Request{Origin: named(c[0]), Strict: f.filter(c[1])}, 2)
		if count, err := f.Count(t.Context(), named(c[0]), f.filter(c[1])); count != 2 {
			t.Errorf("%v counts %d, %v", c, count, err)
		}
	}
}

// await polls, since the server ends an operation a moment after it is told to.
func (f fixture) await(what string, holds func() bool) {
	f.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			f.Fatalf("still waiting for %s", what)
		}
	}
}

func (f fixture) operations(kind string) int {
	var current struct{ Inprog []bson.Raw }
	command := f.document(fmt.Sprintf(`{currentOp: 1, op: %q, ns: "%s.c"}`, kind, f.writable.Name()))
	f.must(f.writable.Client().Database("admin").RunCommand(f.Context(), command).Decode(&current))
	return len(current.Inprog)
}

func TestCursorsAreKilled(t *testing.T) {
	f := newFixture(t)
	f.SmallBytes = 0
	f.insert("c", 40_000, func(i int) string { return fmt.Sprintf(`{_id: %d}`, i) })
	stop := errors.New("stop")
	for _, request := range []pipeline.Request{{Parallelism: 2}, {Parallelism: 8}, {Limit: 5}} {
		request.Origin = named("c")
		parts, err := f.Split(t.Context(), request)
		f.must(err)
		if err := parts[0](t.Context(), func(pipeline.Documents) error { return stop }); !errors.Is(err, stop) || f.openCursors() != 0 {
			t.Errorf("after an early stop: %d cursors, error %v", f.openCursors(), err)
		}
		if len(parts) == 2 && !errors.Is(parts[1](t.Context(), nil), errAbandoned) {
			t.Error("the other part of a stopped cursor ended as if it were complete")
		}
	}
	for kind, firstSlow := range map[string]int{"query": 1, "getmore": 3} {
		slow := f.filter(fmt.Sprintf(`{$where: "while (this._id >= %d) sleep(10); return true"}`, firstSlow))
		parts, err := f.Split(t.Context(), pipeline.Request{Origin: named("c"), Strict: slow, Limit: 2})
		f.must(err)
		ctx, cancel := context.WithCancel(t.Context())
		done := make(chan error)
		go func() { done <- parts[0](ctx, func(pipeline.Documents) error { return nil }) }()
		f.await("a "+kind, func() bool { return f.operations(kind) == 1 })
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled during a %s: %v", kind, err)
		}
		f.await("the end of the "+kind, func() bool { return f.operations(kind) == 0 && f.openCursors() == 0 })
	}
}

func TestServerErrorEndsTheScan(t *testing.T) {
	f := newFixture(t)
	f.insert("c", 10, func(i int) string { return fmt.Sprintf(`{_id: %d, a: %d}`, i, 8-i) })
	parts, err := f.Split(t.Context(), pipeline.Request{Origin: named("c"), Strict: f.filter(`{$expr: {$divide: [1, "$a"]}}`), Limit: 2})
	f.must(err)
	err = parts[0](t.Context(), func(pipeline.Documents) error { return nil })
	if err == nil || !strings.Contains(err.Error(), `collection "c"`) || f.openCursors() != 0 {
		t.Errorf("%d cursors, error %v", f.openCursors(), err)
	}
}
