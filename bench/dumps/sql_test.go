package dumps

import (
	"database/sql"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/jobs"
)

const shopTables = `
CREATE TABLE orders (_id INTEGER PRIMARY KEY, buyer INTEGER, year INTEGER, note TEXT) STRICT;
CREATE TABLE customers (_id TEXT PRIMARY KEY, code INTEGER, name TEXT, city TEXT, vip INTEGER) STRICT;
WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 599)
INSERT INTO orders SELECT i - 50, i % 40, 2020 + i % 3, 'note' || i FROM n;
INSERT INTO customers SELECT 'c' || _id, _id, 'n' || _id, 'city' || (_id % 7), nullif(_id % 2, 0) FROM orders WHERE _id BETWEEN 0 AND 39;`

func TestPartsOfAnSQLDatabase(t *testing.T) {
	database, mapping := filepath.Join(t.TempDir(), "shop.db"), filepath.Join(t.TempDir(), "shop.ttl")
	db, err := sql.Open("sqlite", database)
	must(t, err)
	_, err = db.ExecContext(t.Context(), shopTables)
	must(t, err)
	must(t, db.Close())
	text, err := os.ReadFile(shopMapping)
	must(t, err)
	relational := regexp.MustCompile(`xrr:logicalSource \[ xrr:query "db\.(\w+)[^"]*"`).ReplaceAllString(string(text), `rr:logicalTable [ rr:tableName "$1"`)
	must(t, os.WriteFile(mapping, []byte(strings.NewReplacer("xrr:reference", "rr:column", "$.", "").Replace(relational)), 0o644))

	graph := open(t, jobs.Config{Source: "sqlite:" + database, Mappings: []string{mapping}})
	want := dump(t, graph, jobs.DumpOptions{})
	for _, plan := range []string{"", makePlan(t, graph, jobs.PlanOptions{Parts: 3})} {
		got, largest := dumpInParts(t, graph, 3, plan)
		if expectLines(t, "parts", got, want); largest > len(want)/2 {
			t.Errorf("one of 3 parts has %d of %d quads", largest, len(want))
		}
	}
	used := map[string]int{}
	tryQuery(t, graph, "SELECT DISTINCT ?o ?name { ?o ex:buyer/ex:name ?name }", jobs.Part{Count: 3}, used)
	if used["split query"] == 0 || used["join"] == 0 {
		t.Errorf("the query was not cut: %v", used)
	}
}
