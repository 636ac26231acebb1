package property

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/bench/reference/graph"
	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/store/sqldb"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
)

const pushToSQL = "push-to-sql"

// TestRandomSQL compares the engine with the reference, whose graph comes from whole tables read without a condition.
func TestRandomSQL(t *testing.T) {
	testenv.EachSQL(t, func(t *testing.T, create func(testing.TB) *sqld.Database) {
		db, seen := create(t), map[string]int{}
		if db.System == sqld.PostgreSQL {
			if _, err := db.Exec(random.IgnoringCase); err != nil {
				t.Fatal(err)
			}
		}
		seeds := cmp.Or(*seedCount, 10)
		// Some clauses are rare, and each new optimizer rule shifts the random draws, so a few more seeds may be needed.
		goesOn := func(tried uint64) bool {
			return tried < seeds || tried < 8*seeds && slices.ContainsFunc(sqlClauses, func(clause string) bool { return seen[clause] == 0 })
		}
		for seed, failures := *firstSeed, 0; goesOn(seed-*firstSeed) && failures < maxFailures; seed++ {
			if !t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { trySQLSeed(t, db, seed, seen) }) {
				failures++
			}
		}
		t.Log(seen)
		for _, clause := range sqlClauses {
			if seen[clause] == 0 && *firstSeed == 1 && seeds >= 10 {
				t.Errorf("no statement with rows had %s", clause)
			}
		}
	})
}

// sqlClauses must each occur in some statement.
var sqlClauses = []string{" JOIN ", "LEFT JOIN", "UNION ALL", "DISTINCT", "COUNT(", "ORDER BY", "EXISTS"}

func loadTables(t *testing.T, db *sqld.Database, script, text string) (*world, *sqldb.Source) {
	if _, err := db.Exec(script); err != nil {
		t.Fatalf("%v\n%s", err, script)
	}
	loaded, faults := mapping.Load([]mapping.Input{{Name: mappingFile, Text: text}}, mapping.Options{})
	source, err := sqldb.Open(t.Context(), db.URL)
	if loaded == nil || err != nil {
		t.Fatal(faults, err)
	}
	t.Cleanup(func() { source.Close(t.Context()) })
	tables, err := source.Bind(t.Context(), loaded.TriplesMaps)
	if faults := loaded.BindColumns(tables); faults != nil || err != nil {
		t.Fatal(faults, err)
	}
	w := &world{mapping: loaded, planner: planner.New(loaded)}
	if w.quads, _, err = graph.Materialize(loaded, graph.Documents(t.Context(), source)); err != nil {
		t.Fatal(err)
	}
	w.remote = newRemote(w.quads)
	return w, source
}

func trySQLSeed(t *testing.T, db *sqld.Database, seed uint64, seen map[string]int) {
	r := rand.New(rand.NewPCG(seed, 0))
	script, text := random.Tables(r, db.System)
	w, source := loadTables(t, db, script, text)
	if seed%3 == 0 {
		source.LargeRows = 0
	}
	for n := 0; n <= queriesPerSeed && len(w.quads) > 0; n++ {
		query := ""
		if n > 0 {
			query = random.Query(r, w.quads)
		}
		j, err := w.newJob(query)
		if _, tooLarge := errors.AsType[*reference.TooManyRowsError](err); tooLarge {
			continue
		} else if err != nil {
			t.Fatalf("%v\n%s", err, query)
		}
		some := plan.Keep(planner.Rules(), func(rule string) bool { return rule != pushToSQL && r.IntN(3) == 0 })
		for _, settings := range []tuning{{}, randomTuning(r, nil), randomTuning(r, []string{pushToSQL}), randomTuning(r, some)} {
			got, err := w.run(t.Context(), source, j.query, settings)
			if err == nil {
				err = j.judge(got.rows)
			}
			explained := ""
			if got.plan != nil && (err != nil || len(j.want) > 0 && slices.Contains(got.plan.Fired, pushToSQL)) {
				explained, _ = op.Explain(t.Context(), got.plan, op.Env{Source: source, Services: w.remote}, false)
			}
			if err != nil {
				t.Fatalf("%v\nwith %+v\n%s\n%s\n%s\n%s", err, settings, query, explained, text[len(random.Prologue):], script)
			}
			_, statements, _ := strings.Cut(explained, "\nRead 1:")
			for _, clause := range sqlClauses {
				seen[clause] += min(strings.Count(statements, clause), 1)
			}
		}
	}
}
