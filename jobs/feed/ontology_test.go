package feed_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

func (r *rig) setOntology(text string) {
	r.config.Ontologies = []string{r.path("ontology.ttl")}
	check(r.t, os.WriteFile(r.config.Ontologies[0], []byte(text), 0o644))
}

// mapped returns the graph without reasoning.
func (r *rig) mapped() []rdf.Quad {
	defer func(ontologies []string) { r.config.Ontologies = ontologies }(r.config.Ontologies)
	r.config.Ontologies = nil
	return must(turtle.Parse(string(r.dump()), turtle.Options{Syntax: turtle.NQuads}))(r.t).Quads
}

func TestRandomWritesReplayToTheClosure(t *testing.T) {
	forSeeds(t, 6, func(t *testing.T, dice *rand.Rand) {
		collections, spare := random.Collections(dice), spareDocuments(dice)
		r := newMongoRig(t, randomMapping(dice, collections))
		decode := func(text string) (document bson.D) {
			check(t, bson.UnmarshalExtJSON([]byte(text), false, &document))
			return document
		}
		for _, collection := range collections {
			check(t, r.db.CreateCollection(t.Context(), collection.Name))
			for _, text := range collection.Documents {
				if _, err := r.db.Collection(collection.Name).InsertOne(t.Context(), decode(text)); !mongo.IsDuplicateKeyError(err) {
					check(t, err)
				}
			}
		}
		var axioms random.Ontology
		for round := range 4 {
			mapped := r.mapped()
			if round%3 == 0 {
				axioms = random.NewOntology(dice, mapped, dice.IntN(2) == 0)
				r.setOntology(axioms.Text)
			}
			must(r.tryOnce())(t)
			var closure strings.Builder
			for _, q := range reference.Chase(slices.Concat(mapped, axioms.Assertions), axioms.Rules, 3) {
				if !reference.IsUnnamed(q.Subject) && !reference.IsUnnamed(q.Object) {
					closure.WriteString(q.String() + "\n")
				}
			}
			if err := r.replayed().Equals([]byte(closure.String())); err != nil {
				t.Fatalf("round %d: %v\n%s", round, err, axioms.Text)
			}
			for range 8 {
				collection := pick(dice, collections)
				id := decode(pick(dice, slices.Concat(collection.Documents, spare[:2])))[:1]
				writeRandomly(t, dice, r.db.Collection(collection.Name), id, decode(pick(dice, spare))[1:])
			}
		}
	})
}

func TestAnEntailedQuadOutlivesAllButItsLastPremise(t *testing.T) {
	r := newMongoRig(t, prefixes+`<#M> xrr:logicalSource [ xrr:query "db.c.find({})" ] ; rr:subjectMap [ rr:template "http://example.org/{$._id}" ] ;
		rr:predicateObjectMap [ rr:predicate ex:boss ; rr:objectMap [ rr:template "http://example.org/{$.boss}" ] ] .`)
	r.setOntology(prefixes + `ex:boss <http://www.w3.org/2000/01/rdf-schema#range> ex:Boss .`)
	typing := "<9> <" + rdf.Type + "> <Boss>"
	r.insert("c", "{'_id': 1, 'boss': 9}", "{'_id': 2, 'boss': 9}")
	r.expect("A <1> <boss> <9>", "A <2> <boss> <9>", "A "+typing)
	r.remove("c", "1")
	r.expect("D <1> <boss> <9>")
	r.remove("c", "2")
	r.expect("D <2> <boss> <9>", "D "+typing)
}
