package sqldb_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/store/sqldb"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// TestDatabases gives each check a new database on each system.
func TestDatabases(t *testing.T) {
	testenv.EachSQL(t, func(t *testing.T, create func(testing.TB) *sqld.Database) {
		for name, check := range map[string]func(*testing.T, *sqld.Database){
			"values": checkValues, "IRIs": checkIRIs, "statements": checkStatements, "names": checkNames,
			"read-only": checkReadOnly, "ranges": checkRanges, "changes": checkChanges, "long texts": checkLongTexts,
			"other keys": checkOtherKeys, "abandoned": checkAbandoned, "inverses": checkInverses, "wrong inverses": checkWrongInverses,
			"other constants": checkOtherConstants, "prepared": checkPrepared, "pages": checkPages, "memory": checkMemory,
			"cancelling": checkCancelling, "extremes": checkExtremes, "domains": checkDomains, "fixed widths": checkFixedWidths,
			"lookalikes": checkLookalikes,
		} {
			t.Run(name, func(t *testing.T) { check(t, create(t)) })
		}
	})
}

const prologue = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix : <x:> .
`

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func execute(t testing.TB, db *sqld.Database, script string, arguments ...any) {
	t.Helper()
	_, err := db.Exec(script, arguments...)
	must(t, err)
}

// tableMap maps each column of a table, whose key is id, to a property of its name.
func tableMap(table string, columns ...string) string {
	text := `<#` + table + `> rr:logicalTable [ rr:tableName "` + table + `" ]; rr:subjectMap [ rr:template "x:` + table + `/{id}" ]`
	for _, column := range columns {
		text += `; rr:predicateObjectMap [ rr:predicate :` + column + `; rr:objectMap [ rr:column "` + column + `" ] ]`
	}
	return text + " .\n"
}

func configOf(t testing.TB, db *sqld.Database, text string) jobs.Config {
	path := filepath.Join(t.TempDir(), "mapping.ttl")
	must(t, os.WriteFile(path, []byte(prologue+text), 0o644))
	return jobs.Config{Mappings: []string{path}, Source: db.URL}
}

func tryOpen(t testing.TB, db *sqld.Database, text string, disabled ...string) (*jobs.Graph, error) {
	config := configOf(t, db, text)
	config.Tuning.DisabledRules = disabled
	graph, err := jobs.Open(t.Context(), config)
	if err == nil {
		t.Cleanup(func() { graph.Close() })
	}
	return graph, err
}

func open(t testing.TB, db *sqld.Database, text string, disabled ...string) *jobs.Graph {
	t.Helper()
	graph, err := tryOpen(t, db, text, disabled...)
	must(t, err)
	return graph
}

// bound returns a source, and the origin of the mapping's first triples map.
func bound(t testing.TB, db *sqld.Database, text string) (*sqldb.Source, mapping.Origin) {
	t.Helper()
	m, faults := mapping.Load([]mapping.Input{{Name: "mapping.ttl", Text: prologue + text}}, mapping.Options{})
	source, err := sqldb.Open(t.Context(), db.URL)
	must(t, err)
	t.Cleanup(func() { source.Close(t.Context()) })
	tables, err := source.Bind(t.Context(), m.TriplesMaps)
	if faults = append(faults, m.BindColumns(tables)...); faults != nil || err != nil {
		t.Fatal(faults, err)
	}
	return source, m.TriplesMaps[0].Source.Origin
}

var abbreviate = strings.NewReplacer("<http://www.w3.org/2001/XMLSchema#", "", ">", "", "<x", "", "\t", " ")

// answer returns a query's rows, which it sorts unless the query does.
func answer(t testing.TB, graph *jobs.Graph, query string) []string {
	t.Helper()
	var out bytes.Buffer
	_, err := graph.QueryTo(t.Context(), jobs.Query{Text: query}, jobs.Output{Writer: &out, Format: "tsv"})
	must(t, err)
	rows := strings.Split(abbreviate.Replace(out.String()), "\n")
	if rows = rows[1 : len(rows)-1]; !strings.Contains(query, "ORDER BY") {
		slices.Sort(rows)
	}
	return rows
}

func explain(t testing.TB, graph *jobs.Graph, query string) string {
	t.Helper()
	text, err := graph.Explain(t.Context(), jobs.ExplainOptions{Query: &jobs.Query{Text: query}, Analyze: true})
	must(t, err)
	return text
}
