package sqldb_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/pipeline"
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
	execute(t, db, "CREATE TABLE people (id integer, name text); INSERT INTO people VALUES (1, 'name'), (2, 'other')")
	if db.SpeaksMySQL() {
		quoting := &sqld.Database{URL: db.URL + "?sql_mode=''"}
		graph := open(t, quoting, `<#M> rr:logicalTable [ rr:sqlQuery 'SELECT id FROM people WHERE name = "name"' ]; rr:subjectMap [ rr:template "x:{id}"; rr:class :C ] .`)
		if got := answer(t, graph, "SELECT ?s { ?s a :C }"); !slices.Equal(got, []string{":1"}) {
			t.Errorf("with a string in double quotes: got %q", got)
		}
	}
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
	writer := db.Pick("CREATE SEQUENCE s", "CREATE SEQUENCE s", "")
	query := db.Pick("SELECT nextval('s') AS id", "SELECT NEXTVAL(s) AS id", "DELETE FROM t RETURNING id")
	if db.System == sqld.MySQL {
		writer, query = "CREATE FUNCTION put() RETURNS integer BEGIN INSERT INTO t VALUES (2); RETURN 2; END", "SELECT put() AS id"
	}
	execute(t, db, "CREATE TABLE t (id integer); INSERT INTO t VALUES (1);"+writer)
	graph, err := tryOpen(t, db, `<#M> rr:logicalTable [ rr:sqlQuery "`+query+`" ]; rr:subjectMap [ rr:template "x:{id}"; rr:class :C ] .`)
	if err == nil {
		_, err = graph.DumpTo(t.Context(), jobs.DumpOptions{}, jobs.Output{Writer: new(strings.Builder), Format: "nt"})
	}
	if want := db.Pick("read-only", "READ ONLY", "refuses"); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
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
		if keys > 0 {
			execute(t, db, "DROP INDEX i"+db.Pick("", " ON t", ""))
		}
	}
	execute(t, db, "ALTER TABLE t DROP COLUMN a; ALTER TABLE t ADD COLUMN a date")
	if _, err := source.Describe(t.Context(), origin); err == nil || !strings.Contains(err.Error(), "column a of t") {
		t.Errorf("got %v after a column's type has changed", err)
	}
}

// checkMemory sorts many times the memory that the rows are given.
func checkMemory(t *testing.T, db *sqld.Database) {
	execute(t, db, `CREATE TABLE digit (d integer); INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);
CREATE TABLE t (id varchar(9) PRIMARY KEY, a text);
INSERT INTO t SELECT CONCAT('k', a.d, b.d, c.d, e.d), CONCAT('`+strings.Repeat("x", 200)+`', a.d, b.d, c.d) FROM digit a, digit b, digit c, digit e`)
	config := configOf(t, db, tableMap("t", "a"))
	config.Memory = 1 << 20
	graph, err := jobs.Open(t.Context(), config)
	must(t, err)
	defer graph.Close()
	const query = "SELECT ?s ?b { ?s :a ?a BIND (UCASE(?a) AS ?b) } ORDER BY DESC(?b) ?s"
	rows := answer(t, graph, query)
	if len(rows) != 10_000 || !strings.HasPrefix(rows[0], ":t/k9990 ") || !strings.HasPrefix(rows[9999], ":t/k0009 ") {
		t.Errorf("got %d rows, from %.12s", len(rows), rows[0])
	}
	if plan := explain(t, graph, query); !strings.Contains(plan, "spilled") {
		t.Errorf("nothing went to the disk:\n%s", plan)
	}
}

// checkCancelling gives up a statement that would run for hours before its first row. SQLite's runs in this process.
func checkCancelling(t *testing.T, db *sqld.Database) {
	endless := db.Pick("SELECT CAST(pg_sleep(9999) AS text) AS id", "SELECT BENCHMARK(1e15, SHA2(id, 256)) AS id FROM t",
		"WITH RECURSIVE n(i) AS (SELECT id FROM t UNION ALL SELECT i FROM n) SELECT COUNT(*) AS id FROM n")
	execute(t, db, "CREATE TABLE t (id integer); INSERT INTO t VALUES (1)")
	source, origin := bound(t, db, `<#M> rr:logicalTable [ rr:sqlQuery "`+endless+`" ]; rr:subjectMap [ rr:template "x:{id}" ] .`)
	await := func(want int) {
		running := db.Pick("SELECT COUNT(*) FROM pg_stat_activity WHERE state = 'active' AND query LIKE '%pg\\_sleep%'",
			"SELECT COUNT(*) FROM information_schema.processlist WHERE info LIKE '%BENCH_ARK(%' AND id <> CONNECTION_ID()", fmt.Sprint("SELECT ", want))
		for got, deadline := -1, time.Now().Add(time.Minute); got != want; time.Sleep(20 * time.Millisecond) {
			if must(t, db.QueryRow(running).Scan(&got)); time.Now().After(deadline) {
				t.Fatalf("%d statements are running, want %d", got, want)
			}
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() {
		_, err := source.Split(ctx, pipeline.Request{Origin: origin, Parallelism: 2})
		ended <- err
	}()
	await(1)
	if cancel(); !errors.Is(<-ended, context.Canceled) {
		t.Error("the read did not end by its context")
	}
	await(0)
}
