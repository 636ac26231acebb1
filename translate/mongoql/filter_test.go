package mongoql

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func filterOf(t *testing.T, text string) Filter {
	t.Helper()
	query, err := Parse("db.c.find(" + text + ")")
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return query.Filter
}

func TestOr(t *testing.T) {
	for _, c := range [][2]string{
		{`{a: 1} | {}`, `{}`},
		{`{a: 1} | {a: 1, b: 2}`, `{a: 1}`},
		{`{a: 1, b: 2} | {b: 2, a: 1}`, `{a: 1, b: 2}`},
		{`{k: 0, a: 1} | {a: {$in: [2, 1]}, k: 0} | {k: 0, a: {$eq: null}}`, `{k: 0, a: {$in: [1, 2, null]}}`},
		{`{a: 1, b: 2} | {c: 3} | {b: 2}`, `{$or: [{c: 3}, {b: 2}]}`},
		{`{$or: [{a: 1}, {b: 1}]} | {a: 2}`, `{$or: [{a: {$in: [1, 2]}}, {b: 1}]}`},
		{`{a: {$eq: /x/}} | {a: {$eq: {$gt: 1}}} | {a: 1}`, `{$or: [{a: {$eq: /x/}}, {a: {$eq: {$gt: 1}}}, {a: 1}]}`},
		{`{_id: {$in: []}, b: 1} | {a: 1}`, `{a: 1}`},
	} {
		var branches []Filter
		for text := range strings.SplitSeq(c[0], " | ") {
			branches = append(branches, filterOf(t, text))
		}
		if got := Or(branches...).String(); got != c[1] {
			t.Errorf("%s\n got %s\nwant %s", c[0], got, c[1])
		}
	}
	if !Or().isNothing() {
		t.Errorf("no branches give %v", Or())
	}
}

func TestValuesStayValues(t *testing.T) {
	got := And(Filter{NewClause("a", `{"$ne": null}`)}, Filter{NewClause("b\"", "$where")}).String()
	if want := `{a: "{\"$ne\": null}", "b\"": "$where"}`; got != want {
		t.Errorf("got %s", got)
	}
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

func TestFacts(t *testing.T) {
	for _, c := range []struct{ filter, facts, superset, collated string }{
		{`{"b.c": "x", a: {$ne: "y"}}`, "[a b] true local exact", `{"b.c": "x", a: {$ne: "y"}}`, `{"b.c": "x"}`},
		{`{$where: "function() { return this.a.length > 1 && !obj.b; }", c: {$gt: 1}}`, "[a b c] true local", `{c: {$gt: 1}}`, `{c: {$gt: 1}}`},
		{`{$where: "this.a + 1 > 2"}`, "[] false exact", `{}`, `{}`},
		{`{$where: "this.a.toString"}`, "[] false exact", `{}`, `{}`},
		{`{$or: [{$where: "this.a", b: "x"}, {b: "y"}]}`, "[a b] true local", `{b: {$in: ["x", "y"]}}`, `{b: {$in: ["x", "y"]}}`},
		{`{$nor: [{$where: "this.a", b: 1}, {b: "y"}]}`, "[a b] true local", `{$nor: [{b: "y"}]}`, `{}`},
		{`{$expr: {$eq: ["$a.x", "$b"]}}`, "[a b] true local exact", `{$expr: {$eq: ["$a.x", "$b"]}}`, `{}`},
		{`{$expr: {$size: "$a"}, b: /(?=x)/}`, "[a b] true exact", `{}`, `{}`},
		{`{$text: {$search: "x"}}`, "[] false exact", `{}`, `{}`},
	} {
		filter := filterOf(t, c.filter)
		fields, known := filter.Fields()
		facts := fmt.Sprint(fields, known)
		if all(filter, Local) {
			facts += " local"
		}
		if Exact(filter) {
			facts += " exact"
		}
		if facts != c.facts || Superset(filter).String() != c.superset || CollatedSuperset(filter).String() != c.collated {
			t.Errorf("%s: %s, superset %v, collated %v", c.filter, facts, Superset(filter), CollatedSuperset(filter))
		}
	}
}
