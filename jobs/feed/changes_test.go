package feed_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

func TestEachKindOfWrite(t *testing.T) {
	r := newMongoRig(t, exampleMapping(t))
	r.do("{'create': 'teams'}")
	r.insert("people", "{'_id': 1, 'name': 'Ann', 'city': 'Oslo', 'team': 7}")
	const oslo = `_:bcity_20Oslo <name> "Oslo"@en <places>`
	r.expect(`A <person/1> <name> "Ann"`, "A "+oslo)

	r.insert("people", "{'_id': 2, 'name': 'Bob', 'city': 'Oslo', 'team': '7'}")
	if summary := r.expect(`A <person/2> <name> "Bob"`); summary.Events != 1 || summary.Documents != 0 {
		t.Errorf("one insert gave %+v", summary)
	}
	r.update("people", "1", "{'$set': {'name': 'Anne'}}")
	r.expect(`D <person/1> <name> "Ann"`, `A <person/1> <name> "Anne"`)
	r.update("people", "1", "{'$set': {'unmapped': 1}}")
	r.expect()
	r.update("people", "1", "{'_id': 1.0, 'name': 'Anne', 'team': 7}")
	r.expect()
	r.update("people", "2", "{'$set': {'hidden': true}}")
	r.expect(`D <person/2> <name> "Bob"`)
	r.update("people", "2", "{'$unset': {'hidden': 1, 'city': 1}}")
	r.expect(`A <person/2> <name> "Bob"`, "D "+oslo)

	const isTeam = " <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <Team>"
	r.insert("teams", "{'_id': 1, 'code': 7.0, 'name': 'red'}")
	r.expect("A <team/red>"+isTeam, "A <person/1> <team> <team/red>", "A <person/2> <team> <team/red>")
	r.update("teams", "1", "{'$set': {'name': 'blue'}}")
	r.remove("people", "1")
	r.once()
	r.news()
	r.update("teams", "1", "{'$set': {'code': 8}}")
	r.expect("D <person/2> <team> <team/blue>")
	r.update("people", "2", "{'$set': {'team': 8}}")
	r.expect("A <person/2> <team> <team/blue>")
	r.remove("teams", "1")
	r.expect("D <team/blue>"+isTeam, "D <person/2> <team> <team/blue>")
}

func TestTransactionLargerThanAReplyIsOnePatch(t *testing.T) {
	r := newMongoRig(t, namesOf("db.people.find({})"))
	r.do("{'create': 'people'}")
	r.expect()
	const size = 9000
	documents := make([]bson.M, size)
	for i := range documents {
		documents[i] = bson.M{"_id": i, "name": "n"}
	}
	r.insert("people", "{'_id': 'before'}")
	session := must(r.db.Client().StartSession())(t)
	defer session.EndSession(t.Context())
	must(session.WithTransaction(t.Context(), func(ctx context.Context) (any, error) {
		return r.db.Collection("people").InsertMany(ctx, documents)
	}))(t)
	r.once()
	if patches := r.replayed().Patches; len(patches) != 1 || len(patches[0]) != size {
		t.Errorf("%d patches, the first of %d lines", len(patches), len(patches[0]))
	}
}

func TestDocumentThatIsGoneBeforeItsLookup(t *testing.T) {
	for _, images := range []bool{false, true} {
		t.Run(fmt.Sprint("post-images ", images), func(t *testing.T) {
			r := newMongoRig(t, namesOf("db.people.find({})"))
			r.insert("people", "{'_id': 1, 'name': 'a'}", "{'_id': 2, 'name': 'b'}")
			r.expect(`A <1> <name> "a"`, `A <2> <name> "b"`)
			r.update("people", "1", "{'$set': {'name': 'x'}}")
			r.update("people", "2", "{'$set': {'name': 'y'}}")
			r.remove("people", "1")
			if images {
				testenv.NeedMongo(t, r.db, 6, 0)
				// The updates above have no images, so the feed must look them up itself.
				r.do("{'collMod': 'people', 'changeStreamPreAndPostImages': {'enabled': true}}")
			}
			r.expect(`D <1> <name> "a"`, `D <2> <name> "b"`, `A <2> <name> "y"`)
		})
	}
}

func TestFilterThatOnlyTheServerCanEvaluate(t *testing.T) {
	r := newMongoRig(t, namesOf(`db.people.find({$text: {$search: "keep"}})`))
	r.insert("people", "{'_id': 1, 'name': 'a', 'note': 'keep'}", "{'_id': 2, 'name': 'b', 'note': 'no'}")
	r.do("{'createIndexes': 'people', 'indexes': [{'name': 'note', 'key': {'note': 'text'}}]}")
	r.expect(`A <1> <name> "a"`)
	r.update("people", "1", "{'$set': {'note': 'drop'}}")
	r.update("people", "2", "{'$set': {'note': 'keeping'}}")
	r.expect(`D <1> <name> "a"`, `A <2> <name> "b"`)
	if scans := strings.Count(strings.Join(r.log, "\n"), "scanning"); scans != 1 {
		t.Errorf("the log has %d scans: %q", scans, r.log)
	}
}

func TestEventsNearTheSizeLimit(t *testing.T) {
	r := newMongoRig(t, namesOf("db.people.find({})"))
	id := strings.Repeat("k", 20_000)
	people := r.db.Collection("people")
	must(people.InsertOne(t.Context(), bson.M{"_id": id, "name": "a"}))(t)
	r.once()
	// The document is just below 16 MB, and its event, which has the _id twice more, is above.
	padding := strings.Repeat("x", 16<<20-len(id)-100)
	must(people.UpdateByID(t.Context(), id, bson.M{"$set": bson.M{"name": "b", "padding": padding}}))(t)
	r.insert("people", "{'_id': 2, 'name': 'c'}")
	if summary := r.once(); summary.Added != 2 || summary.Deleted != 1 || summary.Documents != 0 {
		t.Errorf("got %+v", summary)
	}
}

func TestLargeBatchesAreCutBetweenChanges(t *testing.T) {
	r := newMongoRig(t, prefixes+`<#M> xrr:logicalSource [ xrr:query "db.people.find({})" ] ;
		rr:subjectMap [ rr:template "http://example.org/{$._id}" ] ;
		rr:predicateObjectMap [ rr:predicateMap [ rr:template "http://example.org/{$.p.*}" ] ; rr:objectMap [ xrr:reference "$.text" ] ] .`)
	document := func(id int) bson.M {
		return bson.M{"_id": id, "p": strings.Split("abcdefghijklmnopqr", ""), "text": strings.Repeat("x", 1<<20)}
	}
	must(r.db.Collection("people").InsertMany(t.Context(), []bson.M{document(1), document(2)}))(t)
	must(r.tryOnce())(t)
	must(r.db.Collection("people").DeleteOne(t.Context(), bson.M{"_id": 1}))(t)
	must(r.db.Collection("people").DeleteOne(t.Context(), bson.M{"_id": 2}))(t)
	if summary := r.once(); summary.Seq != 4 || summary.Deleted != 36 {
		t.Errorf("got %+v", summary)
	}
}
