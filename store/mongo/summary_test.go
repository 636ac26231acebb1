package mongo

import (
	"slices"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/aggregation"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// weightsOf stores a document for each value, and returns the sorted weights that the summary sends.
func weightsOf(t *testing.T, summary *mongoql.Query, values bson.A) (weights []int64) {
	t.Helper()
	uri, db := testenv.Mongo(t)
	var documents []bson.M
	for _, value := range values {
		documents = append(documents, bson.M{"v": value})
	}
	if _, err := db.Collection("c").InsertMany(t.Context(), documents); err != nil {
		t.Fatal(err)
	}
	source, err := Open(t.Context(), uri)
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close(t.Context())
	parts, err := source.Split(t.Context(), pipeline.Request{Origin: mapping.Origin{Derived: summary}, Parallelism: 2})
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range parts {
		if err := part(t.Context(), func(batch pipeline.Documents) error {
			for _, raw := range batch.Raw {
				weight, _ := document.Of(raw).Field(mongoql.WeightField).Integer()
				weights = append(weights, weight)
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	}
	slices.Sort(weights)
	return weights
}

// A pipeline that the server refused would go unseen in the answers, since the fallback gives them too.
func TestSummaries(t *testing.T) {
	classes := func(role aggregation.Role, array string, set bool) *mongoql.Query {
		return aggregation.Classes{
			Collection: "c", Fields: []string{"v"}, Tests: []aggregation.Test{{Path: "v", Role: role}}, Array: array, Set: set,
			Partials: []aggregation.Partial{{Operator: "$max", Path: "v"}},
		}.Query()
	}
	top := func(count int64) *mongoql.Query {
		return aggregation.Top{Collection: "c", Fields: []string{"v"}, Required: []string{"v"}, Path: "v", Count: count}.Query()
	}
	tooLarge := classes(aggregation.Value, "", false)
	tooLarge.Pipeline = append(tooLarge.Pipeline, oneField("$set", bson.M{"v": bson.M{"$range": bson.A{0, 2_000_000}}}))
	for name, c := range map[string]struct {
		summary *mongoql.Query
		values  bson.A
		want    []int64
	}{
		"values":           {classes(aggregation.Value, "", false), bson.A{7, 7, 7, 7.0, 7.0, "7", bson.A{7}, bson.A{7}}, []int64{1, 1, 1, 2, 3}},
		"presence":         {classes(aggregation.Presence, "", false), bson.A{"a", "é", "b", 1, 2, nil}, []int64{1, 2, 3}},
		"malformed text":   {classes(aggregation.Presence, "", false), bson.A{"a", "\xff"}, []int64{1, 1}},
		"addends":          {classes(aggregation.Addend, "", false), bson.A{1, 2, 3, 0.5, 0.5, int64(1) << 40}, []int64{1, 1, 1, 3}},
		"extremes":         {classes(aggregation.Extreme, "", false), bson.A{1.5, 2.5, 0.0, "a", "b", "c"}, []int64{1, 2, 3}},
		"items":            {classes(aggregation.Value, "v", false), bson.A{bson.A{1, 1, 2}, bson.A{1}, bson.M{"a": 1}}, []int64{1, 1, 3}},
		"sets":             {classes(aggregation.Value, "v", true), bson.A{bson.A{1, 1, 2}, bson.A{1}, bson.A{1, "1"}}, []int64{1, 1, 2}},
		"a server's limit": {tooLarge, bson.A{7, 7}, []int64{1, 1}},
		"ties at the top":  {top(2), bson.A{1, 2, 2, 3, nil}, []int64{0, 0, 0}},
		"too few for it":   {top(3), bson.A{1, 2}, []int64{0, 0}},
	} {
		if got := weightsOf(t, c.summary, c.values); !slices.Equal(got, c.want) {
			t.Errorf("%s: got the weights %v, want %v", name, got, c.want)
		}
	}
}
