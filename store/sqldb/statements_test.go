package sqldb_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
)

const shop = `CREATE TABLE city (id integer PRIMARY KEY, name varchar(20) NOT NULL);
CREATE TABLE person (id integer PRIMARY KEY, nick varchar(20), called varchar(20), age integer, rank_ integer, pay decimal(8,2), city integer,
  FOREIGN KEY (city) REFERENCES city (id));
INSERT INTO city VALUES (1, 'Oslo'), (2, 'oslo'), (3, 'Oslo '), (4, 'Åre');
INSERT INTO person VALUES (1, 'a', 'Ann', 30, NULL, 1.10, 1), (2, NULL, 'Bob', 41, NULL, 2.20, 1), (3, 'A', NULL, NULL, NULL, 0.05, 2),
  (4, 'a ', 'x'' OR ''1''=''1', 9, NULL, NULL, NULL)`

var shopMapping = tableMap("city", "name") + tableMap("person", "nick", "called", "age", "rank_", "pay") + `
<#person> rr:predicateObjectMap [ rr:predicate :city; rr:objectMap [ rr:parentTriplesMap <#city>; rr:joinCondition [ rr:child "city"; rr:parent "id" ] ] ] .
<#adult> rr:logicalTable [ rr:sqlQuery "SELECT id AS who FROM person WHERE age >= 18" ]; rr:subjectMap [ rr:template "x:person/{who}"; rr:class :Adult ] .`

// statementCases are each one statement, which has and lacks the words between bars, on all systems but those excepted.
var statementCases = []struct{ query, want, has, lacks, except string }{
	{`SELECT ?n ?a { ?p :called ?n; :age ?a; a :Adult }`, `"Ann" 30,"Bob" 41`, "age|>= 18", "JOIN|(SELECT|DISTINCT", ""},
	{`SELECT ?p ?c { ?p :city ?c }`, ":person/1 :city/1,:person/2 :city/1,:person/3 :city/2", "", "JOIN", "MariaDB MySQL SQLite"},
	{`SELECT ?p { ?p :city/:name "Oslo" }`, ":person/1,:person/2", "JOIN", "(SELECT|Oslo", ""},
	{`SELECT ?p { ?p :nick "a" }`, ":person/1", "WHERE", "", ""},
	{`SELECT ?p { ?p :called "x' OR '1'='1" }`, ":person/4", "WHERE", "'1'", ""},
	{`SELECT (COUNT(DISTINCT ?n) AS ?c) { ?p :nick ?n }`, "3", "COUNT(DISTINCT", "(SELECT", ""},
	{`SELECT ?n { ?c :name ?n } ORDER BY DESC(?n) LIMIT 3`, `"Åre","oslo","Oslo "`, "ORDER BY|LIMIT 3", "(SELECT", ""},
	{`SELECT ?p ?a { ?p :nick [] OPTIONAL { ?p :age ?a } } ORDER BY ?a LIMIT 2`, ":person/3 ,:person/4 9", "LIMIT 2", "JOIN", ""},
	{`SELECT ?p ?n { ?p :age [] OPTIONAL { ?p :nick ?n } OPTIONAL { ?p :called ?n } FILTER (?n > "B") }`,
		`:person/1 "a",:person/2 "Bob",:person/4 "a "`, "CASE", "JOIN|(SELECT", ""},
	{`SELECT ?p ?n { ?p :age ?a OPTIONAL { ?p :city/:name ?n FILTER (?a > 35) } }`, `:person/1 ,:person/2 "Oslo",:person/4 `, "LEFT JOIN", "(SELECT", ""},
	{`SELECT ?c { ?c :name [] FILTER NOT EXISTS { ?p :city ?c } }`, ":city/3,:city/4", "NOT EXISTS", "", ""},
	{`SELECT ?c { ?c :name [] MINUS { ?p :city ?c } }`, ":city/3,:city/4", "NOT EXISTS", "", ""},
	{`SELECT ?x { { ?x :name "oslo" } UNION { ?x :age 9 } }`, ":city/2,:person/4", "UNION ALL", "", ""},
	{`SELECT ?c (COUNT(*) AS ?n) (MAX(?a) AS ?m) { ?p :city ?c OPTIONAL { ?p :age ?a } } GROUP BY ?c`, ":city/1 2 41,:city/2 1 ", "GROUP BY", "(SELECT", ""},
	{`SELECT ?c (SUM(?w) AS ?s) (AVG(?w) AS ?a) { ?p :city ?c; :pay ?w } GROUP BY ?c`, ":city/1 3.3 1.65,:city/2 0.05 0.05", "SUM(", "", "SQLite"},
	{`SELECT (SUM(?r) AS ?s) (AVG(?r) AS ?a) (MIN(?r) AS ?m) (COUNT(?r) AS ?n) { ?p :rank_ ?r }`, "0 0  0", "SUM(", "", "SQLite"},
	{`SELECT (SUM(?w) AS ?s) { ?p :pay ?w; :rank_ [] }`, "0", "SUM(", "", "SQLite"},
	{`SELECT (SUM(?a) AS ?s) { ?p :nick [] OPTIONAL { ?p :age ?a } }`, "", "SUM(", "", "SQLite"},
	{`SELECT ?c { ?p :city ?c } GROUP BY ?c HAVING (COUNT(*) > 1)`, ":city/1", "GROUP BY|> ", "", ""},
	{`SELECT ?p ?q { ?p :rank_ ?r . ?q :rank_ ?r }`, "-", "JOIN", "", ""},
	{`SELECT ?n ?k { <x:person/2> :called ?n OPTIONAL { <x:person/2> :age ?k } }`, `"Bob" 41`, "WHERE", "CASE|JOIN", ""},
	{`SELECT ?o { { <x:person/3> ?p ?o } UNION { ?o :age 9 } }`, `"A",0.05,:city/2,:person/4`, "UNION ALL", "", ""},
}

