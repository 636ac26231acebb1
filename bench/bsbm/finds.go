package bsbm

// The explore queries as one would write them for Collections by hand: the fewest round trips, the narrowest
// projections, sorting and limits on the server, and raw BSON on the client.

import (
	"cmp"
	"context"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// Row has a value for each variable of a SELECT query, with a resource's number in place of its IRI.
// For a graph, it has the object of one triple.
type Row = []document.Value

// Find answers the query from Collections, with finds that are written by hand.
func (q Query) Find(ctx context.Context, db *mongo.Database) ([]Row, error) {
	f := &finder{ctx: ctx, db: db, is: q.parameters}
	rows := finds[q.Name](f)
	return rows, f.err
}

// finder keeps the first error, after which it finds nothing.
type finder struct {
	ctx context.Context
	db  *mongo.Database
	is  map[string]any
	err error
}

var finds = map[string]func(*finder) []Row{
	"q1": (*finder).byFeatures, "q2": (*finder).details, "q3": (*finder).lackingFeature, "q4": (*finder).byEitherFeature,
	"q5": (*finder).similar, "q6": (*finder).byWord, "q7": (*finder).offersAndReviews, "q8": (*finder).englishReviews,
	"q9": (*finder).reviewer, "q10": (*finder).cheapOffers, "q11": (*finder).offerProperties, "q12": (*finder).export,
}

func (f *finder) find(e *entity, filter bson.M, settings *options.FindOptionsBuilder, fields ...string) (docs []document.Value) {
	projection := bson.D{{Key: "_id", Value: 0}}
	for _, field := range fields {
		projection = append(projection, bson.E{Key: field, Value: 1})
	}
	cursor, err := f.db.Collection(e.name).Find(f.ctx, filter, settings.SetProjection(projection).SetBatchSize(10_000))
	if f.err = cmp.Or(f.err, err); f.err != nil {
		return nil
	}
	for cursor.Next(f.ctx) {
		docs = append(docs, document.Of(cursor.Current))
	}
	f.err = cursor.Err()
	return docs
}

func (f *finder) one(path, parameter string, fields ...string) document.Value {
	docs := f.find(product, bson.M{path: f.is[parameter]}, options.Find().SetLimit(1), fields...)
	return append(docs, document.Value{})[0]
}

func (f *finder) list(filter bson.M, settings *options.FindOptionsBuilder, more ...string) (rows []Row) {
	fields := append([]string{"nr", "label"}, more...)
	for _, doc := range f.find(product, filter, settings, fields...) {
		rows = append(rows, pick(doc, fields...))
	}
	return rows
}

func firstLabels(count int64) *options.FindOptionsBuilder {
	return options.Find().SetSort(bson.M{"label": 1}).SetLimit(count)
}

func pick(doc document.Value, fields ...string) (row Row) {
	for _, field := range fields {
		row = append(row, doc.Field(field))
	}
	return row
}

func isText(v document.Value, text string) bool {
	return !v.IsAbsent() && string(v.StringBytes()) == text
}

func (f *finder) byFeatures() []Row {
	return f.list(bson.M{
		"types": f.is["type"], "features": bson.M{"$all": bson.A{f.is["feature1"], f.is["feature2"]}}, "propertynum1": bson.M{"$gt": f.is["x"]},
	}, firstLabels(10))
}

func (f *finder) details() (rows []Row) {
	own := []string{"propertytex1", "propertytex2", "propertytex3", "propertynum1", "propertynum2", "propertytex4", "propertytex5", "propertynum4"}
	p := f.one("nr", "product", append(own, "label", "comment", "producer.label", "features")...)
	for _, found := range f.find(feature, bson.M{"nr": bson.M{"$in": p.Field("features").Raw()}}, options.Find(), "label") {
		rows = append(rows, slices.Concat(pick(p, "label", "comment"), pick(p.Field("producer"), "label"), pick(found, "label"), pick(p, own...)))
	}
	return rows
}

func (f *finder) lackingFeature() []Row {
	return f.list(bson.M{
		"types": f.is["type"], "features": bson.M{"$eq": f.is["feature1"], "$ne": f.is["feature2"]},
		"propertynum1": bson.M{"$gt": f.is["x"]}, "propertynum3": bson.M{"$lt": f.is["y"]},
	}, firstLabels(10))
}

func (f *finder) byEitherFeature() []Row {
	return f.list(bson.M{"types": f.is["type"], "features": f.is["feature1"], "$or": bson.A{
		bson.M{"features": f.is["feature2"], "propertynum1": bson.M{"$gt": f.is["x"]}},
		bson.M{"features": f.is["feature3"], "propertynum2": bson.M{"$gt": f.is["y"]}},
	}}, firstLabels(10).SetSkip(5), "propertytex1")
}

// similar does without the index on features, since nearly all products share one of the root type's.
func (f *finder) similar() []Row {
	own := f.one("nr", "product", "features", "propertynum1", "propertynum2")
	around := func(field string, distance int64) bson.M {
		middle, _ := own.Field(field).Integer()
		return bson.M{"$gt": middle - distance, "$lt": middle + distance}
	}
	return f.list(bson.M{
		"nr": bson.M{"$ne": f.is["product"]}, "features": bson.M{"$in": own.Field("features").Raw()},
		"propertynum1": around("propertynum1", 120), "propertynum2": around("propertynum2", 170),
	}, firstLabels(5).SetHint(bson.M{"$natural": 1}))
}

func (f *finder) byWord() []Row {
	return f.list(bson.M{"label": bson.M{"$regex": f.is["word"]}}, options.Find())
}

// validOffers returns a product's offers that are still valid, and come from a country.
func (f *finder) validOffers(p document.Value, country string) []document.Value {
	return slices.DeleteFunc(mongoql.ItemsOf(p.Field("offers")), func(o document.Value) bool {
		return !isText(o.Field("vendor").Field("country"), country) || !o.Field("validto").Raw().Time().After(f.is["today"].(time.Time))
	})
}

func (f *finder) offersAndReviews() (rows []Row) {
	p := f.one("nr", "product", "label", "offers.nr", "offers.price", "offers.validto", "offers.vendor.nr", "offers.vendor.label",
		"offers.vendor.country", "reviews.nr", "reviews.title", "reviews.person.nr", "reviews.person.name", "reviews.rating1", "reviews.rating2")
	offers := f.validOffers(p, "DE")
	if len(offers) == 0 {
		offers = []document.Value{{}}
	}
	for _, o := range offers {
		for _, r := range mongoql.ItemsOf(p.Field("reviews")) {
			rows = append(rows, slices.Concat(pick(p, "label"), pick(o, "nr", "price"), pick(o.Field("vendor"), "nr", "label"),
				pick(r, "nr", "title"), pick(r.Field("person"), "nr", "name"), pick(r, "rating1", "rating2")))
		}
	}
	return rows
}

func (f *finder) englishReviews() (rows []Row) {
	for _, r := range mongoql.ItemsOf(f.one("nr", "product", "reviews").Field("reviews")) {
		if isText(r.Field("language"), "en") {
			rows = append(rows, slices.Concat(pick(r, "title", "text", "reviewdate"), pick(r.Field("person"), "nr", "name"),
				pick(r, "rating1", "rating2", "rating3", "rating4")))
		}
	}
	slices.SortFunc(rows, func(a, b Row) int { return b[2].Raw().Time().Compare(a[2].Raw().Time()) })
	return rows[:min(len(rows), 20)]
}

func (f *finder) reviewer() (rows []Row) {
	for _, r := range mongoql.ItemsOf(f.one("reviews.nr", "review", "reviews.$").Field("reviews")) {
		objects := append(pick(r.Field("person"), "name", "mbox_sha1sum", "country", "publisher", "publishdate"), mongoql.ValueOf("Person"))
		rows = slices.Collect(slices.Chunk(objects, 1))
	}
	return rows
}

func (f *finder) cheapOffers() (rows []Row) {
	p := f.one("nr", "product", "offers.nr", "offers.price", "offers.validto", "offers.deliverydays", "offers.vendor.country")
	for _, o := range f.validOffers(p, "US") {
		if days, _ := o.Field("deliverydays").Integer(); days <= 3 {
			rows = append(rows, pick(o, "nr", "price"))
		}
	}
	slices.SortFunc(rows, func(a, b Row) int { return cmp.Compare(a[1].Raw().Double(), b[1].Raw().Double()) })
	return rows[:min(len(rows), 10)]
}

// offerProperties knows what the mapping does not say: that no web page is an offer, so that nothing points to one.
func (f *finder) offerProperties() (rows []Row) {
	p := f.one("offers.nr", "offer", "nr", "offers.$")
	for _, o := range mongoql.ItemsOf(p.Field("offers")) {
		add := func(property string, value document.Value) {
			rows = append(rows, Row{mongoql.ValueOf(property), value, {}})
		}
		add("type", mongoql.ValueOf("Offer"))
		add("product", p.Field("nr"))
		add("vendor", o.Field("vendor").Field("nr"))
		for property, field := range offerFields {
			add(property, o.Field(field))
		}
	}
	return rows
}

var offerFields = map[string]string{
	"price": "price", "validFrom": "validfrom", "validTo": "validto", "deliveryDays": "deliverydays",
	"offerWebpage": "offerwebpage", "publisher": "publisher", "date": "publishdate",
}

func (f *finder) export() (rows []Row) {
	p := f.one("offers.nr", "offer", "nr", "label", "offers.$")
	for _, o := range mongoql.ItemsOf(p.Field("offers")) {
		objects := slices.Concat(pick(p, "nr", "label"), pick(o.Field("vendor"), "label", "homepage"), pick(o, "offerwebpage", "price", "deliverydays", "validto"))
		rows = slices.Collect(slices.Chunk(objects, 1))
	}
	return rows
}
