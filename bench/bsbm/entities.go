package bsbm

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

// row has a value, or nil, for each column of an entity.
type row = []any

// entity is a class of resources and its table. The first column is the number, which is the key.
type entity struct {
	name, class string
	columns     []column
}

// column is a column and the property that it gives.
type column struct {
	dataset.Column
	property string
	// iri is the template of the object, with %s for the value. Without it the object is a literal.
	iri, datatype string
}

func literal(name string, t dataset.Type, property string) column {
	return column{Column: dataset.Column{Name: name, Type: t}, property: property}
}

func resource(name string, t dataset.Type, property, iri string) column {
	// A whole IRI may be any resource's, so a search for what points to one looks here.
	return column{Column: dataset.Column{Name: name, Type: t, Indexed: iri == "%s"}, property: property, iri: iri}
}

func link(name, property string, target *entity) column {
	return column{
		Column:   dataset.Column{Name: name, Indexed: true, References: target.name},
		property: property, iri: target.iri(),
	}
}

// numbered returns count columns that may be NULL, but for the first few.
func numbered(name string, t dataset.Type, property string, required, count int) (columns []column) {
	for i := 1; i <= count; i++ {
		c := literal(fmt.Sprint(name, i), t, fmt.Sprint(property, i))
		c.Nullable = i > required
		columns = append(columns, c)
	}
	return columns
}

const instances = "http://www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/instances/"

func (e *entity) iri() string { return instances + e.class + "/%s" }

func (e *entity) index(name string) int {
	return slices.IndexFunc(e.columns, func(c column) bool { return c.Name == name })
}

func newEntity(name, class, publisher string, columns ...[]column) *entity {
	return &entity{name, class, slices.Concat([]column{literal("nr", dataset.Integer, "")}, slices.Concat(columns...), []column{
		resource("publisher", dataset.Integer, "dc:publisher", instances+publisher+"/%s"), literal("publishdate", dataset.Date, "dc:date"),
	})}
}

var (
	described = []column{literal("label", dataset.Name, "rdfs:label"), literal("comment", dataset.Text, "rdfs:comment")}
	located   = []column{resource("country", dataset.Name, "bsbm:country", "http://downlode.org/rdf/iso-3166/countries#%s")}
	homepage  = []column{resource("homepage", dataset.Name, "foaf:homepage", "%s")}

	productType = newEntity("producttype", "ProductType", "StandardizationInstitution", described, []column{{
		Column: dataset.Column{Name: "parent", Nullable: true}, property: "rdfs:subClassOf", iri: instances + "ProductType/%s",
	}})
	feature  = newEntity("productfeature", "ProductFeature", "StandardizationInstitution", described)
	producer = newEntity("producer", "Producer", "Producer", described, homepage, located)
	vendor   = newEntity("vendor", "Vendor", "Vendor", described, homepage, located)
	person   = newEntity("person", "Reviewer", "RatingSite",
		[]column{literal("name", dataset.Name, "foaf:name"), literal("mbox_sha1sum", dataset.Name, "foaf:mbox_sha1sum")}, located)
	product = newEntity("product", "Product", "Producer", described, []column{link("producer", "bsbm:producer", producer)},
		numbered("propertynum", dataset.Integer, "bsbm:productPropertyNumeric", 3, 6),
		numbered("propertytex", dataset.Text, "bsbm:productPropertyTextual", 3, 6))
	offer = newEntity("offer", "Offer", "Vendor", []column{
		link("product", "bsbm:product", product), link("vendor", "bsbm:vendor", vendor),
		{Column: dataset.Column{Name: "price", Type: dataset.Double}, property: "bsbm:price", datatype: "bsbm:USD"},
		literal("validfrom", dataset.Instant, "bsbm:validFrom"), literal("validto", dataset.Instant, "bsbm:validTo"),
		literal("deliverydays", dataset.Integer, "bsbm:deliveryDays"), resource("offerwebpage", dataset.Name, "bsbm:offerWebpage", "%s"),
	})
	// The text of a review is mapped apart, since its language is in another column.
	review = newEntity("review", "Review", "RatingSite", []column{
		link("product", "bsbm:reviewFor", product), link("person", "rev:reviewer", person),
		literal("reviewdate", dataset.Instant, "bsbm:reviewDate"), literal("title", dataset.Text, "dc:title"),
		literal("text", dataset.Text, ""), literal("language", dataset.Name, ""),
	}, numbered("rating", dataset.Integer, "bsbm:rating", 0, 4))
)