// checkStatements also answers each query in the engine alone.
func checkStatements(t *testing.T, db *sqld.Database) {
	execute(t, db, shop)
	pushing, plain := open(t, db, shopMapping), open(t, db, shopMapping, "push-to-sql")
	for _, c := range statementCases {
		want := strings.Split(c.want, ",")
		if c.want == "-" {
			want = nil
		}
		if got, own := answer(t, pushing, c.query), answer(t, plain, c.query); !slices.Equal(got, want) || !slices.Equal(own, want) {
			t.Errorf("%s: got %q, and %q from the engine alone, want %q", c.query, got, own, want)
		}
		if strings.Contains(c.except, string(db.System)) {
			continue
		}
		plan := explain(t, pushing, c.query)
		_, statement, _ := strings.Cut(plan, "Read 1:\n")
		statement, _, _ = strings.Cut(statement, "\n")
		has := func(word string) bool { return word != "" && strings.Contains(statement, word) }
		lacks := func(word string) bool { return !strings.Contains(statement, word) }
		if strings.Contains(plan, "Read 2:") || slices.ContainsFunc(strings.Split(c.has, "|"), lacks) || slices.ContainsFunc(strings.Split(c.lacks, "|"), has) {
			t.Errorf("%s: want one statement with %q and without %q, got\n%s", c.query, c.has, c.lacks, plan)
		}
	}
	if plan := explain(t, pushing, `SELECT ?p { ?p :age ?a FILTER (lang(?a) = "en") }`); strings.Contains(plan, "SELECT") {
		t.Errorf("the column's type does not prune:\n%s", plan)
	}
}

