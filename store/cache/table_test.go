package cache

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// folder returns a source with these items, and a function that replaces them.
func folder(t testing.TB, lines ...string) (*files.Source, func(lines ...string)) {
	dir, written := t.TempDir(), time.Now().Add(-time.Hour)
	replace := func(lines ...string) {
		path := filepath.Join(dir, "items.jsonl")
		written = written.Add(time.Minute)
		check(os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o644))
		check(os.Chtimes(path, written, written))
	}
	replace(lines...)
	return must(files.Open(dir)), replace
}

func numbered(count int) (lines []string) {
	for id := range count {
		lines = append(lines, fmt.Sprintf(`{"_id": %d, "code": %[1]d, "price": %d, "tags": ["a", "b"]}`, id, id%7))
	}
	return lines
}

func TestAFileIsReadAgainWhenItChanges(t *testing.T) {
	source, replace := folder(t, `{"code": 1, "price": 5, "tags": ["a"]}`)
	f := open(t, source, shop, Options{})
	first := f.pin()
	f.expect(first, star, "item/1 5 a")
	slot := f.keeper.(*poller).slots[f.byOrigin[items]]
	kept := slot.table.Load()
	if f.expect(f.pin(), star, "item/1 5 a"); kept == nil || slot.table.Load() != kept {
		t.Error("an unchanged file was read again")
	}
	replace(`{"code": 1, "price": 6, "tags": ["a"]}`)
	f.expect(f.pin(), star, "item/1 6 a")
	f.expect(first, star, "item/1 5 a")
	if replace(`{"code": `); f.isCached(f.pin(), items) {
		t.Error("a malformed file is cached")
	}
	replace(`{"code": 2, "price": 1, "tags": ["b"]}`, `{"code": "2", "price": 3}`)
	f.expect(f.pin(), star, "item/2 1 b", "item/2 3 b")
}

func TestAnAmbiguousTemplateIsUniqueOnlyIfItsTermsAre(t *testing.T) {
	const pairs = `:Pairs xrr:logicalSource [ xrr:query "db.items.find({})" ] ; rr:subjectMap [ rr:template "http://example.org/{$.a}-{$.b}" ] ;
		rr:predicateObjectMap [ rr:predicate :a ; rr:objectMap [ xrr:reference "$.a" ] ], [ rr:predicate :b ; rr:objectMap [ xrr:reference "$.b" ] ] .`
	const query = `SELECT ?a ?b { ?s :a ?a ; :b ?b }`
	source, replace := folder(t, `{"a": "x-y", "b": "z"}`, `{"a": "x", "b": "y"}`)
	f := open(t, source, pairs, Options{})
	if got := f.expect(f.pin(), query, "x y", "x-y z"); !slices.Contains(got.plan.Fired, "eliminate-self-joins") {
		t.Errorf("the self-join stayed: %v", got.plan.Fired)
	}
	replace(`{"a": "x-y", "b": "z"}`, `{"a": "x", "b": "y-z"}`)
	f.expect(f.pin(), query, "x y-z", "x z", "x-y y-z", "x-y z")
}

func TestWhatIsRememberedStaysWithinTheLimit(t *testing.T) {
	source, _ := folder(t, numbered(5000)...)
	roomy := open(t, source, shop, Options{})
	columns := roomy.Bytes()
	want := roomy.ask(roomy.pin(), star).rows
	derived := roomy.Bytes() - columns
	if roomy.expect(roomy.pin(), star, want); derived <= 0 || roomy.Bytes() != columns+derived {
		t.Fatalf("the first query added %d bytes, and the second %d", derived, roomy.Bytes()-columns-derived)
	}
	tight := open(t, source, shop, Options{})
	tight.ledger.Limit = tight.Bytes() + derived/2
	for range 2 {
		if tight.expect(tight.pin(), star, want); tight.Bytes() > tight.ledger.Limit {
			t.Errorf("the cache holds %d bytes of %d", tight.Bytes(), tight.ledger.Limit)
		}
	}
}

func put(id, price int) mongo.Change {
	doc := must(bson.Marshal(bson.M{"_id": id, "code": id, "price": price}))
	return mongo.Change{Kind: mongo.Put, ID: document.Of(doc).Field("_id"), Document: doc}
}

// loaded returns a table that nothing else changes.
func loaded(t testing.TB, count int, options Options) (*Cache, *table, *proof) {
	source, _ := folder(t, numbered(count)...)
	options.MaxStaleness = -1
	f := open(t, source, shop, options)
	c := &Cache{options: f.options}
	table, proof, err := c.load(t.Context(), source, f.byOrigin[items])
	check(err)
	return c, table, proof
}

func TestAWriteSharesWhatItDoesNotTouch(t *testing.T) {
	c, before, proof := loaded(t, 1000, Options{SegmentRows: 8})
	after := c.apply(before, proof, []mongo.Change{put(500, 1), put(500, 2)})
	fresh := slices.DeleteFunc(slices.Clone(after.pieces), func(p *piece) bool { return slices.Contains(before.pieces, p) })
	if len(fresh) != 2 || fresh[0].count != fresh[0].rows-1 || fresh[1].rows != 1 || after.count != 1000 || after.unique == nil {
		t.Errorf("%d new pieces, %d documents, unique forms %q", len(fresh), after.count, after.unique)
	}
}

func TestCompactionKeepsTheWritesThatOvertakeIt(t *testing.T) {
	c, table, proof := loaded(t, 4, Options{})
	table = c.apply(table, proof, []mongo.Change{put(0, 10)})
	old := c.toCompact(table)
	rewritten := c.rewrite(table.schema, old)
	table = c.apply(table, proof, []mongo.Change{put(1, 11), {Kind: mongo.Delete, ID: put(2, 0).ID}}).replacing(old, rewritten)
	var prices []int64
	for _, doc := range table.sample() {
		price, _ := doc.Field("price").Integer()
		prices = append(prices, price)
	}
	if slices.Sort(prices); len(old) != 1 || !slices.Equal(prices, []int64{3, 10, 11}) {
		t.Errorf("%d pieces were rewritten, and the prices are %v", len(old), prices)
	}
}

func BenchmarkUpdate(b *testing.B) {
	for _, count := range []int{5_000, 500_000} {
		b.Run(fmt.Sprint(count, " documents"), func(b *testing.B) {
			c, table, proof := loaded(b, count, Options{})
			for i := 0; b.Loop(); i++ {
				table = c.apply(table, proof, []mongo.Change{put(i*7919%count, i)})
				for old := c.toCompact(table); old != nil; old = c.toCompact(table) {
					table = table.replacing(old, c.rewrite(table.schema, old))
				}
			}
		})
	}
}

func BenchmarkStar(b *testing.B) {
	source, _ := folder(b, numbered(500_000)...)
	f := open(b, source, shop, Options{})
	for b.Loop() {
		f.expect(f.pin(), `SELECT (COUNT(*) AS ?n) { ?item :price 3 ; :tag ?tag }`, "142858")
	}
}
