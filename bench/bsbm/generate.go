// Package bsbm generates the explore use case of the Berlin SPARQL Benchmark: a shop's catalog, as relational
// tables and as nested documents, with a mapping for each that give the same graph, and the twelve queries.
//
// The classes, the properties and the proportions are the benchmark's. Resources have IRIs of one number, such as
// Product/7, as in the evaluation of Morph-RDB, and every xsd:dateTime is in UTC, as BSON's dates are.
//
// It is not a supported API; use package jobs.
package bsbm

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// ProductsPerScale is the number of products at scale 1, which gives about 3.5 million triples.
const ProductsPerScale = 10_000

const (
	productsPerProducer = 50
	productsPerVendor   = 100
	productsPerPerson   = 2
	offersPerProduct    = 20
	reviewsPerProduct   = 10
	subtypesPerType     = 4
	featuresPerType     = 24
)

// Data is a catalog. An entity is made from its number when it is read, so size costs little memory.
type Data struct {
	seed                                  uint64
	products, producers, vendors, persons int32
	// parents has the supertype of each product type, by number. The root is 1, and the leaves come last.
	parents   []int32
	firstLeaf int32
	// The offers of product p are those from firstOffer[p] up to firstOffer[p+1], and likewise its reviews.
	firstOffer, firstReview []int32
	words                   []string
}

// Generate makes a catalog of ProductsPerScale products for each unit of scale.
func Generate(scale float64, seed uint64) (*Data, error) {
	if !(scale >= 0.001 && scale <= 1000) {
		return nil, fmt.Errorf("bsbm: scale %v is not between 0.001 and 1000", scale)
	}
	products := int32(math.Round(scale * ProductsPerScale))
	share := func(per int32) int32 { return (products + per - 1) / per }
	d := &Data{
		seed: seed, products: products,
		producers: share(productsPerProducer), vendors: share(productsPerVendor), persons: share(productsPerPerson),
	}
	d.growTypes()
	d.words = dictionary(d.random(wordStream, 0))
	d.firstOffer, d.firstReview = d.allot(offerStream, offersPerProduct), d.allot(reviewStream, reviewsPerProduct)
	return d, nil
}

// stream keeps the random numbers of the kinds of entities apart.
type stream uint64

const (
	wordStream stream = iota
	typeStream
	featureStream
	producerStream
	vendorStream
	personStream
	productStream
	offerStream
	reviewStream
	queryStream
)

func (d *Data) random(s stream, nr int32) *rand.Rand {
	return rand.New(rand.NewPCG(d.seed, (uint64(s)<<32|uint64(nr))*0x9e3779b97f4a7c15))
}

// growTypes builds a hierarchy that gets wider and deeper with the logarithm of the number of products.
func (d *Data) growTypes() {
	magnitude := math.Log10(float64(d.products))
	d.parents, d.firstLeaf = []int32{0, 0}, 1
	width := 2 * int(math.Round(magnitude))
	for range int(math.Round(magnitude/2)) + 1 {
		end := d.types() + 1
		for parent := d.firstLeaf; parent < end; parent++ {
			for range width {
				d.parents = append(d.parents, parent)
			}
		}
		d.firstLeaf, width = end, subtypesPerType
	}
}

func (d *Data) types() int32    { return int32(len(d.parents) - 1) }
func (d *Data) features() int32 { return d.types() * featuresPerType }
func (d *Data) offers() int32   { return d.firstOffer[d.products+1] - 1 }
func (d *Data) reviews() int32  { return d.firstReview[d.products+1] - 1 }

// allot gives each product at least one of something, and on average the mean.
func (d *Data) allot(s stream, mean float64) []int32 {
	random, first := d.random(s, 0), make([]int32, d.products+2)
	first[1] = 1
	for p := int32(1); p <= d.products; p++ {
		first[p+1] = first[p] + bell(random, 1, int32(2*mean-1))
	}
	return first
}

// bell draws from a normal distribution that is cut off at three deviations.
func bell(random *rand.Rand, least, most int32) int32 {
	drawn := float64(least+most)/2 + random.NormFloat64()*float64(most-least)/6
	return min(max(int32(math.Round(drawn)), least), most)
}
