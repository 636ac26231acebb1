package sqldb_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
)

// checkOtherConstants asks each query with every pair of constants, so that each may meet the statement of any other.
func checkOtherConstants(t *testing.T, db *sqld.Database) {
	execute(t, db, shop)
	pushing, plain := open(t, db, shopMapping), open(t, db, shopMapping, "push-to-sql")
	numbers, texts := []string{"2", "02", "3", "30", "99999999999999999999"}, []string{"a", "Ann", "%", "", "n"}
	for query, constants := range map[string][]string{
		`SELECT * { <x:person/%s> :called ?n OPTIONAL { <x:person/%s> :nick ?k } }`:          numbers,
		`SELECT * { <x:person/%s> :age ?a FILTER (?a + 3 > %s) }`:                            numbers,
		`SELECT * { ?p :age ?a FILTER (?a IN (%s, %s)) }`:                                    numbers,
		`SELECT * { ?p :age ?a BIND (?a + %s AS ?b) FILTER (?b > %s) } LIMIT 9`:              numbers,
		`SELECT * { { <x:person/%s> ?p ?o } UNION { ?o :city <x:city/%s> } }`:                numbers,
		`SELECT * { ?p :called ?n FILTER (CONTAINS(?n, "%s") || ?n < STR("%s")) } LIMIT 9`:   texts,
		`SELECT DISTINCT ?t { { ?p :nick "%s" BIND ("%s" AS ?t) } UNION { ?p :called ?t } }`: texts,
		`SELECT * { ?p :age [] OPTIONAL { ?p :called ?n FILTER ("%s" < "%s") } } LIMIT 9`:    texts,
	} {
		for i := range len(constants) * len(constants) {
			text := fmt.Sprintf(query, constants[i%len(constants)], constants[i/len(constants)])
			if got, want := answer(t, pushing, text), answer(t, plain, text); !slices.Equal(got, want) {
				t.Errorf("%s: got %q, want %q", text, got, want)
			}
		}
	}
}

// checkPrepared has the servers tell how many statements the one connection has prepared.
func checkPrepared(t *testing.T, db *sqld.Database) {
	execute(t, db, shop)
	counting := db.Pick("SELECT COUNT(*) AS n FROM pg_prepared_statements",
		"SELECT variable_value AS n FROM information_schema.session_status WHERE variable_name = 'COM_STMT_PREPARE'", "SELECT 0 AS n")
	if db.System == sqld.MySQL {
		// Behind a view, the count takes no subquery, which would be prepared each time.
		execute(t, db, `CREATE VIEW preparations AS SELECT count_star FROM performance_schema.events_statements_summary_by_thread_by_event_name
WHERE thread_id = PS_CURRENT_THREAD_ID() AND event_name = 'statement/com/Prepare'`)
		counting = "SELECT count_star AS n FROM preparations"
	}
	graph := open(t, db, shopMapping+`<#N> rr:logicalTable [ rr:sqlQuery "`+counting+`" ]; rr:subject :session;
  rr:predicateObjectMap [ rr:predicate :prepared; rr:objectMap [ rr:column "n" ] ] .`)
	nameOf := func(id int) string {
		return strings.Join(answer(t, graph, fmt.Sprintf("SELECT ?n { <x:person/%d> :city/:name ?n }", id)), "")
	}
	prepared := func() int {
		count, err := strconv.Atoi(strings.Trim(answer(t, graph, "SELECT ?n { :session :prepared ?n }")[0], `"`))
		must(t, err)
		return count
	}
	first, before := nameOf(1), prepared()
	if third, after := nameOf(3), prepared(); first+third != `"Oslo""oslo"` || after != before {
		t.Errorf("got %s and %s, with %d statements and then %d", first, third, before, after)
	}
	if db.SpeaksMySQL() {
		const nested = "SELECT ?c { ?c :name [] FILTER NOT EXISTS { ?p :city ?c } }"
		if answer(t, graph, nested); len(answer(t, graph, nested)) != 2 || prepared() != before+2 {
			t.Error("a statement with a subquery was run twice")
		}
	}
	execute(t, db, db.Pick("ALTER TABLE city ALTER name TYPE varchar(30)", "ALTER TABLE city MODIFY name varchar(30) NOT NULL", "ALTER TABLE city ADD more"))
	if got := nameOf(2); got != `"Oslo"` {
		t.Errorf("got %s once the table has changed", got)
	}
}
