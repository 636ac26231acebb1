package property

import (
	"fmt"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/parts"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// Each kind of subquery ends in other clauses of SQL, and random queries seldom bring two of the rare ones together.
var subqueries = []string{
	"?s ex:n ?n",
	"SELECT DISTINCT ?n { ?s ex:n ?n }",
	"SELECT (COUNT(*) AS ?n) { ?s ex:t ?t }",
	"SELECT (MAX(?m) AS ?n) (COUNT(*) AS ?c) { ?s ex:n ?m FILTER (?m > 9) }",
	"SELECT (2 AS ?n) { ?s ex:t ?t } HAVING (COUNT(*) > 1)",
	"SELECT ?t (COUNT(*) AS ?n) { ?s ex:t ?t } GROUP BY ?t",
	"SELECT ?n { ?s ex:n ?n } ORDER BY DESC(?n) LIMIT 3",
	"SELECT DISTINCT ?t { ?s ex:t ?t } ORDER BY ?t LIMIT 1 OFFSET 1",
}

// isOneStatement is true of a plan whose only scan reads a statement of the planner's.
func isOneStatement(p *plan.Plan) bool {
	scans := parts.Scans(p.Root)
	return len(scans) == 1 && scans[0].Records.Origin.Statement != nil
}

func TestEveryPairOfSubqueriesInSQL(t *testing.T) {
	const script = `CREATE TABLE a (id integer PRIMARY KEY, n integer, t varchar(9));
INSERT INTO a VALUES (1, 2, 'x'), (2, 2, 'y'), (3, 4, 'x'), (4, NULL, 'z'), (5, 1, NULL);`
	const triplesMap = `<#A> rr:logicalTable [ rr:tableName "a" ]; rr:subjectMap [ rr:template "http://ex.org/a/{id}" ];
  rr:predicateObjectMap [ rr:predicate ex:n; rr:objectMap [ rr:column "n" ] ], [ rr:predicate ex:t; rr:objectMap [ rr:column "t" ] ] .`
	testenv.EachSQL(t, func(t *testing.T, create func(testing.TB) *sqld.Database) {
		w, source := loadTables(t, create(t), script, random.Prologue+triplesMap)
		for _, operator := range []string{"UNION", "", "OPTIONAL", "MINUS", "FILTER EXISTS"} {
			pushed := false
			for _, left := range subqueries {
				for _, right := range subqueries {
					for _, outer := range []string{"SELECT * { %s }", "SELECT ?n (COUNT(*) AS ?rows) { %s } GROUP BY ?n", "SELECT * { ?x ex:n ?n { %s } }"} {
						query := fmt.Sprintf(outer, fmt.Sprintf("{ %s } %s { %s }", left, operator, right))
						j, err := w.newJob(query)
						if err != nil {
							t.Fatalf("%v\n%s", err, query)
						}
						got, err := w.run(t.Context(), source, j.query, tuning{})
						if err == nil {
							pushed, err = pushed || isOneStatement(got.plan), j.judge(got.rows)
						}
						if err != nil {
							t.Errorf("%v\n%s", err, query)
						}
					}
				}
			}
			if !pushed {
				t.Errorf("no query with %q became a statement", operator)
			}
		}
	})
}
