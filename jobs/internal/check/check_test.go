package check_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"
	driver "go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs/internal/check"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// load puts each triples map on a line of its own, so that <#1> is on line 1.
func load(t *testing.T, maps ...string) *mapping.Mapping {
	text := `@prefix rr: <http://www.w3.org/ns/r2rml#>. @prefix xrr: <http://i3s.unice.fr/xr2rml#>. @prefix rml: <http://semweb.mmlab.be/ns/rml#>. `
	for i, m := range maps {
		text += fmt.Sprintf("<#%d> %s.\n", i+1, m)
	}
	loaded, faults := mapping.Load([]mapping.Input{{Name: "m.ttl", Text: text}}, mapping.Options{})
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	return loaded
}

func triplesMap(query, source, subject string, objects ...string) string {
	text := fmt.Sprintf(`xrr:logicalSource [ xrr:query %q; %s ]; rr:subjectMap [ rr:template "http://e/%s"; rr:class <e:C> ]`, query, source, subject)
	for _, object := range objects {
		text += "; rr:predicateObjectMap [ rr:predicate <e:p>; rr:objectMap [ " + object + " ] ]"
	}
	return text
}

func folder(t *testing.T, contents map[string]string) pipeline.Source {
	dir := t.TempDir()
	for name, text := range contents {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return must(files.Open(dir))
}

var folderNames = regexp.MustCompile(`/\S*/`)

func expect(t *testing.T, m *mapping.Mapping, source pipeline.Source, sample check.Sample, want ...string) {
	t.Helper()
	var got []string
	for _, finding := range must(check.Source(t.Context(), m, source, sample)) {
		message := strings.TrimPrefix(finding.Message, fmt.Sprintf("triples map <#%d>: ", finding.Line))
		if finding.Contradiction {
			message = "error: " + message
		}
		got = append(got, fmt.Sprint(finding.Line, " ", folderNames.ReplaceAllString(message, "")))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s\ngot:\n%s", diff, strings.Join(got, "\n"))
	}
}

const people = `{"_id": 1, "code": 7, "kind": "a", "name": "Ann", "site": "no iri", "tags": ["x", "x"], "pets": [{"name": "Rex", "id": 1}, {"id": 1}]}
{"_id": 2, "code": "7", "kind": "b", "address": {"city": "Nice"}, "site": "http://e/", "tags": ["y"], "gone": null}
{"_id": 3, "code": 7.0, "kind": "c", "site": "none"}
`

const all = "db.people.find({})"

func TestWhatMatchesNothing(t *testing.T) {
	m := load(t,
		triplesMap(all, "", "{$._id}", `xrr:reference "$.name"`, `xrr:reference "$.address.ctiy"`, `xrr:reference "$.pets.name"`, `xrr:reference "$.gone"`,
			`xrr:reference "$.pets[*]"; xrr:nestedTermMap [ xrr:reference "$.namr" ]`, `xrr:reference "$.tags[*]"; rr:termType xrr:RdfList`,
			`rr:parentTriplesMap <#2>; rr:joinCondition [ rr:child "$.code"; rr:parent "$.Code" ]`),
		triplesMap("db.people.find({kind: 'b'})", "", "{$._id}"),
		triplesMap("db.people.find({kind: 'z'})", "", "{$.unseen}"),
		triplesMap("db.people.find({'pets.naem': 'Rex'})", "", "{$._id}"),
		triplesMap(all, `rml:iterator "$.pet[*]"`, "{$.id}"),
		triplesMap(all, `rml:iterator "$.pets[*]"; xrr:pushDown [ xrr:reference "$._id"; xrr:as "owner" ]`, "{$.owner}-{$.id}"),
		triplesMap("db.people.find({$where: 'this.kind.repeat(2) == 1'})", "", "{$._id}"),
		triplesMap("db.empty.find({})", "", "{$._id}"),
		triplesMap("db.empty.find({a: 1})", "", "{$._id}"),
	)
	expect(t, m, folder(t, map[string]string{"people.jsonl": people, "empty.jsonl": ""}), check.DefaultSample,
		`1 $.address.ctiy selects nothing in the 3 records: did you mean "city" for "ctiy"?`,
		`1 $.pets.name selects nothing in the 3 records: "name" is looked for in an array, so [*] may be missing before it`,
		`1 $.gone selects nothing in the 3 records`,
		`1 $.namr selects nothing in the 2 records: did you mean "name" for "namr"?`,
		`1 triples map <#2>: $.Code selects nothing in the 1 record: did you mean "code" for "Code"?`,
		`3 the filter {kind: "z"} matches nothing in the 3 documents of people`,
		`4 the filter {"pets.naem": "Rex"} matches nothing in the 3 documents of people; none has a value for pets.naem: did you mean "name" for "naem"?`,
		`5 the iterator selects nothing in the 3 documents: did you mean "pets" for "pet"?`,
		`7 the filter {$where: "this.kind.repeat(2) == 1"} matches no document of people`,
		`8 empty has no documents (so too for 1 more of the triples maps)`,
	)
}

func TestContradictions(t *testing.T) {
	m := load(t,
		triplesMap(all, `xrr:uniqueRef "$.code", "$._id", "$.tags[*]", "$.name"`, "{$.code}", `xrr:reference "$.site"; rr:termType rr:IRI`),
		triplesMap(all, `xrr:uniqueRef "$.code"`, "{$.code}"),
		triplesMap("db.people.find({kind: 'a'})", `xrr:uniqueRef "$.code"`, "{$.code}"),
		triplesMap(all, `rml:iterator "$.pets[*]"; xrr:uniqueRef "$.id"`, "{$.id}"),
	)
	expect(t, m, folder(t, map[string]string{"people.jsonl": people}), check.DefaultSample,
		`1 error: data errors in 2 of 3 sampled records, first in _id 1 (people.jsonl:1): "no iri" is not a valid absolute IRI`,
		`1 error: xrr:uniqueRef $.code is not unique, so queries may give wrong answers; values recur in 2 records:
  "7" is in _id 1 and in _id 2 (people.jsonl:2)
  "7" is in _id 1 and in _id 3 (people.jsonl:3)`,
		`4 error: xrr:uniqueRef $.id is not unique, so queries may give wrong answers; values recur in 1 record:
  "1" is in _id 1 and in _id 1 (people.jsonl:1)`,
	)
}

// counting counts the reads of a source.
type counting struct {
	pipeline.Source
	reads int
}

func (c *counting) Split(ctx context.Context, request pipeline.Request) ([]pipeline.Part, error) {
	c.reads++
	return c.Source.Split(ctx, request)
}

func TestOnlyKeysAreReadPastTheSample(t *testing.T) {
	var lines strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&lines, "{\"n\": %d}\n", i)
	}
	source := &counting{Source: folder(t, map[string]string{"people.jsonl": lines.String() + `{"n": 0, "late": 1}`})}
	sample := check.Sample{Documents: 10, Bytes: 1 << 20, Evaluated: 5}
	late := triplesMap(all, "", "{$.late}")

	found := must(check.Source(t.Context(), load(t, late), source, sample))
	if len(found) != 1 || !strings.Contains(found[0].Message, "$.late selects nothing in a sample of") {
		t.Errorf("got %+v", found)
	}
	source.reads = 0
	expect(t, load(t, late, triplesMap("db.people.find({n: {$lt: 9}})", `xrr:uniqueRef "$.n"`, "{$.n}")), source, sample,
		"2 error: xrr:uniqueRef $.n is not unique, so queries may give wrong answers; values recur in 1 record:\n"+
			`  "0" is in document 1 and in document 5001 (people.jsonl:5001)`)
	if source.reads != 1 {
		t.Errorf("the collection was read %d times", source.reads)
	}
}

