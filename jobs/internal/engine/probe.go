package engine

import (
	"context"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// Probe asks the source about each origin of the mapping. It returns how many it has, and the faults of the others.
func (e *Engine) Probe(ctx context.Context) (found int, faults []error) {
	asked := map[mapping.Origin]bool{}
	for _, triplesMap := range e.Mapping.TriplesMaps {
		origin := triplesMap.Source.Origin
		if asked[origin] {
			continue
		}
		asked[origin] = true
		err := e.use(ctx, func(ctx context.Context) error {
			_, err := e.Source.Describe(ctx, origin)
			return err
		})
		if err == nil {
			found++
		} else if faults = append(faults, err); ctx.Err() != nil {
			break
		}
	}
	return found, faults
}