// sometimes returns the value with a chance in percent, and otherwise nil.
func sometimes[T any](random *rand.Rand, percent int, value T) any {
	if random.IntN(100) >= percent {
		return nil
	}
	return value
}

func (d *Data) productType(nr int32) row {
	random := d.random(typeStream, nr)
	r := row{nr, d.sentence(random, 1, 3), d.sentence(random, 20, 50), nil, int32(1), daysAgo(random, 2900, 2950)}
	if nr > 1 {
		r[productType.index("parent")] = d.parents[nr]
	}
	return r
}

func (d *Data) feature(nr int32) row {
	random := d.random(featureStream, nr)
	return row{nr, d.sentence(random, 1, 3), d.sentence(random, 20, 50), int32(1), daysAgo(random, 2900, 2950)}
}

func (d *Data) producer(nr int32) row { return d.company(producerStream, "producer", nr) }
func (d *Data) vendor(nr int32) row   { return d.company(vendorStream, "vendor", nr) }

func (d *Data) company(s stream, kind string, nr int32) row {
	random := d.random(s, nr)
	page := fmt.Sprintf("http://www.%s%d.example/", kind, nr)
	return row{nr, d.sentence(random, 1, 3), d.sentence(random, 20, 50), page, country(random), nr, daysAgo(random, 0, 2800)}
}

func ratingSite(person int32) int32 { return person/500 + 1 }

func (d *Data) person(nr int32) row {
	random := d.random(personStream, nr)
	mailbox := fmt.Sprintf("%016x%016x%08x", random.Uint64(), random.Uint64(), random.Uint32())
	return row{nr, d.sentence(random, 1, 2), mailbox, country(random), ratingSite(nr), daysAgo(random, 0, 365)}
}

// optionalChances has, for each of three kinds of description, the chances of the properties 4, 5 and 6.
var optionalChances = [][3]int{{100, 100, 0}, {100, 100, 0}, {50, 25, 0}, {0, 25, 50}, {0, 25, 50}}

func (d *Data) product(nr int32) row {
	random, maker := d.random(productStream, nr), (nr-1)/productsPerProducer+1
	r := row{nr, d.sentence(random, 1, 3), d.sentence(random, 50, 150), maker}
	chances := append([]int{100, 100, 100}, optionalChances[random.IntN(len(optionalChances))][:]...)
	for _, chance := range chances {
		r = append(r, sometimes(random, chance, 1+max(bell(random, -1999, 1999), bell(random, 0, 400))))
	}
	for _, chance := range chances {
		r = append(r, sometimes(random, chance, d.sentence(random, 3, 15)))
	}
	return append(r, maker, daysAgo(random, 540, 2800))
}

// classify returns a product's types, from its leaf up to the root, and a quarter of the features of those types.
func (d *Data) classify(nr int32) (types, features []int32) {
	random := d.random(productStream, -nr)
	for t := bell(random, d.firstLeaf, d.types()); t > 0; t = d.parents[t] {
		types = append(types, t)
		for _, i := range random.Perm(featuresPerType)[:featuresPerType/4] {
			features = append(features, (t-1)*featuresPerType+int32(i)+1)
		}
	}
	return types, features
}

// partner picks a vendor or a person. A product's first ones take turns, so that nested documents mention them all.
func partner(random *rand.Rand, product int32, isFirst bool, count int32) int32 {
	if isFirst {
		return product%count + 1
	}
	return random.Int32N(count) + 1
}

func (d *Data) offer(nr, product int32) row {
	random := d.random(offerStream, nr)
	seller := partner(random, product, nr == d.firstOffer[product], d.vendors)
	published := daysAgo(random, 0, 97)
	return row{
		nr, product, seller, float64(500+random.IntN(999_500)) / 100,
		published.AddDate(0, 0, -random.IntN(91)), published.AddDate(0, 0, 7+random.IntN(84)), bell(random, 1, 7),
		fmt.Sprintf("http://www.vendor%d.example/offer/%d", seller, nr), seller, published,
	}
}

func (d *Data) review(nr, product int32) row {
	random := d.random(reviewStream, nr)
	author := partner(random, product, nr == d.firstReview[product], d.persons)
	written, home := daysAgo(random, 1, 365), d.person(author)[person.index("country")].(string)
	r := row{nr, product, author, written, d.sentence(random, 4, 15), d.sentence(random, 50, 200), languageOf[home]}
	for range 4 {
		r = append(r, sometimes(random, 70, 1+random.Int32N(10)))
	}
	return append(r, ratingSite(author), written.AddDate(0, 0, 1))
}
