package aggregation

// A plain $sort with $limit would lose answers: the engine may drop a document that the server let through, and it
// breaks ties by terms. So the server takes the first documents that are sure to give a row, and then sends all that
// sort no later than the last of those. Both steps walk an index. If too few are sure, it sends none, and the
// source turns to the fallback.

import (
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// Top asks for at least the documents that give the first Count rows in the order of a path's values.
type Top struct {
	Collection string
	Filter     mongoql.Filter
	// Fields are the top-level fields that are sent.
	Fields []string
	// Required are the dotted paths that must give terms for a document that matches Filter to give a row.
	Required   []string
	Path       string
	Descending bool
	Count      int64
}

// Query returns the pipeline.
func (t Top) Query() *mongoql.Query {
	direction, last, noLater := 1, "$max", "$lte"
	if t.Descending {
		direction, last, noLater = -1, "$min", "$gte"
	}
	ordered := mongoql.And(t.Filter, mongoql.Filter{mongoql.NewClause(t.Path, bson.M{"$ne": nil})})
	var sure []expression
	for _, path := range t.Required {
		sure = append(sure, call("$or", hasType("$"+path, soundTypes...), isText("$"+path)))
	}
	pipeline := slices.Concat(matching(ordered), []bson.Raw{
		stage("$sort", bson.M{t.Path: direction}),
		stage("$match", bson.M{"$expr": call("$and", sure...)}),
		stage("$limit", t.Count),
		stage("$group", bson.D{{Key: "_id", Value: nil}, {Key: "last", Value: bson.M{last: "$" + t.Path}}, {Key: "found", Value: bson.M{"$sum": 1}}}),
		stage("$match", bson.M{"found": t.Count}),
		stage("$lookup", bson.D{
			{Key: "from", Value: t.Collection}, {Key: "let", Value: bson.M{"last": "$last"}}, {Key: "as", Value: "document"},
			{Key: "pipeline", Value: append(matching(ordered), stage("$match", bson.M{"$expr": call(noLater, "$"+t.Path, "$$last")}), keeping(t.Fields))},
		}),
		stage("$unwind", "$document"),
		stage("$replaceWith", "$document"),
	})
	return &mongoql.Query{
		Collection: t.Collection, Filter: t.Filter, Pipeline: pipeline,
		Summary: &mongoql.Summary{Fallback: append(matching(t.Filter), keeping(t.Fields)), Fields: t.Fields, Top: t.Count, SortedBy: t.Path},
	}
}
