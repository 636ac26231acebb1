package feed_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

// newShardedRig has the people of the zones below 10 on one shard, and the others on the second.
func newShardedRig(t *testing.T, mapping string) *rig {
	testenv.NeedShards(t)
	// A shard takes part in one migration at a time, so these tests do not run in parallel.
	uri, db := testenv.Mongo(t)
	r := newRig(t, uri, mapping)
	r.db = db
	testenv.Shard(t, r.db.Collection("people"), bson.M{"zone": 1})
	r.administerPeople("split", "'middle': {'zone': 10}")
	r.moveZone(0, mongod.Shards[0], true)
	r.moveZone(10, mongod.Shards[1], true)
	return r
}

func (r *rig) administerPeople(command, fields string) {
	r.t.Helper()
	text := fmt.Sprintf("{'%s': '%s.people', %s}", command, r.db.Name(), fields)
	check(r.t, r.db.Client().Database("admin").RunCommand(r.t.Context(), parse(r.t, text)).Err())
}

// moveZone leaves orphaned documents on the old shard, unless it is to clean up.
func (r *rig) moveZone(zone int, shard string, cleanUp bool) {
	r.t.Helper()
	r.administerPeople("moveChunk", fmt.Sprintf("'find': {'zone': %d}, 'to': '%s', '_waitForDelete': %t", zone, shard, cleanUp))
}

func TestShardsThatTradeDocuments(t *testing.T) {
	r := newShardedRig(t, namesOf("db.people.find({})"))
	people := r.db.Collection("people")
	r.insert("people", "{'_id': 1, 'zone': 1, 'name': 'a'}", "{'_id': 2, 'zone': 11, 'name': 'b'}", "{'_id': 3, 'zone': 12, 'name': 'c'}")
	r.expect(`A <1> <name> "a"`, `A <2> <name> "b"`, `A <3> <name> "c"`)

	// The server reports a move to another shard as a delete and an insert, in either order.
	must(people.UpdateOne(t.Context(), bson.M{"_id": 1, "zone": 1}, bson.M{"$set": bson.M{"zone": 13, "name": "x"}}))(t)
	must(people.UpdateOne(t.Context(), bson.M{"_id": 2, "zone": 11}, bson.M{"$set": bson.M{"zone": 2, "name": "y"}}))(t)
	r.expect(`D <1> <name> "a"`, `A <1> <name> "x"`, `D <2> <name> "b"`, `A <2> <name> "y"`)

	// An update is looked up by the shard key that it had, which finds nothing once the key has changed.
	r.update("people", "3", "{'$set': {'name': 'z'}}")
	must(people.UpdateOne(t.Context(), bson.M{"_id": 3, "zone": 12}, bson.M{"$set": bson.M{"zone": 14}}))(t)
	r.expect(`D <3> <name> "c"`, `A <3> <name> "z"`)

	r.moveZone(10, mongod.Shards[0], false)
	r.expect()
	r.remove("people", "3")
	r.expect(`D <3> <name> "z"`)
}

func TestShardsUnderManyMoves(t *testing.T) {
	r := newShardedRig(t, namesOf("db.people.find({})"))
	people := r.db.Collection("people")
	const count = 40
	for id := range count {
		must(people.InsertOne(t.Context(), bson.M{"_id": id, "zone": id % 2 * 10, "name": "a"}))(t)
	}
	r.once()
	for id := range count {
		must(people.UpdateOne(t.Context(), bson.M{"_id": id, "zone": id % 2 * 10}, bson.M{"$set": bson.M{"zone": 10 - id%2*10}}))(t)
	}
	r.once()
	if patches := r.replayed().Patches; len(patches) != 1 {
		t.Errorf("moves that change no name gave %q", patches[1:])
	}
}

func TestShardsWithOneIDOnBoth(t *testing.T) {
	r := newShardedRig(t, strings.Replace(namesOf("db.people.find({})"), `"$.name" ] ]`,
		`"$.name" ] ], [ rr:predicate ex:zone ; rr:objectMap [ xrr:reference "$.zone" ] ]`, 1))
	r.insert("people", "{'_id': 1, 'zone': 1, 'name': 'a'}", "{'_id': 1, 'zone': 11, 'name': 'a'}", "{'_id': 2, 'zone': 2, 'name': 'b'}",
		"{'_id': 2, 'zone': 12, 'name': 'c'}")
	if dump := r.dump(); bytes.Count(dump, []byte("\n")) != 7 {
		t.Errorf("want 3 names and 4 zones, got\n%s", dump)
	}
	graph := must(jobs.Open(t.Context(), r.config))(t)
	defer graph.Close()
	var out bytes.Buffer
	query := jobs.Query{Text: "SELECT ?n ?z { ?s <http://example.org/name> ?n; <http://example.org/zone> ?z } ORDER BY ?n ?z"}
	must(graph.QueryTo(t.Context(), query, jobs.Output{Writer: &out, Format: "csv"}))(t)
	if got, want := strings.Join(strings.Fields(out.String()), " "), "n,z a,1 a,11 b,2 b,12 c,2 c,12"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