func TestCancellationIsNoFinding(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	found, err := check.Source(ctx, load(t, triplesMap(all, "", "{$._id}")), folder(t, map[string]string{"people.jsonl": people}), check.DefaultSample)
	if !errors.Is(err, context.Canceled) || found != nil {
		t.Errorf("got %v, %v", found, err)
	}
}

func TestOnAServer(t *testing.T) {
	uri, db := testenv.Mongo(t)
	for line := range strings.Lines(people) {
		must(db.Collection("people").InsertOne(t.Context(), bson.Raw(must(extjson.ParseValue([]byte(line))).Data)))
	}
	if err := db.CreateView(t.Context(), "view", "people", bson.A{}); err != nil {
		t.Fatal(err)
	}
	m := load(t,
		triplesMap("db.people.find({kind: 'a', gone: {$ne: 1}})", "", "{$.code}/{$.name}",
			`rr:parentTriplesMap <#2>; rr:joinCondition [ rr:child "$.tags[*]"; rr:parent "$.tags[*]" ]`),
		triplesMap(all, "", "{$._id}"),
		triplesMap(all, `rml:iterator "$.pets[:]"`, "{$.id}/{$.name}"),
		triplesMap(all, "", "{$.cdoe}"),
		triplesMap("db.view.find({kind: 'a'})", "", "{$.code}"),
		triplesMap("db.peolpe.find({})", "", "{$._id}"),
	)
	others := []string{
		`4 $.cdoe selects nothing in the 3 records: did you mean "code" for "cdoe"?`,
		fmt.Sprintf(`6 error: database %q has no collection "peolpe": did you mean "people"?`, db.Name()),
	}
	open := func() pipeline.Source {
		source := must(mongo.Open(t.Context(), uri))
		t.Cleanup(func() { source.Close(context.Background()) })
		return source
	}
	expect(t, m, open(), check.DefaultSample,
		others[0],
		"1 an index on code and name would speed up lookups of its subjects:\n  db.people.createIndex({code: 1, name: 1})",
		"1 an index on tags would speed up a join:\n  db.people.createIndex({tags: 1})",
		"1 an index on kind would speed up its filter:\n  db.people.createIndex({kind: 1})",
		"3 an index on pets.id would speed up lookups of its subjects:\n  db.people.createIndex({\"pets.id\": 1})",
		others[1],
	)
	for _, path := range []string{"name", "tags", "kind", "pets.id"} {
		must(db.Collection("people").Indexes().CreateOne(t.Context(), driver.IndexModel{Keys: bson.M{path: 1}}))
	}
	expect(t, m, open(), check.DefaultSample, others...)
}
