package suites

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

// r2rmlLimits lists, by system and case, what a system's types cannot hold.
var r2rmlLimits = map[string]string{
	"SQLite/R2RMLTC0018a": "SQLite does not pad a CHAR(15)",
}

// RunR2RML checks each of the W3C's R2RML cases in a subtest. The Source of a case is the URL of db, which holds its tables.
func RunR2RML(t *testing.T, db *sqld.Database, run func(Case) ([]rdf.Quad, error)) {
	dir := testenv.Shared(t, "suites", "r2rml")
	manifest, err := turtle.Parse(readText(t, filepath.Join(dir, "manifest.ttl")), turtle.Options{})
	if err != nil {
		t.Fatal(err)
	}
	value := func(subject rdf.Term, property string) (object rdf.Term) {
		for _, q := range manifest.Quads {
			if q.Subject == subject && strings.HasSuffix(q.Predicate.Value, property) {
				object = q.Object
			}
		}
		return object
	}
	ran, loaded := 0, ""
	for _, q := range manifest.Quads {
		if q.Predicate.Value != rdf.Type || !strings.HasSuffix(q.Object.Value, "#R2RML") {
			continue
		}
		c := Case{Name: value(q.Subject, "/identifier").Value, Source: db.URL, Base: "http://example.com/base/"}
		c.Mapping = variant(filepath.Join(dir, c.Name, value(q.Subject, "#mappingDocument").Value), db.Pick("", "-mysql", ""))
		if c.WantError = value(q.Subject, "#hasExpectedOutput").Value != "true"; !c.WantError {
			if c.Want, err = readQuads(filepath.Join(dir, c.Name, value(q.Subject, "#output").Value)); err != nil {
				t.Fatal(err)
			}
		}
		c.Strict = c.WantError
		if script := value(value(q.Subject, "#database"), "#sqlScriptFile").Value; script != loaded {
			fill(t, db, readText(t, variant(filepath.Join(dir, "databases", script), db.Pick("-postgresql", "", ""))))
			loaded = script
		}
		ran++
		t.Run(c.Name, func(t *testing.T) {
			switch err, reason := c.check(run(c)), r2rmlLimits[string(db.System)+"/"+c.Name]; {
			case reason == "" && err != nil:
				t.Error(err)
			case reason != "" && err == nil:
				t.Errorf("it passes, but is listed because %s", reason)
			}
		})
	}
	if folders, _ := filepath.Glob(filepath.Join(dir, "R2RMLTC*")); ran != len(folders) {
		t.Errorf("ran %d cases of %d", ran, len(folders))
	}
}

func readText(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// variant returns the file that the suite has for a system in place of this one, if any.
func variant(path, suffix string) string {
	own := strings.TrimSuffix(path, filepath.Ext(path)) + suffix + filepath.Ext(path)
	if _, err := os.Stat(own); err == nil {
		return own
	}
	return path
}

// fill runs a script, which drops its tables first. Only PostgreSQL drops what depends on them too.
func fill(t *testing.T, db *sqld.Database, script string) {
	if db.System != sqld.PostgreSQL {
		script = db.Pick("", "SET foreign_key_checks = 0;", "") + strings.NewReplacer(" cascade", "", " CASCADE", "").Replace(script)
	}
	if _, err := db.ExecContext(t.Context(), script); err != nil {
		t.Fatalf("%v in\n%s", err, script)
	}
}
