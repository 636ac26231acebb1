package sqldb_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/sqldb"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

func checkNames(t *testing.T, db *sqld.Database) {
	execute(t, db, `CREATE TABLE "Odd ""one"";" (id integer PRIMARY KEY, "a.b" text, "select" text, "Tags" text, "x`+"`"+`y" text);
INSERT INTO "Odd ""one"";" VALUES (1, '<v><w>7</w></v>', 'p,q', '{"t": [1, "u"]}', 'z')`)
	graph := open(t, db, `<#M> rr:logicalTable [ rr:tableName "\"Odd \"\"one\"\";\"" ]; rr:subjectMap [ rr:template "x:{ID}/{\"x`+"`"+`y\"}" ];
  rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ xrr:reference "Column(\"a.b\")/XPath(//w)" ],
    [ xrr:reference "Column(select)/CSV(1)" ], [ xrr:reference "Column(\"Tags\")/JSONPath($.t[*])" ] ] .`)
	if got, want := answer(t, graph, "SELECT ?o { <x:1/z> :p ?o }"), []string{`"7"`, `"q"`, `"u"`, "1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	execute(t, db, "CREATE TABLE people (id integer, name text)")
	for text, message := range map[string]string{
		tableMap("peple"):          `mapping.ttl:3: triples map <#peple>: the database has no table peple: did you mean "people"`,
		tableMap("people", "nane"): `people has no column nane: did you mean "name"`,
		`<#M> rr:logicalTable [ rr:sqlQuery "SELECT nane FROM people" ]; rr:subject :s .`: "the database refuses the SQL query",
		`<#M> xrr:logicalSource [ xrr:query "db.people.find({})" ]; rr:subject :s .`:      "cannot run a MongoDB query",
	} {
		if _, err := tryOpen(t, db, text); !errors.Is(err, jobs.ErrInvalid) || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %s", err, message)
		}
	}
}

// checkReadOnly maps a query that writes. SQLite has none, and refuses the statement itself.
func checkReadOnly(t *testing.T, db *sqld.Database) {
	execute(t, db, "CREATE TABLE t (id integer); INSERT INTO t VALUES (1);"+db.Pick("CREATE SEQUENCE s", "CREATE SEQUENCE s", ""))
	query := db.Pick("SELECT nextval('s') AS id", "SELECT NEXTVAL(s) AS id", "DELETE FROM t RETURNING id")
	graph, err := tryOpen(t, db, `<#M> rr:logicalTable [ rr:sqlQuery "`+query+`" ]; rr:subjectMap [ rr:template "x:{id}"; rr:class :C ] .`)
	if err == nil {
		_, err = graph.DumpTo(t.Context(), jobs.DumpOptions{}, jobs.Output{Writer: new(strings.Builder), Format: "nt"})
	}
	if want := db.Pick("read-only", "READ ONLY", "refuses"); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func readIDs(t *testing.T, source *sqldb.Source, request pipeline.Request) (ids []int64, partsWithRows int) {
	parts, err := source.Split(t.Context(), request)
	must(t, err)
	for _, part := range parts {
		before := len(ids)
		must(t, part(t.Context(), func(documents pipeline.Documents) error {
			for _, raw := range documents.Raw {
				id, _ := document.Of(raw).Field("id").Integer()
				ids = append(ids, id)
			}
			return nil
		}))
		partsWithRows += min(len(ids)-before, 1)
	}
	return ids, partsWithRows
}

func checkRanges(t *testing.T, db *sqld.Database) {
	want, tuples := []int64{-1 << 63, 1<<63 - 1}, []string{}
	for i := range int64(200) {
		want = append(want, (i-100)<<56)
	}
	for _, id := range want {
		tuples = append(tuples, fmt.Sprintf("(%d)", id))
	}
	slices.Sort(want)
	execute(t, db, "CREATE TABLE t (id "+db.Pick("bigint", "bigint", "integer")+" PRIMARY KEY); INSERT INTO t VALUES "+strings.Join(tuples, ","))
	source, origin := bound(t, db, tableMap("t"))
	source.LargeRows = 1
	ranges, err := source.Divide(t.Context(), origin, 3)
	must(t, err)
	for _, division := range [][]string{{""}, ranges} {
		var got []int64
		for _, within := range division {
			ids, parts := readIDs(t, source, pipeline.Request{Origin: origin, Range: within, Parallelism: 2, BatchSize: 7})
			if got = append(got, ids...); parts < 4 {
				t.Errorf("%d parts of %q had rows", parts, within)
			}
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%q gave %d rows, want each of %d once", division, len(got), len(want))
		}
	}
	// A part that stops early gives its connection back: there are fewer than this.
	stop := errors.New("enough")
	for range 40 {
		parts, err := source.Split(t.Context(), pipeline.Request{Origin: origin, Parallelism: 1, BatchSize: 1})
		must(t, err)
		if err := parts[0](t.Context(), func(pipeline.Documents) error { return stop }); !errors.Is(err, stop) {
			t.Fatal(err)
		}
	}
}

func checkChanges(t *testing.T, db *sqld.Database) {
	execute(t, db, "CREATE TABLE t (id integer, a integer); CREATE UNIQUE INDEX i ON t (id)")
	source, origin := bound(t, db, tableMap("t", "a"))
	source.Lifetime = 0
	for _, keys := range []int{1, 0} {
		description, err := source.Describe(t.Context(), origin)
		if must(t, err); len(description.Keys) != keys {
			t.Errorf("the keys are %v, want %d", description.Keys, keys)
		}
		execute(t, db, "DROP INDEX IF EXISTS i"+db.Pick("", " ON t", ""))
	}
	execute(t, db, "ALTER TABLE t DROP COLUMN a; ALTER TABLE t ADD COLUMN a date")
	if _, err := source.Describe(t.Context(), origin); err == nil || !strings.Contains(err.Error(), "column a of t") {
		t.Errorf("got %v after a column's type has changed", err)
	}
}
