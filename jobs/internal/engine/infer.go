package engine

import (
	"context"
	"fmt"
	"strings"

	"github.com/quadrille-rdf/quadrille/jobs/bootstrap"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// listedClasses is how many classes the notice of an inferred mapping names.
const listedClasses = 8

// Infer writes a mapping for the default source, and warns of what it leaves out.
func Infer(ctx context.Context, config Config) (*bootstrap.Mapping, error) {
	if config.Source == "" || len(config.Sources) > 0 {
		return nil, Invalid(fmt.Errorf("%w, or one has a name; a mapping is inferred from one database or folder, given with --source", ErrNoSource))
	}
	if err := bootstrap.CheckBase(config.Options.Base); err != nil {
		return nil, Invalid(err)
	}
	source, err := openAddress(ctx, config.Source)
	if err != nil {
		return nil, causeOf(ctx, err)
	}
	defer source.Close(ctx) // Nothing was written, so a failure loses nothing.
	inferred, err := bootstrap.Infer(ctx, source, config.Options.Base, bootstrap.DefaultSample)
	if err != nil {
		return nil, causeOf(ctx, err)
	}
	for i := 0; i < len(inferred.Warnings) && config.Warn != nil; i++ {
		config.Warn(inferred.Warnings[i])
	}
	return inferred, nil
}

// mappingTexts reads the mapping's files or, if there are none, infers it and says so.
func (e *Engine) mappingTexts(ctx context.Context) ([]mapping.Input, error) {
	if len(e.config.Mappings) > 0 || e.config.Source == "" {
		return readMapping(e.config.Mappings)
	}
	inferred, err := Infer(ctx, e.config)
	if err != nil {
		return nil, err
	}
	classes := inferred.Classes
	if len(classes) > listedClasses {
		classes = append(classes[:listedClasses], "…")
	}
	e.warn(fmt.Sprintf("no mapping is given, so one is inferred from the source, with the classes %s; quadrille init prints it",
		strings.Join(classes, ", ")))
	return []mapping.Input{{Name: "inferred mapping", Text: inferred.Text}}, nil
}
