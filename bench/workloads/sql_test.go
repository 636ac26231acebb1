package workloads

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/bsbm"
	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/gtfs"
	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestSQL(t *testing.T) {
	t.Parallel()
	testenv.EachSQL(t, func(t *testing.T, create func(testing.TB) *sqld.Database) {
		for name, check := range map[string]func(*testing.T, *sqld.Database){
			"GTFS": checkGTFSTables, "BSBM": checkBSBM, "triple table": checkTripleTable, "several sources": checkSeveralSources, "jobs": checkJobs,
		} {
			t.Run(name, func(t *testing.T) { check(t, create(t)) })
		}
	})
}

func execute(t *testing.T, db *sqld.Database, script string) {
	t.Helper()
	_, err := db.Exec(script)
	must(t, err)
}

func checkGTFSTables(t *testing.T, db *sqld.Database) {
	dir, data := testenv.Shared(t, "workloads", "gtfs"), smallFeed(t)
	queries, err := gtfs.ReadQueries(filepath.Join(dir, "queries"))
	must(t, err)
	must(t, db.Load(t.Context(), data.Tables()...))
	if got := len(open(writeFile(t, "gtfs.ttl", gtfs.R2RML()), db.URL).dump(t)); got != data.Triples() {
		t.Errorf("%d triples, want %d", got, data.Triples())
	}
	agreesWithOxigraph(t, graph{"-m", filepath.Join(dir, "gtfs-rdb.r2rml.ttl"), "-s", db.URL}, queries)
}

func checkBSBM(t *testing.T, db *sqld.Database) {
	if db.SpeaksMySQL() {
		t.Skip("its timestamps have no zone, so the graph is another")
	}
	data, err := bsbm.Generate(0.003, 1)
	must(t, err)
	must(t, db.Load(t.Context(), data.Tables()...))
	tables := open(writeFile(t, "tables.ttl", bsbm.R2RML()), db.URL)
	documents := open(writeFile(t, "documents.ttl", bsbm.XR2RML()), inFiles(t, dataset.Lines, data.Collections()...))
	sameGraph(t, "the two layouts", tables.dump(t), documents.dump(t))
	for _, query := range data.Queries(0) {
		if query.Graph {
			sameGraph(t, query.Name, parse(t, tables.run(t, "query", "-f", "nt", query.Text)), parse(t, documents.run(t, "query", "-f", "nt", query.Text)))
		} else if err := compare.Rows(tables.query(t, query.Text).Rows, documents.query(t, query.Text).Rows, false); err != nil {
			t.Errorf("%s: %v", query.Name, err)
		}
	}
}

func checkTripleTable(t *testing.T, db *sqld.Database) {
	execute(t, db, readFile(t, example("triple-table/schema.sql")))
	query := example("triple-table/called.rq")
	for _, name := range []string{"mapping.ttl", "with-values.ttl"} {
		g := graph{"-m", example("triple-table/" + name), "-s", db.URL}
		got := strings.ReplaceAll(g.run(t, "query", "-f", "csv", "-q", query), "http://example.org/", "")
		for _, row := range []string{"ada,charles,Charles", "charles,ada,Countess", "charles,mary,", "mary,ada,Ada"} {
			if !strings.Contains(got, "\n"+row+"\r") || strings.Count(got, "\n") != 5 {
				t.Errorf("%s: want four rows with %s, got\n%s", name, row, got)
			}
		}
		if plan := g.run(t, "explain", "-q", query); strings.Count(plan, "LEFT JOIN") != 2 || strings.Contains(plan, "Read 2") {
			t.Errorf("%s: want one statement, got\n%s", name, plan)
		}
	}
}

const sqlPrologue = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> .
@prefix rml: <http://semweb.mmlab.be/ns/rml#> . @prefix quad: <https://quadrille-rdf.github.io/ns#> . @prefix : <x:> .
`

func checkSeveralSources(t *testing.T, db *sqld.Database) {
	must(t, db.Load(t.Context(), dataset.Table{
		Name: "customer", Key: []string{"id"}, Columns: []dataset.Column{{Name: "id"}, {Name: "country", Type: dataset.Name}},
		Rows: func(yield func([]any) bool) {
			for id := int32(0); id < 1000 && yield([]any{id, []string{"NO", "PE"}[id%2]}); id++ {
			}
		},
	}))
	uri, orders := testenv.Mongo(t)
	_, err := orders.Collection("orders").InsertMany(t.Context(), []bson.M{{"_id": 1, "by": 7.0}, {"_id": 2, "by": "8"}, {"_id": 3, "by": "08"}})
	must(t, err)
	mapping := writeFile(t, "mapping.ttl", sqlPrologue+`
