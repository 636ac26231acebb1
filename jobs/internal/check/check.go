// Package check finds where a source disagrees with a mapping, and the indexes that would help it.
//
// It is not a supported API; use package jobs.
package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// Finding is something that the data says about a place in the mapping.
type Finding struct {
	mapping.Place
	Message string
	// Contradiction is true if the mapping is wrong for this data, and false if that is only likely.
	Contradiction bool
	// Advice is true if nothing is wrong, and something could be faster.
	Advice bool
}

// Sample bounds what is read of each collection, unless a declared key needs all of it.
type Sample struct {
	Documents, Bytes int64
	// Evaluated is for how many of its records each triples map builds its terms.
	Evaluated int64
}

// DefaultSample is large enough for the rare values that filters pick out, and is read in about a second.
var DefaultSample = Sample{Documents: 100_000, Bytes: 128 << 20, Evaluated: 1000}

// Source holds the mapping against the source. A collection that cannot be read is a finding, so that the others are
// still checked; the only error is the end of the context.
func Source(ctx context.Context, m *mapping.Mapping, source pipeline.Source, sample Sample) ([]Finding, error) {
	var found report
	advice := indexAdvice{report: &found, indexed: map[string][]string{}}
	for _, p := range passesOf(newMapChecks(m), sample) {
		description, err := source.Describe(ctx, p.origin)
		if err == nil {
			err = p.run(ctx, source)
		}
		switch {
		case ctx.Err() != nil:
			return nil, context.Cause(ctx)
		case err != nil:
			found.contradiction(p.maps[0].TriplesMap, p.maps[0].Place, "%v%s", err, p.others())
		default:
			p.report(&found)
			advice.advise(p, description)
		}
	}
	return found, nil
}

type report []Finding

func (r *report) warning(in *mapping.TriplesMap, place mapping.Place, format string, arguments ...any) {
	r.add(in, Finding{Place: place, Message: fmt.Sprintf(format, arguments...)})
}

func (r *report) advice(in *mapping.TriplesMap, place mapping.Place, format string, arguments ...any) {
	r.add(in, Finding{Place: place, Message: fmt.Sprintf(format, arguments...), Advice: true})
}

func (r *report) contradiction(in *mapping.TriplesMap, place mapping.Place, format string, arguments ...any) {
	r.add(in, Finding{Place: place, Message: fmt.Sprintf(format, arguments...), Contradiction: true})
}

func (r *report) add(in *mapping.TriplesMap, finding Finding) {
	if finding.Place == (mapping.Place{}) {
		finding.Place = in.Place
	}
	if finding.Message = "triples map " + in.Name + ": " + finding.Message; !slices.Contains(*r, finding) {
		*r = append(*r, finding)
	}
}

// passesOf groups the triples maps by origin. Clauses that only the source can evaluate need a pass of their own.
func passesOf(maps []*mapCheck, sample Sample) (passes []*pass) {
	for _, m := range maps {
		strict := slices.DeleteFunc(slices.Clone(m.Source.Filter), mongoql.Local)
		i := slices.IndexFunc(passes, func(p *pass) bool {
			return p.origin.String() == m.Source.Origin.String() && slices.Equal(p.strict, strict)
		})
		if i < 0 {
			i, passes = len(passes), append(passes, &pass{origin: m.Source.Origin, strict: strict, sample: sample})
		}
		passes[i].add(m)
	}
	return passes
}

func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(n) + " " + noun
}
