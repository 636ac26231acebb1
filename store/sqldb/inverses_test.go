package sqldb_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func createDepartments(t *testing.T, db *sqld.Database) {
	tuples := make([]string, 2000)
	for i := range tuples {
		tuples[i] = fmt.Sprintf("(%d, 'n%[1]d', %d)", i, i%1000)
	}
	execute(t, db, "CREATE TABLE dept (no integer PRIMARY KEY, name varchar(9), boss integer); INSERT INTO dept VALUES "+
		strings.Join(tuples, ", ")+db.Pick("; ANALYZE dept", "", ""))
}

// departments has a term map of one computed column, with the inverse expression, and one of two.
func departments(inverse string) string {
	return `<#D> rr:logicalTable [ rr:sqlQuery "SELECT CONCAT('Dép', no) AS code, no + 1 AS later, d.* FROM dept d" ];
  rr:subjectMap [ rr:template "x:{code}"; rr:inverseExpression "` + inverse + `" ];
  rr:predicateObjectMap [ rr:predicate :name; rr:objectMap [ rr:column "name" ] ],
    [ rr:predicate :code; rr:objectMap [ rr:column "code" ] ],
    [ rr:predicate :pair; rr:objectMap [ rr:template "x:pair/{later}/{boss}"; rr:inverseExpression "{no} = {later} - 1 AND {boss} >= 0 -- why" ] ] .`
}

func inverseOfCode(db *sqld.Database) string {
	return "{no} = CAST(SUBSTR({code}, 4) AS " + db.Pick("INTEGER", "SIGNED", "INTEGER") + ")"
}

func checkInverses(t *testing.T, db *sqld.Database) {
	createDepartments(t, db)
	for _, disabled := range [][]string{nil, {"push-to-sql"}} {
		graph := open(t, db, departments(inverseOfCode(db)), disabled...)
		for _, c := range []struct{ pattern, want, shortcut string }{
			{`<x:Dép7> :name ?n`, `"n7"`, "SUBSTR("},
			{`<x:Dép8> :name ?n`, `"n8"`, "SUBSTR("},
			{`VALUES ?d { <x:Dép1> <x:Dép2> } ?d :name ?n`, `"n1","n2"`, "SUBSTR("},
			{`?n :code "Dép9"`, ":Dép9", "SUBSTR("},
			{`?n :pair <x:pair/1006/5>`, ":Dép1005", " - 1 "},
			// The expression finds a row for the first two, and PostgreSQL fails on the others.
			{`<x:Dép07> :name ?n`, "", ""}, {`<x:dép7> :name ?n`, "", ""}, {`<x:Dépx> :name ?n`, "", ""},
			{`VALUES ?d { <x:Dép1> <x:Dép99999999999999999999> } ?d :name ?n`, `"n1"`, ""},
		} {
			query := "SELECT ?n { " + c.pattern + " }"
			if got := strings.Join(answer(t, graph, query), ","); got != c.want {
				t.Errorf("%s without %v: got %s, want %s", c.pattern, disabled, got, c.want)
			}
			// Alone, the engine asks SQLite for any blob too, where the digits might be hex.
			if disabled != nil && db.System == sqld.SQLite && strings.Contains(c.pattern, "1006") {
				continue
			}
			plan := explain(t, graph, query)
			if !strings.Contains(plan, c.shortcut) || c.shortcut != "" && db.System == sqld.PostgreSQL && !strings.Contains(plan, "dept_pkey") {
				t.Errorf("%s without %v does not reach the key:\n%s", c.pattern, disabled, plan)
			}
		}
	}
}

func checkWrongInverses(t *testing.T, db *sqld.Database) {
	createDepartments(t, db)
	for inverse, want := range map[string]string{
		inverseOfCode(db):      "",
		"{no} < 1999":          `error: triples map <#D>: the inverse expression does not hold for the row with code = "Dép1999"`,
		"{no} = nothing({no})": "warning: triples map <#D>: the inverse expression is not used: ",
		"{nr} = 1":             "is not used: the SQL query has no column nr",
		"{name} = '{code}'":    "is not used: {code} stands within quotes",
		"{no = 1":              "is not used: missing closing brace",
	} {
		findings, err := jobs.Check(t.Context(), configOf(t, db, departments(inverse)))
		must(t, err)
		findings = slices.DeleteFunc(findings, func(f jobs.Finding) bool { return !strings.Contains(f.Message, "inverse") })
		if len(findings) != min(len(want), 1) || !strings.Contains(fmt.Sprint(findings), want) {
			t.Errorf("%s: got %v, want %s", inverse, findings, want)
		}
		if got := answer(t, open(t, db, departments(inverse)), "SELECT ?n { <x:Dép7> :name ?n }"); !slices.Equal(got, []string{`"n7"`}) {
			t.Errorf("%s: got %q", inverse, got)
		}
	}
}
