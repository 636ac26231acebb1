package bsbm

import (
	"iter"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

// Tables returns the relational layout: the benchmark's ten tables, each after those that it refers to.
func (d *Data) Tables() []dataset.Table {
	return []dataset.Table{
		productType.table(upTo(d.types(), d.productType)), feature.table(upTo(d.features(), d.feature)),
		producer.table(upTo(d.producers, d.producer)), vendor.table(upTo(d.vendors, d.vendor)),
		person.table(upTo(d.persons, d.person)), product.table(upTo(d.products, d.product)),
		offer.table(d.ofProducts(d.firstOffer, d.offer)), review.table(d.ofProducts(d.firstReview, d.review)),
		d.pairs(productType, func(nr int32) []int32 { types, _ := d.classify(nr); return types }),
		d.pairs(feature, func(nr int32) []int32 { _, features := d.classify(nr); return features }),
	}
}

func (e *entity) table(rows iter.Seq[row]) dataset.Table {
	table := dataset.Table{Name: e.name, Key: []string{"nr"}, Rows: rows}
	for _, c := range e.columns {
		table.Columns = append(table.Columns, c.Column)
	}
	return table
}

func upTo[T any](count int32, build func(nr int32) T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for nr := int32(1); nr <= count && yield(build(nr)); nr++ {
		}
	}
}

func (d *Data) ofProducts(first []int32, build func(nr, product int32) row) iter.Seq[row] {
	return func(yield func(row) bool) {
		for p := int32(1); p <= d.products; p++ {
			for nr := first[p]; nr < first[p+1]; nr++ {
				if !yield(build(nr, p)) {
					return
				}
			}
		}
	}
}

// pairs returns the table that relates products to another entity.
func (d *Data) pairs(other *entity, of func(product int32) []int32) dataset.Table {
	rows := func(yield func(row) bool) {
		for p := int32(1); p <= d.products; p++ {
			for _, nr := range of(p) {
				if !yield(row{p, nr}) {
					return
				}
			}
		}
	}
	return dataset.Table{Name: other.name + "product", Key: []string{"product", other.name}, Rows: rows, Columns: []dataset.Column{
		{Name: "product", References: product.name}, {Name: other.name, Indexed: true, References: other.name},
	}}
}

// Collections returns the nested layout. A document of "product" holds its producer, its offers with their vendors,
// its reviews with their authors, and the numbers of its types and features, which have a collection each.
// The documents are not flat, so dataset.Lines is their only format.
func (d *Data) Collections() []dataset.Collection {
	flat := func(e *entity, count int32, build func(int32) row) dataset.Collection {
		documents := upTo(count, func(nr int32) bson.D { return e.document(build(nr)) })
		return dataset.Collection{Name: e.name, Indexes: []string{"nr"}, Documents: documents}
	}
	return []dataset.Collection{
		{
			Name: product.name, Documents: upTo(d.products, d.nested),
			Indexes: []string{
				"nr", "types", "features", "producer.nr", "offers.nr", "offers.vendor.nr", "reviews.nr", "reviews.person.nr",
				// These hold whole IRIs, so a query for what points to a resource looks in them too.
				"producer.homepage", "offers.offerwebpage", "offers.vendor.homepage",
			},
		},
		flat(productType, d.types(), d.productType), flat(feature, d.features(), d.feature),
	}
}

func (e *entity) document(r row) (document bson.D) {
	for i, value := range r {
		if value != nil {
			document = append(document, bson.E{Key: e.columns[i].Name, Value: value})
		}
	}
	return document
}

// embedding returns a row's document with the document of another entity in place of its number.
func (e *entity) embedding(r row, inner *entity, build func(int32) row) bson.D {
	at := e.index(inner.name)
	r[at] = inner.document(build(r[at].(int32)))
	return slices.DeleteFunc(e.document(r), func(field bson.E) bool { return field.Key == product.name })
}

func (d *Data) nested(nr int32) bson.D {
	var offers, reviews []bson.D
	for i := d.firstOffer[nr]; i < d.firstOffer[nr+1]; i++ {
		offers = append(offers, offer.embedding(d.offer(i, nr), vendor, d.vendor))
	}
	for i := d.firstReview[nr]; i < d.firstReview[nr+1]; i++ {
		reviews = append(reviews, review.embedding(d.review(i, nr), person, d.person))
	}
	types, features := d.classify(nr)
	return append(product.embedding(d.product(nr), producer, d.producer),
		bson.E{Key: "types", Value: types}, bson.E{Key: "features", Value: features},
		bson.E{Key: "offers", Value: offers}, bson.E{Key: "reviews", Value: reviews})
}

// Products returns their number.
func (d *Data) Products() int { return int(d.products) }