// checkLongTexts has texts that differ only after the part that MySQL sorts by.
func checkLongTexts(t *testing.T, db *sqld.Database) {
	long := strings.Repeat("x", 3000)
	execute(t, db, strings.ReplaceAll("CREATE TABLE t (id integer PRIMARY KEY, a text); INSERT INTO t VALUES (1, '…b'), (2, '…a'), (3, '…b'), (4, '…B')", "…", long))
	graph := open(t, db, tableMap("t", "a"))
	for query, want := range map[string]string{
		"SELECT DISTINCT ?a { ?s :a ?a }":                  `"B" "a" "b"`,
		"SELECT ?a { ?s :a ?a } ORDER BY ?a LIMIT 2":       `"B" "a"`,
		"SELECT (COUNT(*) AS ?n) { ?s :a ?a } GROUP BY ?a": "1 1 2",
		"SELECT (COUNT(DISTINCT ?a) AS ?n) { ?s :a ?a }":   "3",
	} {
		if got := strings.ReplaceAll(strings.Join(answer(t, graph, query), " "), long, ""); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

// checkFixedWidths joins columns of a fixed width with varying ones, by two keys and without an index.
func checkFixedWidths(t *testing.T, db *sqld.Database) {
	fixed, varying, value := db.Pick("bytea", "binary(2)", "blob"), db.Pick("bytea", "varbinary(9)", "blob"), db.Pick(`'\x%s'`, "x'%s'", "x'%s'")
	execute(t, db, fmt.Sprintf("CREATE TABLE f (id integer PRIMARY KEY, n integer, t char(2), b "+fixed+");"+
		"CREATE TABLE v (id integer PRIMARY KEY, n integer, t varchar(9), b "+varying+");"+
		"INSERT INTO f VALUES (1, 7, 'ab', "+value+"), (2, 7, 'c ', "+value+");"+
		"INSERT INTO v VALUES (3, 7, 'ab', "+value+"), (4, 7, 'c ', "+value+"), (5, 7, 'c', "+value+"), (6, 8, 'ab', "+value+")",
		"0102", "0300", "0102", "0300", "03", "0102"))
	graph := open(t, db, strings.ReplaceAll(tableMap("f", "n", "t", "b"), "predicate :", "predicate :f")+tableMap("v", "n", "t", "b"))
	for _, column := range []string{"t", "b"} {
		for pattern, want := range map[string]string{
			"?f :fn ?n; :f% ?x . ?v :n ?n; :% ?x":                               ":f/1 :v/3,:f/2 :v/4",
			"?f :fn ?n; :f% ?x OPTIONAL { ?v :n ?n; :% ?x }":                    ":f/1 :v/3,:f/2 :v/4",
			"{ SELECT DISTINCT ?n ?x { [] :fn ?n; :f% ?x } } ?v :n ?n; :% ?x":   " :v/3, :v/4",
			"{ SELECT DISTINCT ?n ?x { [] :n ?n; :% ?x } } ?f :fn ?n; :f% ?x":   ":f/1 ,:f/2 ",
			"?v :n ?n; :% ?x FILTER NOT EXISTS { [] :fn ?n; :f% ?x }":           " :v/5, :v/6",
			"?v :n ?n; :% ?x MINUS { [] :fn ?n; :f% ?x }":                       " :v/5, :v/6",
			"?f :fn ?n; :f% ?x . ?v :n ?n; :% ?y FILTER sameTerm(?x, ?y)":       ":f/1 :v/3,:f/2 :v/4",
			"{ ?f :fn ?n; :f% ?x } UNION { ?f :fn ?n; :f% ?x } ?v :n ?n; :% ?x": ":f/1 :v/3,:f/1 :v/3,:f/2 :v/4,:f/2 :v/4",
		} {
			query := "SELECT ?f ?v { " + strings.ReplaceAll(pattern, "%", column) + " }"
			if got := strings.Join(answer(t, graph, query), ","); got != want {
				t.Errorf("%s: got %s, want %s", query, got, want)
			}
		}
	}
}

// checkLookalikes runs a subquery for texts that a collation takes for one.
func checkLookalikes(t *testing.T, db *sqld.Database) {
	text := db.Pick("text", "varchar(9)", "text COLLATE NOCASE")
	execute(t, db, "CREATE TABLE t (id integer PRIMARY KEY, a "+text+"); CREATE TABLE u (id integer PRIMARY KEY, b "+text+");"+
		"INSERT INTO t VALUES (1, 'e'), (2, 'E'), (3, 'e '), (4, 'é'), (5, 'X'), (6, 'x'); INSERT INTO u VALUES (1, 'e'), (2, 'x')")
	graph := open(t, db, tableMap("t", "a")+tableMap("u", "b"))
	for pattern, want := range map[string]string{
		"FILTER EXISTS { [] :b ?a }":                              ":t/1 :t/6",
		`FILTER (EXISTS { [] :b ?a } || ?a = "X")`:                ":t/1 :t/5 :t/6",
		"FILTER NOT EXISTS { [] :b ?a }":                          ":t/2 :t/3 :t/4 :t/5",
		"MINUS { [] :b ?a }":                                      ":t/2 :t/3 :t/4 :t/5",
		`FILTER NOT EXISTS { [] :b ?b FILTER STRSTARTS(?b, ?a) }`: ":t/2 :t/3 :t/4 :t/5",
	} {
		if got := strings.Join(answer(t, graph, "SELECT ?s { ?s :a ?a "+pattern+" }"), " "); got != want {
			t.Errorf("%s: got %s, want %s", pattern, got, want)
		}
	}
}

// checkPages orders by a value that many rows share.
func checkPages(t *testing.T, db *sqld.Database) {
	execute(t, db, shop)
	graph := open(t, db, shopMapping)
	for _, pattern := range []string{"?p a :Adult; :city ?c . ?q :nick []", "?p :city ?c OPTIONAL { ?q :city ?c }"} {
		query := "SELECT ?p ?q { " + pattern + " }"
		want := answer(t, graph, query)
		var got []string
		for offset := range want {
			got = append(got, answer(t, graph, fmt.Sprint(query, " ORDER BY ?c LIMIT 1 OFFSET ", offset))...)
		}
		if slices.Sort(got); len(want) < 5 || !slices.Equal(got, want) {
			t.Errorf("%s: the pages hold %q, want %q", pattern, got, want)
		}
	}
}
