package feed_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/replay"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

// forSeeds runs a property for some seeds, or for as many as QUADRILLE_TEST_FEED_SEEDS says.
func forSeeds(t *testing.T, seeds int, property func(*testing.T, *rand.Rand)) {
	if more, err := strconv.Atoi(os.Getenv("QUADRILLE_TEST_FEED_SEEDS")); err == nil {
		seeds = more
	}
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(seed, 6))) })
	}
}

// randomMapping leaves out the declared keys, which random writes would make untrue.
func randomMapping(r *rand.Rand, collections []random.Collection) string {
	return strings.ReplaceAll(random.Mapping(r, collections), "xrr:uniqueRef", "<http://www.w3.org/2000/01/rdf-schema#comment>")
}

// spareDocuments returns documents of the kind that the random mappings read.
func spareDocuments(r *rand.Rand) (documents []string) {
	for len(documents) < 30 {
		for _, collection := range random.Collections(r) {
			documents = append(documents, collection.Documents...)
		}
	}
	return documents
}

func pick[T any](r *rand.Rand, items []T) T { return items[r.IntN(len(items))] }

func TestRandomWritesReplayToTheDump(t *testing.T) {
	forSeeds(t, 10, func(t *testing.T, dice *rand.Rand) {
		collections := random.Collections(dice)
		r := newMongoRig(t, randomMapping(dice, collections))
		r.config.Tuning.BatchSize = pick(dice, []int{0, 1, 3})
		r.options.Outputs = append(r.options.Outputs, r.path("deltas")+"/")
		decode := func(text string) (document bson.D) {
			check(t, bson.UnmarshalExtJSON([]byte(text), false, &document))
			return document
		}
		spare := spareDocuments(dice)
		for _, collection := range collections {
			r.do("{'create': '" + collection.Name + "'}")
			testenv.Spread(t, r.db.Collection(collection.Name))
			if dice.IntN(3) == 0 && testenv.MongoSince(t, r.db, 6, 0) {
				r.do("{'collMod': '" + collection.Name + "', 'changeStreamPreAndPostImages': {'enabled': true}}")
			}
			for _, text := range collection.Documents {
				if _, err := r.db.Collection(collection.Name).InsertOne(t.Context(), decode(text)); !mongo.IsDuplicateKeyError(err) {
					check(t, err)
				}
			}
		}
		for round := range 5 {
			r.once()
			for range 1 + dice.IntN(12) {
				collection := pick(dice, collections)
				id, other := decode(pick(dice, slices.Concat(collection.Documents, spare[:2])))[:1], decode(pick(dice, spare))[1:]
				writeRandomly(t, dice, r.db.Collection(collection.Name), id, other)
			}
			if round == 2 && dice.IntN(2) == 0 {
				r.setMapping(randomMapping(dice, collections))
			}
		}
		r.once()
		check(t, must(replay.Parquet(r.path("deltas")))(t).Equals(r.dump()))
	})
}

func writeRandomly(t *testing.T, dice *rand.Rand, collection *mongo.Collection, id, fields bson.D) {
	// An update would take a name with a dot for a path.
	settable := slices.DeleteFunc(slices.Clone(fields), func(field bson.E) bool { return field.Key == "" || strings.ContainsAny(field.Key, ".$") })
	switch field := (bson.D{pick(dice, settable)}); dice.IntN(6) {
	case 0:
		must(collection.DeleteOne(t.Context(), id))(t)
	case 1, 2:
		must(collection.ReplaceOne(t.Context(), id, fields, options.Replace().SetUpsert(true)))(t)
	case 3:
		must(collection.UpdateOne(t.Context(), id, bson.M{"$unset": field}))(t)
	case 4:
		must(collection.UpdateMany(t.Context(), bson.M{"kind": "q"}, bson.M{"$set": field}))(t)
	default:
		must(collection.UpdateOne(t.Context(), id, bson.M{"$set": field}))(t)
	}
}

// A scan's patches are the bare difference of two dumps, also when the mapping changes.
func TestRandomFilesGiveOnlyTheDifference(t *testing.T) {
	forSeeds(t, 25, func(t *testing.T, dice *rand.Rand) {
		t.Parallel()
		collections, spare, folder := random.Collections(dice), spareDocuments(dice), t.TempDir()
		r := newRig(t, folder, randomMapping(dice, collections))
		r.config.Tuning.BatchSize = pick(dice, []int{0, 1, 3})
		for range 4 {
			for i, collection := range collections {
				kept := slices.DeleteFunc(slices.Clone(collection.Documents), func(string) bool { return dice.IntN(5) == 0 })
				collections[i].Documents = append(kept, pick(dice, spare), pick(dice, spare))
				check(t, os.WriteFile(filepath.Join(folder, collection.Name+".jsonl"), []byte(strings.Join(collections[i].Documents, "\n")), 0o644))
			}
			if dice.IntN(4) == 0 {
				r.setMapping(randomMapping(dice, collections))
			}
			r.once()
			touched := map[string]bool{}
			for _, line := range r.news() {
				if touched[line[2:]] {
					t.Fatalf("one scan both adds and deletes %s", line[2:])
				}
				touched[line[2:]] = true
			}
		}
	})
}
