package workloads

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

type account struct {
	ID       bson.ObjectID `bson:"_id"`
	Number   int           `bson:"account_id"`
	Limit    int
	Products []string
}

type customer struct {
	ID                             bson.ObjectID `bson:"_id"`
	Username, Name, Address, Email string
	Birthdate                      time.Time
	Active                         *bool
	Accounts                       []int
	Memberships                    map[string]membership `bson:"tier_and_details"`
}

type membership struct {
	ID, Tier string
	Active   bool
	Benefits []string
}

// bankGraph writes out by hand what analytics.ttl means.
func bankGraph(t *testing.T, dir string) []rdf.Quad {
	var text strings.Builder
	say := func(format string, arguments ...any) { fmt.Fprintf(&text, format+" .\n", arguments...) }
	say("@base <http://example.org/bank/> . @prefix : <terms#> . @prefix s: <https://schema.org/>")
	numbered := map[int][]string{}
	for _, a := range readExport[account](t, filepath.Join(dir, "accounts.json")) {
		subject := "<account/" + a.ID.Hex() + ">"
		numbered[a.Number] = append(numbered[a.Number], subject)
		say("%s a s:BankAccount ; :number %d ; :limit %d", subject, a.Number, a.Limit)
		for _, product := range a.Products {
			say("%s :product <product/%s>", subject, product)
		}
	}
	for _, c := range readExport[customer](t, filepath.Join(dir, "customers.json")) {
		subject := "<customer/" + c.ID.Hex() + ">"
		say("%s a s:Person ; :username %q ; s:name %q ; s:address %q ; s:email %q", subject, c.Username, c.Name, c.Address, c.Email)
		say("%s s:birthDate %q^^<%sdate>", subject, c.Birthdate.UTC().Format(time.DateOnly), rdf.XSD)
		if c.Active != nil {
			say("%s :active %t", subject, *c.Active)
		}
		for _, number := range c.Accounts {
			say("%s :account %s", subject, strings.Join(numbered[number], ", "))
		}
		for _, m := range c.Memberships {
			say("%s :membership <membership/%s>", subject, m.ID)
			say("<membership/%s> a :Membership ; :tier <tier/%s> ; :active %t", m.ID, m.Tier, m.Active)
			for _, benefit := range m.Benefits {
				say("<membership/%s> :benefit %q@en", m.ID, benefit)
			}
		}
	}
	return parse(t, text.String())
}

func TestSampleAnalytics(t *testing.T) {
	dir := testenv.Shared(t, "workloads", "analytics")
	want := bankGraph(t, dir)
	fromFilesAndMongo(t, example("analytics.ttl"), dir, func(t *testing.T, g graph) {
		sameGraph(t, "dump", g.dump(t), want)
	})
	for _, reader := range []string{"pyarrow", "duckdb"} {
		t.Run(reader, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "bank.parquet")
			open(example("analytics.ttl"), dir).run(t, "dump", "-o", path)
			sameGraph(t, "Parquet", readParquet(t, reader, path), want)
		})
	}
}

func readParquet(t *testing.T, reader, path string) []rdf.Quad {
	var rows []struct {
		Subject, Predicate, Object, Datatype, Language, Graph string
		Kind                                                  string `json:"object_kind"`
	}
	must(t, json.Unmarshal([]byte(run(t, testenv.Python(t), "testdata/read_parquet.py", reader, path)), &rows))
	quads := make([]rdf.Quad, len(rows))
	for i, row := range rows {
		object := rdf.NewLiteral(row.Object, row.Datatype)
		switch {
		case row.Graph != "":
			t.Fatalf("row %d is in graph %s", i, row.Graph)
		case row.Kind == "iri":
			object = rdf.NewIRI(row.Object)
		case row.Language != "":
			object = rdf.NewTagged(row.Object, row.Language)
		}
		quads[i] = rdf.Quad{Subject: rdf.NewIRI(row.Subject), Predicate: rdf.NewIRI(row.Predicate), Object: object}
	}
	return quads
}
