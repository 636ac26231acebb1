package mongo

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// divisions returns the sampled ranges and the counted ones.
func (f fixture) divisions(origin mapping.Origin, count int) [][]string {
	f.Helper()
	sampled, err := f.Divide(f.Context(), origin, count)
	f.must(err)
	counted := make([]string, count)
	for i := range counted {
		counted[i], err = f.Range(f.Context(), origin, i, count)
		f.must(err)
	}
	return [][]string{sampled, counted}
}

func TestRangesGiveEachDocumentOnce(t *testing.T) {
	f := newFixture(t)
	f.run(`{create: "collated", collation: {locale: "fr", strength: 1, numericOrdering: true}}`, `{create: "empty"}`,
		`{create: "clustered", `+f.clustering()+`}`,
		`{createIndexes: "plain", indexes: [{name: "odd", key: {odd: 1}}, {name: "text", key: {word: "text"}}]}`)
	for name, count := range map[string]int{"plain": 120, "collated": 120, "clustered": 120, "few": 3} {
		f.insert(name, count, func(i int) string { return fmt.Sprintf(`{_id: %s, odd: %d, word: "cat"}`, mixedID(i), i%2) })
	}
	script, projected := f.filter(`{$where: "this.odd + 1 == 2"}`), `.find({odd: 1, $where: "this.word == 'cat'"}, {word: 0})`
	for _, request := range []pipeline.Request{
		{Origin: named("plain")}, {Origin: named("collated")}, {Origin: named("clustered")}, {Origin: named("few")}, {Origin: named("empty")},
		{Origin: named("plain"), Filter: f.filter(`{odd: {$in: [0, 1]}}`)}, {Origin: named("plain"), Strict: f.filter(`{$text: {$search: "cat"}}`)},
		{Origin: named("plain"), Strict: script}, {Origin: named("collated"), Strict: script},
		{Origin: mapping.Origin{Derived: f.query("db.plain" + projected)}}, {Origin: mapping.Origin{Derived: f.query("db.collated" + projected)}},
	} {
		request.Parallelism = 2
		want, _ := f.read(request)
		slices.Sort(want)
		for _, ranges := range f.divisions(request.Origin, 7) {
			var got []string
			for _, request.Range = range ranges {
				docs, _ := f.read(request)
				got = append(got, docs...)
			}
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Errorf("%s: %d documents, want %d", f.explained(request), len(got), len(want))
			}
		}
	}
}

// Parts choose between the index and a condition on their own, so the two must agree at every possible cut.
func TestBothWaysToReadARangeAgree(t *testing.T) {
	f := newFixture(t)
	const count = 33
	f.insert("c", count, func(i int) string { return fmt.Sprintf(`{_id: %s, a: 1}`, mixedID(i)) })
	f.run(`{createIndexes: "c", indexes: [{name: "a", key: {a: 1}}]}`)
	for _, r := range f.divisions(named("c"), count)[1] {
		lookup := pipeline.Request{Origin: named("c"), Range: r, Filter: f.filter(`{a: 1}`)}
		walked, _ := f.read(pipeline.Request{Origin: named("c"), Range: r})
		if found, _ := f.read(lookup); len(walked) != 1 || !slices.Equal(found, walked) || !strings.Contains(f.explained(lookup), "$expr") {
			t.Errorf("%s gives %v, and the index %v", f.explained(lookup), found, walked)
		}
	}
}

func TestWhatHasNoRanges(t *testing.T) {
	f := newFixture(t)
	f.people("c")
	f.run(`{create: "v", viewOn: "c", pipeline: []}`)
	for _, origin := range []mapping.Origin{named("v"), {Derived: f.query(`db.c.find().limit(2)`)}, {Derived: f.query(`db.c.aggregate([])`)}} {
		if divisions := f.divisions(origin, 2); divisions[0] != nil || divisions[1][0] != "" {
			t.Errorf("%s has the ranges %q", origin, divisions)
		}
	}
	if _, err := f.Split(t.Context(), pipeline.Request{Origin: named("c"), Range: `{"min": {"a": 1}}`}); err == nil {
		t.Error("a malformed range was taken")
	}
}

func TestLookupsWithTypesAndPrefixesUseTheIndex(t *testing.T) {
	f := newFixture(t)
	f.SmallBytes = 0
	f.insert("c", 3000, func(i int) string { return fmt.Sprintf(`{f: "%d"}`, 5000+i) })
	f.run(`{createIndexes: "c", indexes: [{name: "f", key: {f: 1}}]}`)
	for filter, want := range map[string]int64{`{$or: [{f: {$in: ["6058", 6058]}}, {f: {$type: "binData"}}]}`: 1, `{f: /^605/}`: 10} {
		estimate, err := f.Estimate(t.Context(), named("c"), f.filter(filter))
		explained := f.explained(pipeline.Request{Origin: named("c"), Filter: f.filter(filter), Parallelism: 2})
		if f.must(err); estimate != want || !strings.HasSuffix(explained, "// one cursor") {
			t.Errorf("%s: estimated at %d", explained, estimate)
		}
	}
}
