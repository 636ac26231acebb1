package check

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

const batchSize = 1024

var errSampleRead = errors.New("the sample is read")

// pass reads a collection once, for all the triples maps over it.
type pass struct {
	origin      mapping.Origin
	strict      mongoql.Filter
	sample      Sample
	maps        []*mapCheck
	keys        []*uniqueKey
	constraints []*constraintCheck

	documents, bytes int64
	// partial is true if some documents were left unread.
	partial bool
}

// visited is a document of the batch that is being read.
type visited struct {
	document.Value
	batch  *pipeline.Documents
	row    int
	number int64
	name   string
}

// brief names the document without its line, which takes too long to find for every document.
func (d *visited) brief() string {
	if d.name != "" {
		return d.name
	}
	if id := d.Field("_id"); id.Type != 0 {
		d.name = "_id " + mongoql.Format(id)
	} else {
		d.name = "document " + strconv.FormatInt(d.number, 10)
	}
	return d.name
}

// String names the document, and its place if it is in a file.
func (d *visited) String() string {
	if d.batch.Locate == nil {
		return d.brief()
	}
	return d.brief() + " (" + d.batch.Locate(d.row) + ")"
}

// add leaves a key that several triples maps declare for the same records to the first of them.
func (p *pass) add(m *mapCheck) {
	p.maps = append(p.maps, m)
	for _, reference := range m.Source.UniqueRefs {
		key := newUniqueKey(m.TriplesMap, reference)
		if !slices.ContainsFunc(p.keys, key.equals) {
			p.keys, m.keys = append(p.keys, key), append(m.keys, key)
		}
	}
	for _, declared := range m.Source.Constraints {
		constraint := newConstraintCheck(m.TriplesMap, declared)
		if !slices.ContainsFunc(p.constraints, constraint.equals) {
			p.constraints, m.constraints = append(p.constraints, constraint), append(m.constraints, constraint)
		}
	}
}

func (p *pass) run(ctx context.Context, source pipeline.Source) error {
	return p.each(ctx, source, p.read)
}

// each hands over the documents in batches, with the rows that match each triples map's filter. The reader may end
// the pass early with errSampleRead.
func (p *pass) each(ctx context.Context, source pipeline.Source, read func(docs []visited, matching [][]int32) error) error {
	filters := make([]mongoql.Filter, len(p.maps))
	for i, m := range p.maps {
		filters[i] = slices.DeleteFunc(slices.Clone(m.Source.Filter), func(c mongoql.Clause) bool { return slices.Contains(p.strict, c) })
	}
	layout := &block.Layout{}
	set, err := match.Compile(filters, layout)
	if err != nil {
		return err
	}
	matcher, loaded, number := set.NewMatcher(), block.New(layout), int64(0)
	parts, err := source.Split(ctx, pipeline.Request{Origin: p.origin, Strict: p.strict, Parallelism: 1, BatchSize: batchSize})
	for i := 0; err == nil && i < len(parts); i++ {
		err = parts[i](ctx, func(batch pipeline.Documents) error {
			values, docs := make([]document.Value, len(batch.Raw)), make([]visited, len(batch.Raw))
			for row, raw := range batch.Raw {
				values[row], number = document.Of(raw), number+1
				docs[row] = visited{Value: values[row], batch: &batch, row: row, number: number}
			}
			loaded.Load(values)
			matching, err := matcher.Match(loaded)
			if err != nil {
				return err
			}
			return read(docs, matching)
		})
	}
	if p.partial = errors.Is(err, errSampleRead); p.partial {
		return nil
	}
	return err
}

func (p *pass) read(docs []visited, matching [][]int32) error {
	if len(p.keys)+len(p.constraints) == 0 && (p.documents >= p.sample.Documents || p.bytes >= p.sample.Bytes) {
		return errSampleRead
	}
	for _, doc := range docs {
		p.documents, p.bytes = p.documents+1, p.bytes+int64(len(doc.Data))
	}
	for i, m := range p.maps {
		for _, row := range matching[i] {
			m.read(&docs[row], p.sample.Evaluated)
		}
		if m.documents == 0 {
			m.tryFilterFields(docs)
		}
	}
	return nil
}

func (p *pass) report(found *report) {
	first := p.maps[0]
	switch {
	case p.documents == 0 && len(p.strict) > 0:
		found.warning(first.TriplesMap, first.Place, "the filter %s matches no document of %s%s", p.strict, p.origin, p.others())
	case p.documents == 0:
		found.warning(first.TriplesMap, first.Place, "%s has no documents%s", p.origin, p.others())
	default:
		for _, m := range p.maps {
			m.report(found, p)
		}
	}
}

// others stands in for the same finding on the rest of the triples maps.
func (p *pass) others() string {
	if len(p.maps) == 1 {
		return ""
	}
	return " (so too for " + strconv.Itoa(len(p.maps)-1) + " more of the triples maps)"
}

// seen tells how many documents or records were looked at, and whether those are all.
func (p *pass) seen(n int64, noun string) string {
	if p.partial {
		return "a sample of " + count(n, noun)
	}
	return "the " + count(n, noun)
}
