package harness

import (
	"context"
	"fmt"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/gtfs"
	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

func init() {
	register("cache-taxref", prepareCachedTaxref)
	register("cache-gtfs", prepareCachedGTFS)
}

func prepareCachedTaxref(ctx context.Context, l *lab) (suite, error) {
	const database = "cached-taxref"
	data, err := taxref.Generate(l.Scale, l.Seed)
	if err != nil {
		return suite{}, err
	}
	mapping, vocabulary, origin, err := l.taxrefMapping()
	if err != nil {
		return suite{}, err
	}
	source, err := l.load(ctx, database, data.Collection())
	if err != nil {
		return suite{}, err
	}
	starting, err := l.cacheStart(ctx, database, data.Documents(), "--cache", "-m", mapping, "-s", source)
	if err != nil {
		return suite{}, err
	}
	var queries []contested
	for _, query := range data.Queries(vocabulary) {
		queries = append(queries, contested{name: query.Name, text: query.Text, isLookup: query.Keyed > 0})
	}
	result, err := l.contest(ctx, mapping, source, queries)
	result.title = fmt.Sprintf("TAXREF from the cache, through HTTP: %d documents, %s mapping%s", data.Documents(), origin, result.title)
	result.works = append(starting, result.works...)
	return result, err
}

func prepareCachedGTFS(ctx context.Context, l *lab) (suite, error) {
	scale := 10 * max(l.Scale, gtfs.MinScale)
	data, err := gtfs.Generate(scale, l.Seed)
	if err != nil {
		return suite{}, err
	}
	mapping, err := l.write("cached-gtfs.ttl", gtfs.Mapping(dataset.Lines))
	if err != nil {
		return suite{}, err
	}
	source, err := l.load(ctx, "cached-gtfs", data.Collections()...)
	if err != nil {
		return suite{}, err
	}
	var queries []contested
	for _, query := range gtfs.Queries() {
		queries = append(queries, contested{name: query.Name, text: query.Text})
	}
	result, err := l.contest(ctx, mapping, source, queries)
	result.title = fmt.Sprintf("GTFS from the cache, through HTTP: scale %g, %d triples%s", scale, data.Triples(), result.title)
	return result, err
}

// cacheStart returns the drain of the TAXREF collection, and the start of a server that caches it.
func (l *lab) cacheStart(ctx context.Context, database string, documents int, arguments ...string) ([]*Work, error) {
	db := l.client.Database(database)
	drain, err := fastestDrain(ctx, db.Collection(taxref.CollectionName), documents)
	if err != nil {
		return nil, err
	}
	var stats struct{ DataSize float64 }
	if err := db.RunCommand(ctx, map[string]int{"dbStats": 1}).Decode(&stats); err != nil {
		return nil, err
	}
	baseline := &Work{Name: "drain", Run: inProcess(drain.run)}
	ready := &Work{Name: "start until the cache is ready", Baseline: baseline, Targets: []Target{withinRatio(5), underMemory(2 * stats.DataSize)}}
	ready.Run = func(ctx context.Context) (sample Sample, err error) {
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		start := time.Now()
		server, err := l.serve(ctx, arguments...)
		if sample.Wall = time.Since(start); err == nil {
			sample.PeakBytes, err = server.memory(ctx)
		}
		return sample, err
	}
	return []*Work{baseline, ready}, nil
}
