// Package gtfs generates a workload in the shape of GTFS-Madrid-Bench: a transit feed as ten tables, which that
// benchmark's mappings and queries read unchanged, and mappings and queries of the same shape.
//
// It is not a supported API; use package jobs.
package gtfs

import (
	"fmt"
	"math"
	"math/rand/v2"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

// MinScale is the least scale at which every query has rows.
const MinScale = 0.1

const (
	tripsPerRoute      = 10
	shapesPerRoute     = 2
	pointsPerShape     = 1700
	stopsPerRoute      = 97
	stopsPerTrip       = 18
	frequenciesPerTrip = 7
	datesPerService    = 14
	// Services come in groups of five, of which the last has only dates, and no weekly calendar.
	servicesPerGroup = 5
)

// Data is a feed. Its rows are made as they are read, so its size costs no memory.
type Data struct {
	seed                       uint64
	agencies, routes, services int
}

// Generate makes a feed that has 13 routes for each unit of scale.
func Generate(scale float64, seed uint64) (*Data, error) {
	if !(scale >= MinScale && scale <= 10_000) {
		return nil, fmt.Errorf("gtfs: scale %v is not between %v and 10000", scale, MinScale)
	}
	units := int(math.Ceil(scale))
	return &Data{seed: seed, agencies: units, routes: int(math.Ceil(13 * scale)), services: servicesPerGroup * units}, nil
}

// table makes row i of a collection, with a value or nil for each field.
type table struct {
	name    string
	fields  []string
	indexes []string
	rows    int
	row     func(i int, random *rand.Rand) []any
}

// Collections returns the ten tables. Numbers and booleans keep their types, where the format has them.
func (d *Data) Collections() []dataset.Collection {
	var collections []dataset.Collection
	for stream, t := range d.tables() {
		documents := func(yield func(bson.D) bool) {
			random := rand.New(rand.NewPCG(d.seed, uint64(stream)))
			for i := range t.rows {
				if !yield(document(t.fields, t.row(i, random))) {
					return
				}
			}
		}
		collections = append(collections,
			dataset.Collection{Name: t.name, Fields: t.fields, Indexes: t.indexes, Documents: documents})
	}
	return collections
}

func document(fields []string, values []any) bson.D {
	document := make(bson.D, 0, len(fields))
	for i, value := range values {
		if value != nil {
			document = append(document, bson.E{Key: fields[i], Value: value})
		}
	}
	return document
}

// Triples returns the size of the graph under Mapping, and under the benchmark's RML mappings.
func (d *Data) Triples() int {
	triples := 0
	for _, collection := range d.Collections() {
		perField := triplesPerField(collection.Name)
		for document := range collection.Documents {
			for _, field := range document {
				triples += perField[field.Key]
			}
		}
	}
	// Every row is one resource with a type. The shapes and the services are resources without a row of their own.
	for _, t := range d.tables() {
		triples += t.rows
	}
	return triples + d.routes*shapesPerRoute + d.services
}
