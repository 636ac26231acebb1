// Package bootstrap writes a first mapping from what a source holds. The same data always gives the same text.
//
// It is not a supported API; use package jobs.
package bootstrap

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/store/sqldb"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// defaultBase starts the IRIs of a mapping for which no base is given.
const defaultBase = "http://example.org/"

// Sample bounds what is read of each collection to learn its shape.
type Sample struct{ Documents, Bytes int }

// DefaultSample lies within the sample of a check, so that no path of a new mapping is reported as matching nothing.
var DefaultSample = Sample{Documents: 20_000, Bytes: 16 << 20}

// Mapping is an inferred mapping.
type Mapping struct {
	// Text is Turtle.
	Text string
	// Classes are those of the collections or tables, with their prefix.
	Classes []string
	// Warnings tell of the collections that could not be read.
	Warnings []string
}

// Infer returns the mapping of all the collections or tables of a source. The base has passed CheckBase.
func Infer(ctx context.Context, source pipeline.Source, base string, sample Sample) (_ *Mapping, err error) {
	var names []string
	switch s := source.(type) {
	case *sqldb.Source:
		tables, err := s.Tables(ctx)
		if err != nil {
			return nil, err
		}
		return newDraft(base).fromTables(tables)
	case *mongo.Source:
		names, err = s.Collections(ctx)
	case *files.Source:
		names, err = s.Collections()
	}
	if err != nil {
		return nil, err
	}
	return newDraft(base).fromDocuments(ctx, source, names, sample)
}

func (d *draft) fromDocuments(ctx context.Context, source pipeline.Source, names []string, sample Sample) (*Mapping, error) {
	var collections []*collection
	var faults []error
	for _, name := range names {
		switch c, err := study(ctx, source, name, sample); {
		case ctx.Err() != nil:
			return nil, context.Cause(ctx)
		case err != nil:
			faults = append(faults, err)
			d.leaveOut(name, "it could not be read")
			d.Warnings = append(d.Warnings, fmt.Sprintf("%s is left out of the mapping: %v", name, err))
		case c.root.records == 0:
			d.leaveOut(name, "it has no documents")
		default:
			collections = append(collections, c)
		}
	}
	if len(collections) == 0 {
		return nil, cmp.Or(errors.Join(faults...), errors.New("the source has no documents to infer a mapping from"))
	}
	if err := findLinks(ctx, source, collections); err != nil {
		return nil, err
	}
	d.addCollections(collections)
	return d.finish(documentsHeader), nil
}

// CheckBase refuses a base that cannot start a template.
func CheckBase(base string) error {
	if base != "" && !rdf.ValidIRI(base) {
		return fmt.Errorf("the base %q is not an absolute IRI such as %s", base, defaultBase)
	}
	return nil
}
