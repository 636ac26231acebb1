package dumps

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

var seeds = flag.Uint64("seeds", 4, "how many random mappings to try")

// TestRandomJobsInPieces compares parts and stages with the whole job.
func TestRandomJobsInPieces(t *testing.T) {
	used := map[string]int{}
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 0))
			graph, count := randomGraph(t, r), 2+r.IntN(2)
			want, plan := dump(t, graph, jobs.DumpOptions{}), makePlan(t, graph, jobs.PlanOptions{Parts: count})
			for _, plan := range []string{"", plan} {
				got, _ := dumpInParts(t, graph, count, plan)
				expectLines(t, "parts", got, want)
			}
			whole, err := graph.Dump(t.Context(), jobs.DumpOptions{})
			must(t, err)
			expectLines(t, "stages", stageRunner{t, graph, plan, used}.result(), linesOf(rowsOf(t, whole)))
			parsed, err := turtle.Parse(strings.Join(want, ""), turtle.Options{Syntax: turtle.NQuads})
			must(t, err)
			for range min(15, len(want)) {
				tryQuery(t, graph, random.Query(r, parsed.Quads), jobs.Part{Count: count, Plan: []string{"", plan}[r.IntN(2)]}, used)
			}
		})
	}
	t.Log(used)
	for _, op := range []string{"split query", "union", "join", "distinct", "quads"} {
		if used[op] == 0 {
			t.Errorf("no job had a %s", op)
		}
	}
}

func randomGraph(t *testing.T, r *rand.Rand) *jobs.Graph {
	uri, db := testenv.Mongo(t)
	collections, settings := random.Collections(r), options.CreateCollection()
	if r.IntN(4) == 0 {
		settings.SetCollation(&options.Collation{Locale: "en", Strength: 2, NumericOrdering: true})
	}
	for _, c := range collections {
		must(t, db.CreateCollection(t.Context(), c.Name, settings))
		_, err := db.Collection(c.Name).Indexes().CreateOne(t.Context(), mongo.IndexModel{Keys: bson.M{"r": 1}})
		must(t, err)
		insert(t, db, map[string][]string{c.Name: c.Documents})
	}
	path := filepath.Join(t.TempDir(), "mapping.ttl")
	must(t, os.WriteFile(path, []byte(random.Mapping(r, collections)), 0o644))
	return open(t, jobs.Config{Source: uri, Mappings: []string{path}})
}

func tryQuery(t *testing.T, graph *jobs.Graph, text string, part jobs.Part, used map[string]int) {
	query := jobs.Query{Text: text, Part: part}
	var got []string
	for ; query.Part.Index < part.Count; query.Part.Index++ {
		lines, err := trySolutions(t, graph, query)
		if err != nil && query.Part.Index == 0 && strings.Contains(err.Error(), "cannot be split") {
			if !strings.Contains(err.Error(), "no key proves") {
				return // Such a query may have more than one right answer.
			}
			break
		}
		must(t, err)
		got = append(got, lines...)
	}
	whole := jobs.Query{Text: text}
	if query.Part.Index > 0 {
		used["split query"]++
		query.Part = part
		expectLines(t, "parts of "+text, merged(t, graph, jobs.ExplainOptions{Query: &query}, got), solutions(t, graph, whole))
	}
	reader, err := graph.Query(t.Context(), whole)
	must(t, err)
	want, plan := linesOf(rowsOf(t, reader)), makePlan(t, graph, jobs.PlanOptions{Parts: part.Count, Query: &whole})
	expectLines(t, "stages of "+text, stageRunner{t, graph, plan, used}.result(), want)
}
