package mongo

import (
	"slices"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/aggregation"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

func TestThinning(t *testing.T) {
	const documents, items = 100, 100
	uri, db := testenv.Mongo(t)
	array := bson.A{bson.M{"n": 7.0}, bson.M{"n": bson.A{7}}, bson.M{"n": "7"}, bson.M{"n": "\xff"}, bson.M{}, nil}
	for n := range items {
		array = append(array, bson.M{"n": n, "text": strings.Repeat("x", 1000)})
	}
	if _, err := db.Collection("c").InsertMany(t.Context(), slices.Repeat([]bson.M{{"v": array}}, documents)); err != nil {
		t.Fatal(err)
	}
	source, err := Open(t.Context(), uri)
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close(t.Context())
	for name, c := range map[string]struct {
		test bson.M
		kept int
		pays bool
	}{
		"a value":    {bson.M{"$eq": 7}, 3, true},
		"a range":    {bson.M{"$gte": 10, "$lt": 15}, 6, true},
		"a pattern":  {bson.M{"$regex": "7"}, 3, true},
		"most items": {bson.M{"$gte": 10}, 93, false},
	} {
		origin := mapping.Origin{Derived: aggregation.Items{Collection: "c", Array: "v", Wanted: mongoql.Filter{mongoql.NewClause("v.n", c.test)}}.Query()}
		if description, err := source.Describe(t.Context(), origin); err != nil || description.Worthwhile != c.pays {
			t.Errorf("%s: worthwhile is %t: %v", name, description.Worthwhile, err)
		}
		parts, err := source.Split(t.Context(), pipeline.Request{Origin: origin})
		if err != nil {
			t.Fatal(err)
		}
		sent := 0
		err = parts[0](t.Context(), func(batch pipeline.Documents) error {
			for _, raw := range batch.Raw {
				sent += len(mongoql.ItemsOf(document.Of(raw).Field("v")))
			}
			return nil
		})
		if err != nil || sent != documents*c.kept {
			t.Errorf("%s: got %d items, want %d: %v", name, sent, documents*c.kept, err)
		}
	}
}