<#Order> xrr:logicalSource [ xrr:query "db.orders.find({})" ]; rr:subjectMap [ rr:template "x:order/{$._id}" ];
  rr:predicateObjectMap [ rr:predicate :by; rr:objectMap [ rr:parentTriplesMap <#Customer>; rr:joinCondition [ rr:child "$.by"; rr:parent "id" ] ] ] .
<#Customer> rr:logicalTable [ rr:tableName "customer"; quad:source "crm" ]; rr:subjectMap [ rr:template "x:customer/{id}" ];
  rr:predicateObjectMap [ rr:predicate :in; rr:objectMap [ rr:parentTriplesMap <#Country>; rr:joinCondition [ rr:child "country"; rr:parent "code" ] ] ] .
<#Country> rml:logicalSource [ rml:source "countries.csv" ]; rr:subjectMap [ rr:template "x:country/{code}" ];
  rr:predicateObjectMap [ rr:predicate :name; rr:objectMap [ rml:reference "name" ] ] .`)
	must(t, os.WriteFile(filepath.Join(filepath.Dir(mapping), "countries.csv"), []byte("code,name\nNO,Norway\nPE,Peru\n"), 0o644))
	g := open(mapping, uri, "-s", "crm="+db.URL)
	const query = "SELECT ?order ?name { ?order :by/:in/:name ?name } ORDER BY ?order"
	if got, want := g.run(t, "query", "-f", "csv", query), "order,name\r\nx:order/1,Peru\r\nx:order/2,Norway\r\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if plan := g.run(t, "explain", "--analyze", "SELECT * { ?order :by ?customer }"); !strings.Contains(plan, "(in crm) for ?") || !strings.Contains(plan, "// 2 documents") {
		t.Errorf("want a bind join into the table, got\n%s", plan)
	}
	if got := len(g.dump(t)); got != 1004 {
		t.Errorf("%d triples, want 1004", got)
	}
}

// checkJobs runs check, feed, a dump in parts, serve and a batch of queries.
func checkJobs(t *testing.T, db *sqld.Database) {
	execute(t, db, "CREATE TABLE t (id integer PRIMARY KEY, a text); INSERT INTO t VALUES (1, 'one'), (2, 'two'), (9, 'nine')")
	mapping := writeFile(t, "mapping.ttl", sqlPrologue+`<#T> rr:logicalTable [ rr:tableName "t" ]; rr:subjectMap [ rr:template "x:{id}" ];
  rr:predicateObjectMap [ rr:predicate :a; rr:objectMap [ rr:column "a" ] ] .`)
	g, state := open(mapping, db.URL), t.TempDir()
	run(t, binary, "check", "-m", mapping, "-s", db.URL)
	if got := g.run(t, "feed", "--once", "--state", state); strings.Count(got, "A <") != 3 {
		t.Errorf("the first feed gave\n%s", got)
	}
	execute(t, db, "UPDATE t SET a = 'uno' WHERE id = 1")
	if got := g.run(t, "feed", "--once", "--state", state); strings.Count(got, "<x:a>") != 2 ||
		!strings.Contains(got, `D <x:1> <x:a> "one"`) || !strings.Contains(got, `A <x:1> <x:a> "uno"`) {
		t.Errorf("the second feed gave\n%s", got)
	}
	first, second := g.run(t, "dump", "--part", "0/2"), g.run(t, "dump", "--part", "1/2")
	if sameGraph(t, "parts", parse(t, first+second), g.dump(t)); strings.Count(first, "\n") != 2 || strings.Count(second, "\n") != 1 {
		t.Errorf("the parts are\n%s\nand\n%s", first, second)
	}
	if got := served(t, jobs.Config{Mappings: []string{mapping}, Source: db.URL}, "SELECT (MAX(?a) AS ?last) { ?s :a ?a }"); !strings.Contains(got, `"uno"`) {
		t.Errorf("serve gave\n%s", got)
	}
	queries, answers := t.TempDir(), t.TempDir()
	for name, text := range map[string]string{"count.rq": "SELECT (COUNT(*) AS ?n) { ?s :a ?a }", "one.rq": "SELECT ?a { <x:2> :a ?a }"} {
		must(t, os.WriteFile(filepath.Join(queries, name), []byte(text), 0o644))
	}
	g.run(t, "query", "-q", queries, "-o", answers, "-f", "csv")
	if got := readFile(t, filepath.Join(answers, "count.csv")) + readFile(t, filepath.Join(answers, "one.csv")); got != "n\r\n3\r\na\r\ntwo\r\n" {
		t.Errorf("a batch of queries gave %q", got)
	}
}

// served starts an endpoint, and returns its answer to one query.
func served(t *testing.T, config jobs.Config, query string) (answer string) {
	ctx, stop := context.WithCancel(t.Context())
	ready, ended := make(chan string, 1), make(chan error, 1)
	go func() {
		ended <- jobs.Serve(ctx, config, jobs.ServeOptions{Listen: "127.0.0.1:0", OnReady: func(address string) { ready <- address }})
		close(ready)
	}()
	defer func() { stop(); must(t, <-ended) }()
	address, err := url.Parse(<-ready)
	must(t, err)
	response, err := http.PostForm("http://"+address.Host+"/sparql", url.Values{"query": {query}})
	must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(t, err)
	return string(body)
}
