package sqldb_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/sqldb"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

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

// keyedTable is the type of a column k, the key that it leads, and its value in SQL for each id.
type keyedTable struct {
	of, key string
	value   func(id int) string
}

func keyedTables(system sqld.System) []keyedTable {
	mixedCase := func(id int) string { return fmt.Sprintf("'%s%d'", []string{"a", "B", "é", "_", "b ", "Z"}[id%6], id) }
	spread := func(format string) func(int) string {
		return func(id int) string { return fmt.Sprintf(format, id*37%256) }
	}
	withNulls := func(id int) string { return []string{"NULL", mixedCase(id)}[min(id%10, 1)] }
	tables := []keyedTable{
		{system.Pick(`text COLLATE "und-x-icu"`, "varchar(9) CHARACTER SET latin1", "text COLLATE NOCASE"), "PRIMARY KEY (k)", mixedCase},
		{"char(9)", "PRIMARY KEY (k)", mixedCase},
		{"varchar(9)", "UNIQUE (k)", withNulls},
		{"varchar(9)", "PRIMARY KEY (k, id)", func(id int) string { return mixedCase(id / 3) }},
		{"integer", "UNIQUE (k)", func(id int) string { return []string{"NULL", fmt.Sprint(id)}[min(id%10, 1)] }},
	}
	if system == sqld.SQLite {
		loose := func(id int) string {
			return []string{fmt.Sprint(id), mixedCase(id), spread("x'%02x'")(id)}[max(id-117, 0)]
		}
		return append(tables, keyedTable{"int", "PRIMARY KEY (k)", loose})
	}
	if system != sqld.MySQL {
		tables = append(tables, keyedTable{"uuid", "PRIMARY KEY (k)", spread("'%02[1]x000000-0000-4000-8000-0000000000%02[1]x'")})
	}
	return append(tables,
		keyedTable{system.Pick("bytea", "binary(2)", ""), "PRIMARY KEY (k)", spread(system.Pick(`'\x%02x00'`, "x'%02x00'", ""))},
		keyedTable{"decimal(9,2)", "PRIMARY KEY (k)", spread("%d.50")},
		keyedTable{system.Pick("timestamptz", "datetime(6)", ""), "PRIMARY KEY (k)", spread("'2020-01-01 00:00:00.%03d'")})
}

// checkOtherKeys divides tables among processes, and each of those ranges among threads.
func checkOtherKeys(t *testing.T, db *sqld.Database) {
	const rows = 120
	for _, table := range keyedTables(db.System) {
		execute(t, db, "DROP TABLE IF EXISTS t; CREATE TABLE t (id integer NOT NULL, k "+table.of+", "+table.key+")")
		source, origin := bound(t, db, tableMap("t"))
		source.LargeRows = 0
		early, err := source.Divide(t.Context(), origin, 3)
		must(t, err)
		var want []int64
		var tuples []string
		for id := range rows {
			want, tuples = append(want, int64(id)), append(tuples, fmt.Sprintf("(%d, %s)", id, table.value(id)))
		}
		execute(t, db, "INSERT INTO t VALUES "+strings.Join(tuples, ", "))
		even, err := source.Divide(t.Context(), origin, 3)
		must(t, err)
		for _, division := range [][]string{{""}, early, even} {
			var got []int64
			for _, within := range division {
				ids, parts := readIDs(t, source, pipeline.Request{Origin: origin, Range: within, Parallelism: 2})
				if got = append(got, ids...); slices.Equal(division, even) && (parts < 2 || len(ids) < rows/4) {
					t.Errorf("%s: %s has %d rows in %d parts", table.of, within, len(ids), parts)
				}
			}
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Errorf("%s: %q gave %d rows, want each of %d once", table.of, division, len(got), rows)
			}
		}
		must(t, source.Close(t.Context()))
	}
}

// checkAbandoned leaves more results unread than there are connections.
func checkAbandoned(t *testing.T, db *sqld.Database) {
	execute(t, db, "CREATE TABLE t (id integer); INSERT INTO t VALUES (1), (2), (3)")
	source, origin := bound(t, db, tableMap("t"))
	request := pipeline.Request{Origin: origin, Parallelism: 2, BatchSize: 1}
	for range 40 {
		ctx, cancel := context.WithCancel(t.Context())
		parts, err := source.Split(ctx, request)
		if cancel(); err != nil || len(parts) != 2 {
			t.Fatalf("got %d parts and the error %v", len(parts), err)
		}
	}
	request.BatchSize = 0
	if parts, err := source.Split(t.Context(), request); err != nil || len(parts) != 1 {
		t.Errorf("a result of one batch has %d parts, and the error %v", len(parts), err)
	}
}
