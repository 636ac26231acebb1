package harness

import (
	"context"
	"fmt"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/gtfs"
)

func init() { register("gtfs", prepareGTFS) }

// gtfsSources name the sources by the format whose mapping reads them.
var gtfsSources = []struct {
	name   string
	format dataset.Format
}{{"MongoDB", dataset.Lines}, {"CSV", dataset.CSV}, {"JSON", dataset.JSON}}

func prepareGTFS(ctx context.Context, l *lab) (suite, error) {
	scale := max(l.Scale, gtfs.MinScale)
	small, smallTriples, err := l.gtfsDumps(ctx, "gtfs-small", scale)
	if err != nil {
		return suite{}, err
	}
	large, largeTriples, err := l.gtfsDumps(ctx, "gtfs-large", 10*scale)
	if err != nil {
		return suite{}, err
	}
	// At a fractional scale, rounding makes the larger feed less than ten times the smaller.
	linear := withinRatio(1.1 * float64(largeTriples) / float64(smallTriples))
	result := suite{title: fmt.Sprintf("GTFS to N-Triples: %d and %d triples", smallTriples, largeTriples)}
	for i := range small {
		large[i].Baseline, large[i].Targets = small[i], []Target{linear}
		result.works = append(result.works, small[i], large[i])
	}
	return result, nil
}

// gtfsDumps stores a feed in every source, and returns a dump of each.
func (l *lab) gtfsDumps(ctx context.Context, name string, scale float64) (works []*Work, triples int, err error) {
	data, err := gtfs.Generate(scale, l.Seed)
	if err != nil {
		return nil, 0, err
	}
	triples = data.Triples()
	for _, kind := range gtfsSources {
		mapping, err := l.write("gtfs-"+kind.name+".ttl", gtfs.Mapping(kind.format))
		if err != nil {
			return nil, 0, err
		}
		source := l.path(name)
		if kind.format == dataset.Lines {
			source, err = l.load(ctx, name, data.Collections()...)
		} else {
			err = dataset.Write(source, kind.format, data.Collections()...)
		}
		if err != nil {
			return nil, 0, err
		}
		works = append(works, l.dump(fmt.Sprintf("%s at scale %g", kind.name, scale), mapping, source, "nt", triples))
	}
	return works, triples, nil
}
