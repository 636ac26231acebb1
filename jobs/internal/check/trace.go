package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// tracer looks for a document that gives each of some quads.
type tracer struct {
	origins map[rdf.Quad]string
	// open has, by subject, the quads that have no origin yet.
	open map[rdf.Term][]rdf.Quad
}

// trace returns where each quad comes from. It stops reading once all are found.
func trace(ctx context.Context, m *mapping.Mapping, source pipeline.Source, quads, assertions []rdf.Quad) map[rdf.Quad]string {
	t := &tracer{origins: map[rdf.Quad]string{}, open: map[rdf.Term][]rdf.Quad{}}
	for _, q := range quads {
		if t.origins[q] = "the ontology"; !slices.Contains(assertions, q) {
			// This stays for the cells of lists and containers, which no subject map gives.
			t.origins[q], t.open[q.Subject] = "a list, or a document that is gone", append(t.open[q.Subject], q)
		}
	}
	for _, p := range passesOf(newMapChecks(m), Sample{}) {
		if len(t.open) == 0 {
			break
		}
		// A collection that cannot be read is a finding already.
		_ = p.each(ctx, source, func(docs []visited, matching [][]int32) error {
			for i, c := range p.maps {
				for _, row := range matching[i] {
					c.eachRecord(&docs[row], func(record document.Value, _ error) { t.try(c.TriplesMap, record, &docs[row]) })
				}
			}
			if len(t.open) == 0 {
				return errSampleRead
			}
			return nil
		})
	}
	return t.origins
}

func (t *tracer) try(m *mapping.TriplesMap, record document.Value, doc *visited) {
	for _, subject := range compound.Evaluate(m.Subject, record, nil).Terms {
		rest := slices.DeleteFunc(t.open[subject], func(q rdf.Quad) bool {
			gives := slices.ContainsFunc(m.PredicateObjects, func(pair mapping.PredicateObject) bool { return pairGives(pair, record, q) })
			if gives {
				t.origins[q] = fmt.Sprintf("%s of %s, by triples map %s", doc, m.Source.Origin, m.Name)
			}
			return gives
		})
		if t.open[subject] = rest; len(rest) == 0 {
			delete(t.open, subject)
		}
	}
}

// pairGives reports whether a record of the quad's subject gives the quad. For a link, it is enough that the record has
// something to join on.
func pairGives(pair mapping.PredicateObject, record document.Value, q rdf.Quad) bool {
	terms := func(m *mapping.TermMap) []rdf.Term { return compound.Evaluate(m, record, []rdf.Term{q.Subject}).Terms }
	graph := cmp.Or(q.Graph, rdf.NewIRI(mapping.DefaultGraph))
	switch {
	case !slices.Contains(terms(pair.Predicate), q.Predicate) || !slices.Contains(terms(pair.Graph), graph):
		return false
	case pair.Link == nil:
		return slices.Contains(terms(pair.Object), q.Object)
	default:
		return !slices.ContainsFunc(pair.Link.Conditions, func(c mapping.JoinCondition) bool { return len(terms(c.Child)) == 0 })
	}
}
