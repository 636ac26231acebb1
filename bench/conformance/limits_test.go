package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const notesMapping = prologue + `
PREFIX rr: <http://www.w3.org/ns/r2rml#>
PREFIX xrr: <http://i3s.unice.fr/xr2rml#>
<#Note> xrr:logicalSource [ xrr:query "db.notes.find({})" ] ;
  rr:subjectMap [ rr:template "` + namespace + `n{$.n}" ] ;
  rr:predicateObjectMap [ rr:predicate :text ; rr:objectMap [ xrr:reference "$.text" ] ] .
`

// notes returns a graph on a server, in which :nN has the Nth text.
func notes(t *testing.T, texts []string) (*jobs.Graph, *mongo.Database) {
	uri, db := testenv.Mongo(t)
	documents := make([]bson.D, len(texts))
	for i, text := range texts {
		documents[i] = bson.D{{Key: "n", Value: int32(i)}, {Key: "text", Value: text}}
	}
	must(t, dataset.Load(t.Context(), db, dataset.Collection{Name: "notes", Indexes: []string{"n"}, Documents: slices.Values(documents)}))
	return open(t, mappingConfig(t, uri, notesMapping)), db
}

func TestALargeValuesClause(t *testing.T) {
	const listed, stored = 100_000, 3000
	graph, _ := notes(t, slices.Repeat([]string{"a", "b"}, stored/2))
	var values strings.Builder
	for n := range listed {
		fmt.Fprintf(&values, "(:n%d %s)\n", n, []string{`"a"`, `"a"`, "UNDEF"}[n%3])
	}
	for pattern, want := range map[string]int{"?s :text ?t": stored * 2 / 3, "OPTIONAL { ?s :text ?t }": listed, "MINUS { ?s :text ?t }": listed - stored*2/3} {
		got := rows(t, graph, "SELECT (COUNT(*) AS ?n) { VALUES (?s ?t) {"+values.String()+"} "+pattern+" }")
		if got[0] != fmt.Sprint(want) {
			t.Errorf("%s: got %s rows, want %d", pattern, got[0], want)
		}
	}
}

func TestConstantsStayValues(t *testing.T) {
	texts := []string{"$where", `{"$ne": null}`, `{"$gt":""}`, ".*", "^", "$text", `\E|\Q`, "'}); db.notes.drop(); ({'", "a\x00b", "plain"}
	graph, _ := notes(t, texts)
	for n, text := range texts {
		constant, want := rdf.NewString(text).String(), []string{fmt.Sprint(":n", n)}
		for _, pattern := range []string{
			"?s :text %s", "?s :text ?t FILTER(?t = %s)", `?s :text ?t FILTER(?t IN (%s, "none"))`, "VALUES ?t { %s } ?s :text ?t",
			"?s :text ?t FILTER(STRSTARTS(?t, %s))", "?s :text ?t FILTER(CONTAINS(?t, %s))", `?s :text ?t FILTER(REGEX(?t, %s, "q"))`,
			"?s :text ?t FILTER(?t >= %s && ?t <= %[1]s)",
		} {
			query := "SELECT ?s { " + fmt.Sprintf(pattern, constant) + " }"
			if got := rows(t, graph, query); !slices.Equal(got, want) {
				t.Errorf("%s: got %v, want %v", query, got, want)
			}
		}
	}
	explained, err := graph.Explain(t.Context(), jobs.ExplainOptions{Query: &jobs.Query{Text: `SELECT ?s { ?s :text "$where" }`}})
	if _, find, _ := strings.Cut(explained, "db.notes.find("); err != nil || !strings.Contains(find, `"$where"`) {
		t.Errorf("the find lacks the value: %v\n%s", err, explained)
	}
}

func openCursors(t *testing.T, db *mongo.Database) int64 {
	status, err := db.RunCommand(t.Context(), bson.M{"serverStatus": 1}).Raw()
	must(t, err)
	return status.Lookup("metrics", "cursor", "open", "total").AsInt64()
}

// The command's --timeout is a deadline on the job's context, and Ctrl-C cancels that.
func TestAnEndedContextClosesTheCursors(t *testing.T) {
	graph, db := notes(t, slices.Repeat([]string{strings.Repeat("x", 2000)}, 40_000))
	for _, want := range []error{context.Canceled, context.DeadlineExceeded} {
		// On a busy machine the deadline may pass before there is a cursor, which proves nothing.
		for limit := 250 * time.Millisecond; !interrupt(t, graph, db, limit, want); limit *= 2 {
			if limit > time.Minute {
				t.Fatal("the query never had an open cursor")
			}
		}
		for tries := 0; openCursors(t, db) > 0; tries++ {
			if time.Sleep(20 * time.Millisecond); tries > 1000 {
				t.Fatalf("a cursor is still open after %v", want)
			}
		}
	}
}

// interrupt stalls a query by not reading its result, ends its context, and reports whether it had a cursor then.
func interrupt(t *testing.T, graph *jobs.Graph, db *mongo.Database, limit time.Duration, want error) bool {
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	reader, err := graph.Query(ctx, jobs.Query{Text: "SELECT * { ?s :text ?t }"})
	if err != nil {
		return false
	}
	defer reader.Release()
	if !reader.Next() || openCursors(t, db) == 0 {
		return false
	}
	if errors.Is(want, context.Canceled) {
		cancel()
	}
	<-ctx.Done()
	for reader.Next() {
	}
	if !errors.Is(reader.Err(), ctx.Err()) {
		t.Errorf("got %v, want %v", reader.Err(), ctx.Err())
	}
	return errors.Is(ctx.Err(), want)
}
