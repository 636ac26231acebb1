package mongo

import (
	"fmt"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/taxref"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
)

func (f fixture) measure(b *testing.B, name string, read func() error) {
	serverMilliseconds := func() float64 {
		times := f.status().Field("extra_info")
		return float64(integerField(times, "user_time_us")+integerField(times, "system_time_us")) / 1000
	}
	b.Run(name, func(b *testing.B) {
		before := serverMilliseconds()
		for b.Loop() {
			f.must(read())
		}
		b.ReportMetric((serverMilliseconds()-before)/float64(b.N), "server-cpu-ms/op")
	})
}

// BenchmarkScan measures the alternatives between which cost.go chooses.
func BenchmarkScan(b *testing.B) {
	f := openFixture(b, testenv.OwnMongo(b, mongod.Options{Standalone: true, CacheGB: 1}).URI("d"), nil)
	f.writable = f.db
	data, err := taxref.Generate(1, 1)
	f.must(err)
	f.must(dataset.Load(b.Context(), f.db, data.Collection()))
	f.insert("large", 25_000, func(i int) string { return fmt.Sprintf(`{_id: %d, text: "%04000d"}`, i, i) })
	f.must(f.db.Client().Database("admin").RunCommand(b.Context(), bson.M{"fsync": 1}).Err())

	f.measure(b, "drain", func() error {
		cursor, err := f.db.Collection(taxref.CollectionName).Find(b.Context(), bson.D{})
		for err == nil && cursor.Next(b.Context()) {
		}
		return err
	})
	for _, c := range []struct {
		name, query string
		ranges      int
	}{
		{"cursor", `db.taxrefv9.find()`, 1},
		{"ranges", `db.taxrefv9.find()`, 4},
		{"projection", `db.taxrefv9.find({}, {codeTaxon: 1, codeReference: 1, libelleNom: 1, libelleAuteur: 1})`, 1},
		{"expr", `db.taxrefv9.find({$expr: {$or: [{$eq: ["$codeTaxon", "$codeReference"]},
			{$ne: [{$type: "$codeTaxon"}, "string"]}, {$ne: [{$type: "$codeReference"}, "string"]}]}})`, 1},
		{"selective", `db.taxrefv9.find({spm: {$ne: null}})`, 1},
		{"unselective-index", `db.taxrefv9.find({codeTaxon: {$ne: null}})`, 1},
		{"large-cursor", `db.large.find()`, 1},
		{"large-ranges", `db.large.find()`, 4},
		{"large-projection", `db.large.find({}, {_id: 1, other: 1})`, 1},
	} {
		planned := scan{collection: &collection{name: f.query(c.query).Collection}, command: command{Query: *f.query(c.query)}, ranges: c.ranges}
		if c.ranges > 1 {
			planned.command.hint = oneField("_id", 1)
		}
		f.measure(b, c.name, func() error {
			var group errgroup.Group
			for _, command := range f.commands(b.Context(), planned) {
				part := newSharedCursor(newCursor(f.Source, command, 0, nil), pipeline.Request{BatchSize: defaultBatchSize}).part()
				group.Go(func() error { return part(b.Context(), func(pipeline.Documents) error { return nil }) })
			}
			return group.Wait()
		})
	}
}
