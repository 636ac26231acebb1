package harness

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

func init() { register("feed-snapshot", prepareFeedSnapshot) }

// feedSetup is TAXREF in a database of its own.
type feedSetup struct {
	*lab
	data            *taxref.Data
	collection      *mongo.Collection
	mapping, source string
}

func newFeedSetup(ctx context.Context, l *lab, database string, scale float64) (s feedSetup, err error) {
	s.lab = l
	if s.data, err = taxref.Generate(scale, l.Seed); err != nil {
		return s, err
	}
	if s.mapping, err = l.write("feed.ttl", taxref.Mapping()); err != nil {
		return s, err
	}
	if s.source, err = l.load(ctx, database, s.data.Collection()); err != nil {
		return s, err
	}
	s.collection = l.client.Database(database).Collection(taxref.CollectionName)
	return s, nil
}

func (s feedSetup) arguments(state, output string, more ...string) []string {
	return append([]string{"feed", "-m", s.mapping, "-s", s.source, "--state", state, "-o", output}, more...)
}

// once times a feed that catches up from a copy of a state, or from none for "". Its patches must add so many quads
// more than they delete.
func (s feedSetup) once(name, from string, growth int) *Work {
	state, output := s.path("feed-state"), s.path("feed.rdfp")
	return &Work{
		Name: name, Output: output,
		Run: func(ctx context.Context) (Sample, error) {
			if from != "" {
				if err := os.CopyFS(state, os.DirFS(from)); err != nil {
					return Sample{}, err
				}
			}
			sample, err := s.command(s.Binary, s.arguments(state, output, "--once")...)(ctx)
			return sample, errors.Join(err, os.RemoveAll(state))
		},
		Check: func(output string) error {
			got, err := netQuads(output)
			return expect("quads more than before", got, growth, err)
		},
	}
}

func netQuads(path string) (net int, _ error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		if bytes.HasPrefix(lines.Bytes(), []byte("A ")) {
			net++
		} else if bytes.HasPrefix(lines.Bytes(), []byte("D ")) {
			net--
		}
	}
	return net, lines.Err()
}

func prepareFeedSnapshot(ctx context.Context, l *lab) (suite, error) {
	var works []*Work
	for i, scale := range []float64{l.Scale / 10, l.Scale} {
		s, err := newFeedSetup(ctx, l, fmt.Sprint("feed_snapshot_", i), scale)
		if err != nil {
			return suite{}, err
		}
		works = append(works, s.once(fmt.Sprintf("first snapshot of %d documents", s.data.Documents()), "", s.data.Triples(taxref.Own)))
	}
	works[1].Baseline = works[0]
	works[1].Targets = []Target{func(w *Work) (string, bool) {
		growth := w.median(peak) / w.Baseline.median(peak)
		return fmt.Sprintf("≤ 1.5× the memory (%.2f×)", growth), growth <= 1.5
	}}
	return suite{"A feed's first snapshot of TAXREF, to RDF Patch", works}, nil
}
