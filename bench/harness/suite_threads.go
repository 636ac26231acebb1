package harness

import (
	"context"
	"errors"
	"os"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/gtfs"
	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

func init() { register("threads", prepareThreads) }

// prepareThreads dumps files on one thread and on two.
func prepareThreads(_ context.Context, l *lab) (suite, error) {
	taxa, taxaErr := taxref.Generate(l.Scale, l.Seed)
	transit, transitErr := gtfs.Generate(max(10*l.Scale, gtfs.MinScale), l.Seed)
	if err := errors.Join(taxaErr, transitErr); err != nil {
		return suite{}, err
	}
	result := suite{title: "Files to N-Triples, on one thread and on two"}
	for _, c := range []struct {
		name, mapping string
		format        dataset.Format
		collections   []dataset.Collection
		triples       int
	}{
		{"TAXREF JSON lines", taxref.Mapping(), dataset.Lines, []dataset.Collection{taxa.Collection()}, taxa.Triples(taxref.Own)},
		{"GTFS CSV", gtfs.Mapping(dataset.CSV), dataset.CSV, transit.Collections(), transit.Triples()},
	} {
		folder, err := os.MkdirTemp(l.dir, "threads-")
		if err != nil {
			return suite{}, err
		}
		mapping, err := l.write(c.name+".ttl", c.mapping)
		if err := errors.Join(err, dataset.Write(folder, c.format, c.collections...)); err != nil {
			return suite{}, err
		}
		one := l.dump(c.name+", 1 thread", mapping, folder, "nt", c.triples, "--threads", "1")
		two := l.dump(c.name+", 2 threads", mapping, folder, "nt", c.triples, "--threads", "2")
		two.Baseline, two.Targets = one, []Target{fasterBy(1.7)}
		result.works = append(result.works, one, two)
	}
	return result, nil
}
