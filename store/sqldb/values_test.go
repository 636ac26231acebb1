package sqldb_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// spellings has, for each system, a type, a value in SQL, and its natural literal's lexical form and datatype.
var spellings = map[sqld.System][][4]string{
	sqld.PostgreSQL: {
		{"bigint", "-9223372036854775808", "-9223372036854775808", "integer"},
		{"numeric", "1234567890123456789012345678901234567890.5000", "1234567890123456789012345678901234567890.5", "decimal"},
		{"numeric(6,2)", "100", "100", "decimal"}, {"numeric", "'NaN'", "NaN", "decimal"},
		{"real", "70.22", "7.022E1", "double"}, {"float8", "0.30000000000000004", "3.0000000000000004E-1", "double"},
		{"float8", "'-0'", "0.0E0", "double"}, {"float8", "'-Infinity'", "-INF", "double"},
		{"timestamptz", "'2020-03-01 01:30:00.1230+02'", "2020-02-29T23:30:00.123Z", "dateTime"},
		{"timestamp", "'2020-03-01 01:30:00.000001'", "2020-03-01T01:30:00.000001", "dateTime"},
		{"timestamptz", "'infinity'", "9999999-12-31T00:00:00Z", "dateTime"}, {"date", "'0044-03-15 BC'", "-0043-03-15", "date"},
		{"time", "'10:00:00.50'", "10:00:00.5", "time"}, {"timetz", "'10:00:00-03'", "10:00:00-03:00", "time"},
		{"bytea", `'\x00ab'`, "00AB", "hexBinary"}, {"boolean", "TRUE", "true", "boolean"}, {"char(3)", "'a'", "a  ", "string"},
		{"uuid", "'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "string"},
		{"int[]", "'{1,2}'", "[1,2]", "string"}, {"interval", "'1 day'", "P1D", "string"}, {"jsonb", "'[1, 2]'", "[1, 2]", "string"},
	},
	sqld.MariaDB: {
		{"bigint unsigned", "18446744073709551615", "18446744073709551615", "integer"}, {"int(5) zerofill", "7", "7", "integer"},
		{"decimal(65,5)", "1234567890123456789012345678901234567890.5", "1234567890123456789012345678901234567890.5", "decimal"},
		{"float", "1234567.1", "1.2345671E6", "double"}, {"boolean", "2", "true", "boolean"}, {"bit(8)", "b'101'", "5", "integer"},
		{"timestamp(3) NULL", "'2020-03-01 01:30:00.120'", "2020-03-01T01:30:00.12", "dateTime"}, {"year", "2020", "2020", "integer"},
		{"date", "'0000-00-00'", "0000-00-00", "date"}, {"time", "'10:00:00'", "10:00:00", "time"}, {"varbinary(4)", "x'00ab'", "00AB", "hexBinary"},
		{"varchar(4) CHARACTER SET latin1", "'é'", "é", "string"}, {"enum('b','a')", "'a'", "a", "string"}, {"text", "'😀'", "😀", "string"},
	},
	// These come on top of MariaDB's.
	sqld.MySQL: {{"json", `'[1,"é"]'`, `[1, "é"]`, "string"}, {"varchar(4) COLLATE utf8mb4_0900_bin", "'a '", "a ", "string"}},
	sqld.SQLite: {
		{"INTEGER", "'7'", "7", "integer"}, {"INTEGER", "'seven'", "seven", "string"}, {"INTEGER", "1.5", "1.5E0", "double"},
		{"TEXT", "7", "7", "string"}, {"TEXT", "x'00ab'", "00AB", "hexBinary"}, {"", "7.0", "7.0E0", "double"}, {"REAL", "7", "7.0E0", "double"},
		{"BOOLEAN", "1", "true", "boolean"}, {"DECIMAL(6,2)", "1.50", "1.5", "decimal"}, {"DATE", "'2020-02-29'", "2020-02-29", "date"},
		{"DATETIME", "'2020-03-01 01:30:00.120'", "2020-03-01T01:30:00.12", "dateTime"},
	},
}

// checkValues reads each value from a table and through a query, and finds it again by its literal.
func checkValues(t *testing.T, db *sqld.Database) {
	cases := spellings[db.System]
	if db.System == sqld.MySQL {
		cases = append(slices.Clone(spellings[sqld.MariaDB]), cases...)
	}
	var names, definitions, values []string
	for i, s := range cases {
		names = append(names, fmt.Sprint("c", i))
		definitions, values = append(definitions, names[i]+" "+s[0]), append(values, s[1])
	}
	execute(t, db, "CREATE TABLE t (id integer PRIMARY KEY, "+strings.Join(definitions, ", ")+"); INSERT INTO t VALUES (1, "+
		strings.Join(values, ", ")+"); INSERT INTO t (id) VALUES (2)")
	text := tableMap("t", names...)
	table, query := open(t, db, text), open(t, db, strings.Replace(text, `rr:tableName "t"`, `rr:sqlQuery "SELECT t.* FROM t -- all"`, 1))
	for i, s := range cases {
		literal, want := fmt.Sprintf("%q^^xsd:%s", s[2], s[3]), []string{fmt.Sprintf(":t/1 %q :%s", s[2], s[3])}
		spelled := `SELECT ?s (STR(?o) AS ?text) (IRI(CONCAT("x:", STRAFTER(STR(DATATYPE(?o)), "#"))) AS ?type) { ?s :` + names[i] + " ?o "
		for _, pattern := range []string{"}", ", " + literal + " }", "FILTER sameTerm(?o, " + literal + ") } LIMIT 1"} {
			if got := answer(t, table, spelled+pattern); !slices.Equal(got, want) {
				t.Errorf("%s %s, asked with %s: got %q, want %q", s[0], s[1], pattern, got, want)
			}
		}
		// MySQL does not say which integers of a query were declared as booleans.
		if got := answer(t, query, spelled+"}"); !slices.Equal(got, want) && (!db.SpeaksMySQL() || s[0] != "boolean") {
			t.Errorf("%s %s through a query: got %q, want %q", s[0], s[1], got, want)
		}
	}
}

// checkIRIs has the database count the valid IRIs among random texts.
func checkIRIs(t *testing.T, db *sqld.Database) {
	execute(t, db, "CREATE TABLE t (id integer PRIMARY KEY, link text)")
	starts := []string{"http://", "a:", "a:/", "x+y://u@", "http://[", "http://[::", "http://[v1.", "1a:", ""}
	pieces := strings.Split("a|b|1|:|::|/|/|?|#|@|]|]|%41|%4|é|\uE000|\uFFFD|😀| |\n|.|1.2.3.4|ffff:|-|'|[|<", "|")
	r := rand.New(rand.NewPCG(1, 1))
	var want, tuples []string
	var texts []any
	for id := range 1500 {
		text := starts[r.IntN(len(starts))]
		for range r.IntN(5) {
			text += pieces[r.IntN(len(pieces))]
		}
		if rdf.ValidIRI(text) {
			want = append(want, fmt.Sprint(":t/", id))
		}
		texts, tuples = append(texts, text), append(tuples, fmt.Sprintf("(%d, %s)", id, db.Pick(fmt.Sprint("$", id+1), "?", "?")))
	}
	execute(t, db, "INSERT INTO t VALUES "+strings.Join(tuples, ", "), texts...)
	graph := open(t, db, strings.Replace(tableMap("t", "link"), `"link"`, `"link"; rr:termType rr:IRI`, 1))
	const query = "SELECT ?s { ?s :link ?o } LIMIT 9999"
	if plan := explain(t, graph, query); !strings.Contains(plan, "LIMIT 9999") || strings.Contains(plan, "has iri") {
		t.Errorf("the database does not decide alone:\n%s", plan)
	}
	got := answer(t, graph, query)
	for id, text := range texts {
		if subject := fmt.Sprint(":t/", id); slices.Contains(got, subject) != slices.Contains(want, subject) {
			t.Errorf("%q: the database and rdf.ValidIRI disagree", text)
		}
	}
}

// checkExtremes has values that lie outside their datatype, and that the database orders in its own way.
func checkExtremes(t *testing.T, db *sqld.Database) {
	if db.System == sqld.SQLite {
		t.Skip("the engine compares its dates and decimals")
	}
	execute(t, db, "CREATE TABLE t (id integer PRIMARY KEY, g integer, a "+db.Pick("numeric", "date", "")+"); INSERT INTO t VALUES "+db.Pick(
		"(1, 1, 5), (2, 1, 7), (3, 2, 5), (4, 2, '-Infinity'), (5, 3, 'NaN'), (6, 3, 'Infinity')",
		"(1, 1, '2020-01-05'), (2, 1, '2020-01-07'), (3, 2, '2020-01-05'), (4, 2, '0000-00-00'), (5, 3, '2020-00-00'), (6, 3, '0000-00-00')", ""))
	const query = "SELECT ?g (MIN(?a) AS ?least) (MAX(?a) AS ?most) { ?s :g ?g; :a ?a } GROUP BY ?g"
	pushing, plain := open(t, db, tableMap("t", "g", "a")), open(t, db, tableMap("t", "g", "a"), "push-to-sql")
	if got, want := answer(t, pushing, query), answer(t, plain, query); len(got) != 3 || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if plan := explain(t, pushing, query); !strings.Contains(plan, "GROUP BY") {
		t.Errorf("the database does not group:\n%s", plan)
	}
}

func checkDomains(t *testing.T, db *sqld.Database) {
	if db.System != sqld.PostgreSQL {
		t.Skip("it has no domains")
	}
	execute(t, db, "CREATE DOMAIN whole AS integer; CREATE DOMAIN age AS whole; CREATE TABLE t (id integer PRIMARY KEY, a age); INSERT INTO t VALUES (1, 7)")
	if got := answer(t, open(t, db, tableMap("t", "a")), "SELECT ?s { ?s :a 7 }"); len(got) != 1 {
		t.Errorf("a domain over a domain does not give the integer: %q", got)
	}
}
