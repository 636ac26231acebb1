package dumps

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func makePlan(t testing.TB, graph *jobs.Graph, options jobs.PlanOptions) (path string) {
	t.Helper()
	plan, err := graph.PlanParts(t.Context(), options)
	must(t, err)
	path = filepath.Join(t.TempDir(), "plan.json")
	must(t, os.WriteFile(path, plan, 0o644))
	return path
}

// merged removes duplicates only if explain asks for that.
func merged(t testing.TB, graph *jobs.Graph, options jobs.ExplainOptions, lines []string) []string {
	t.Helper()
	explained, err := graph.Explain(t.Context(), options)
	must(t, err)
	if slices.Sort(lines); strings.Contains(explained, "a final distinct is needed") {
		return slices.Compact(lines)
	}
	return lines
}

func dumpInParts(t testing.TB, graph *jobs.Graph, count int, plan string) (lines []string, largest int) {
	t.Helper()
	for index := range count {
		part := dump(t, graph, jobs.DumpOptions{Part: jobs.Part{Index: index, Count: count, Plan: plan}})
		lines, largest = append(lines, part...), max(largest, len(part))
	}
	return merged(t, graph, jobs.ExplainOptions{Part: jobs.Part{Count: count, Plan: plan}}, lines), largest
}

func TestPartsShareTheWork(t *testing.T) {
	const count = 3
	collections := shop(12_000)
	uri, db := testenv.Mongo(t)
	insert(t, db, collections)
	dumped := t.TempDir()
	for name, lines := range collections {
		var content []byte
		for _, line := range lines {
			var doc bson.Raw
			must(t, bson.UnmarshalExtJSON([]byte(line), false, &doc))
			content = append(content, doc...)
		}
		must(t, os.WriteFile(dumped+"/"+name+".bson", content, 0o644))
	}
	for name, source := range map[string]string{"MongoDB": uri, "JSON": export(t, collections), "BSON": dumped} {
		graph := open(t, jobs.Config{Source: source})
		want := dump(t, graph, jobs.DumpOptions{})
		for _, plan := range []string{"", makePlan(t, graph, jobs.PlanOptions{Parts: count})} {
			got, largest := dumpInParts(t, graph, count, plan)
			if expectLines(t, name, got, want); largest > len(want)*6/10 {
				t.Errorf("%s: one of %d parts has %d of %d quads", name, count, largest, len(want))
			}
		}
	}
}

func TestAPlanHoldsWhileTheSourceIsWrittenTo(t *testing.T) {
	uri, db := testenv.Mongo(t)
	insert(t, db, shop(400))
	graph := open(t, jobs.Config{Source: uri})
	query := jobs.Query{Text: "SELECT ?o { ?o ex:note ?note }"}
	want := solutions(t, graph, query)
	plan := makePlan(t, graph, jobs.PlanOptions{Parts: 4})
	var got []string
	for index := range 4 {
		query.Part = jobs.Part{Index: index, Count: 4, Plan: plan}
		got = append(got, solutions(t, graph, query)...)
		for i := range 50 {
			insert(t, db, map[string][]string{"orders": {fmt.Sprintf(`{"_id": %d}`, -1-i-50*index)}})
		}
	}
	expectLines(t, "parts", got, want)
}

func solutions(t testing.TB, graph *jobs.Graph, query jobs.Query) []string {
	t.Helper()
	lines, err := trySolutions(t, graph, query)
	must(t, err)
	return lines
}

func trySolutions(t testing.TB, graph *jobs.Graph, query jobs.Query) ([]string, error) {
	var out bytes.Buffer
	summary, err := graph.QueryTo(t.Context(), query, jobs.Output{Writer: &out})
	text := out.String()
	if !summary.Quads {
		_, text, _ = strings.Cut(text, "\n")
	}
	return sortedLines(text), err
}

func TestAQueryThatCannotBeSplitIsOneLeaf(t *testing.T) {
	uri, db := testenv.Mongo(t)
	insert(t, db, shop(400))
	graph, used := open(t, jobs.Config{Source: uri}), map[string]int{}
	query := jobs.Query{Text: "SELECT ?city (COUNT(*) AS ?n) { ?c ex:city ?city } GROUP BY ?city ORDER BY ?city LIMIT 3"}
	whole, err := graph.Query(t.Context(), query)
	must(t, err)
	plan := makePlan(t, graph, jobs.PlanOptions{Parts: 3, Query: &query})
	if expectLines(t, "stages", stageRunner{t, graph, plan, used}.result(), linesOf(rowsOf(t, whole))); len(used) != 1 || used["leaf"] != 1 {
		t.Errorf("the stages are %v", used)
	}
}

func TestPartsThatCannotBe(t *testing.T) {
	source := export(t, shop(40))
	graph := open(t, jobs.Config{Source: source})
	for text, want := range map[string]string{
		"SELECT (COUNT(*) AS ?n) { ?s ?p ?o }":          "groups or aggregates",
		"SELECT DISTINCT ?s { ?s ?p ?o } LIMIT 3":       "LIMIT",
		"CONSTRUCT { [] ex:of ?s } { ?s ex:name ?o }":   "new blank nodes",
		"SELECT DISTINCT (NOW() AS ?t) { ?s ?p ?o }":    "differ between processes",
		"SELECT ?s ?name { ?s ex:name ?name }":          "no key proves",
		"SELECT DISTINCT ?s { ?s ?p ?o } ORDER BY (?s)": "ORDER BY",
	} {
		_, err := trySolutions(t, graph, jobs.Query{Text: text, Part: jobs.Part{Count: 2}})
		expectError(t, err, want)
	}

	plan := makePlan(t, graph, jobs.PlanOptions{Parts: 2})
	try := func(graph *jobs.Graph, part jobs.Part, want string) {
		t.Helper()
		_, err := graph.DumpTo(t.Context(), jobs.DumpOptions{Part: part}, jobs.Output{Writer: io.Discard})
		expectError(t, err, want)
	}
	try(graph, jobs.Part{Index: 2, Count: 2}, "there is no part 2/2")
	try(graph, jobs.Part{Plan: plan}, "say which with --part")
	try(graph, jobs.Part{Count: 3, Plan: plan}, "it has 2 parts, not 3")
	try(graph, jobs.Part{Count: 2, Plan: shopMapping}, "not a file that quadrille plan wrote")
	try(open(t, jobs.Config{Source: source, Trim: true}), jobs.Part{Count: 2, Plan: plan}, "made with the settings")
	try(open(t, jobs.Config{Source: export(t, shop(44))}), jobs.Part{Count: 2, Plan: plan}, "when it was divided")
	text, err := os.ReadFile(plan)
	must(t, err)
	for old, want := range map[string]string{`"version": `: "format version 21", `"mapping_sha256": "`: "another mapping", `"build": "`: "all parts need the same"} {
		must(t, os.WriteFile(plan, bytes.Replace(text, []byte(old), []byte(old+"2"), 1), 0o644))
		try(graph, jobs.Part{Count: 2, Plan: plan}, want)
	}
}
