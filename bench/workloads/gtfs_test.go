package workloads

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/gtfs"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func smallFeed(t *testing.T) *gtfs.Data {
	data, err := gtfs.Generate(gtfs.MinScale, 1)
	must(t, err)
	return data
}

func TestPublishedGTFS(t *testing.T) {
	t.Parallel()
	dir, data := testenv.Shared(t, "workloads", "gtfs"), smallFeed(t)
	queries, err := gtfs.ReadQueries(filepath.Join(dir, "queries"))
	must(t, err)
	csv := open(filepath.Join(dir, "gtfs-csv.rml.ttl"), inFiles(t, dataset.CSV, data.Collections()...))
	want := csv.dump(t)
	if len(want) != data.Triples() {
		t.Errorf("%d triples from CSV, want %d", len(want), data.Triples())
	}
	t.Run("CSV", func(t *testing.T) { agreesWithOxigraph(t, csv, queries) })
	t.Run("JSON", func(t *testing.T) {
		json := open(filepath.Join(dir, "gtfs-json.rml.ttl"), inFiles(t, dataset.JSON, data.Collections()...))
		sameGraph(t, "dump", json.dump(t), want)
	})
	t.Run("MongoDB", func(t *testing.T) {
		// This mapping makes an IRI of a bare location type, so the base decides whether q3 and q13 have rows.
		g := open(filepath.Join(dir, "gtfs.xr2rml.ttl"), inMongo(t, data.Collections()...),
			"--base", "http://transport.linkeddata.es/resource/LocationType/")
		checkProperties(t, g.dump(t), want)
		// No data can give these rows. The mapping links to a dated rule by one IRI and describes it under another
		// (q5, q16), does the same to shapes (q9), and says nothing of a stop's wheelchair access (q7, q12).
		agreesWithOxigraph(t, g, queries, "q5", "q7", "q9", "q12", "q16")
	})
}

// checkProperties counts each property in the graph of the xR2RML mapping, and in that of the RML ones.
func checkProperties(t *testing.T, got, want []rdf.Quad) {
	differ := []string{ // by what the xR2RML mapping does:
		"#type",                 // it calls a shape's points shapes too
		"/identifier",           // it has none
		"/page",                 // it misspells the feed's field
		"#dateAddition",         // it gives all the dated rules of a service one subject
		"#serviceRule",          // it links dated rules only to services that have a weekly one
		"#wheelchairAccessible", // for stops, it has a template where a reference belongs
	}
	excess := map[string]int{}
	for _, quad := range got {
		excess[quad.Predicate.Value]++
	}
	for _, quad := range want {
		excess[quad.Predicate.Value]--
	}
	for property, n := range excess {
		if listed := slices.Contains(differ, property[strings.LastIndexAny(property, "#/"):]); listed == (n == 0) {
			t.Errorf("<%s> has %+d triples against the RML mappings", property, n)
		}
	}
}

func TestOwnGTFS(t *testing.T) {
	t.Parallel()
	data := smallFeed(t)
	mapping := func(format dataset.Format) string { return writeFile(t, "gtfs.ttl", gtfs.Mapping(format)) }
	g := open(mapping(dataset.Lines), inMongo(t, data.Collections()...))
	want := g.dump(t)
	if len(want) != data.Triples() {
		t.Errorf("%d triples, want %d", len(want), data.Triples())
	}
	for _, format := range []dataset.Format{dataset.CSV, dataset.JSON} {
		sameGraph(t, string(format), open(mapping(format), inFiles(t, format, data.Collections()...)).dump(t), want)
	}
	agreesWithOxigraph(t, g, gtfs.Queries())
}

// agreesWithOxigraph compares each answer with Oxigraph's over the dump. Only the named queries may have no rows.
func agreesWithOxigraph(t *testing.T, g graph, queries []gtfs.Query, empty ...string) {
	dump := filepath.Join(t.TempDir(), "dump.nt")
	g.run(t, "dump", "-o", dump)
	arguments := []string{"testdata/ask_oxigraph.py", dump}
	for _, query := range queries {
		arguments = append(arguments, query.Text)
	}
	answers := strings.Split(run(t, testenv.Python(t), arguments...), "\n")
	for i, query := range queries {
		t.Run(query.Name, func(t *testing.T) {
			got, want := g.query(t, query.Text), parseTable(t, answers[i])
			if (len(want.Rows) == 0) != slices.Contains(empty, query.Name) {
				t.Errorf("Oxigraph has %d rows, and the queries without any should be %v", len(want.Rows), empty)
			}
			if len(got.Vars) != len(want.Vars) {
				t.Fatalf("variables %v, want %v", got.Vars, want.Vars)
			}
			must(t, compare.Rows(columns(t, got, want.Vars), columns(t, want, want.Vars), false))
			if _, key, sorted := strings.Cut(query.Text, "ORDER BY ?"); sorted {
				must(t, compare.Rows(columns(t, got, strings.Fields(key)), columns(t, want, strings.Fields(key)), true))
			}
		})
	}
}

// columns picks variables by name, and spells doubles in one way, since Oxigraph keeps only their values.
func columns(t *testing.T, table *results.Table, names []string) [][]rdf.Term {
	rows := make([][]rdf.Term, len(table.Rows))
	for _, name := range names {
		column := slices.Index(table.Vars, name)
		if column < 0 {
			t.Fatalf("no variable %s in %v", name, table.Vars)
		}
		for i, row := range table.Rows {
			term := row[column]
			if term.Datatype == rdf.XSD+"double" {
				value, err := strconv.ParseFloat(term.Value, 64)
				must(t, err)
				term.Value = strconv.FormatFloat(value, 'g', -1, 64)
			}
			rows[i] = append(rows[i], term)
		}
	}
	return rows
}
