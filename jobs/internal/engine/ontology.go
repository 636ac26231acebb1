package engine

import (
	"fmt"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/ontology"
)

// listedAxioms is how many ignored axioms the warning of a job lists.
const listedAxioms = 40

// LoadOntology reads the files as one ontology, which is nil if there are none.
func LoadOntology(paths []string, base string) (*ontology.Ontology, error) {
	inputs, err := readInputs(paths, "ontology")
	if err != nil {
		return nil, err
	}
	return ontologyOf(inputs, base)
}

func ontologyOf(inputs []mapping.Input, base string) (*ontology.Ontology, error) {
	if len(inputs) == 0 {
		return nil, nil
	}
	loaded, err := ontology.Load(inputs, base)
	if err != nil {
		return nil, Invalid(err)
	}
	return loaded, nil
}

func (e *Engine) loadOntology() (*ontology.Ontology, error) {
	inputs, err := readInputs(e.config.Ontologies, "ontology")
	if err != nil {
		return nil, err
	}
	e.addToDigest(inputs)
	loaded, err := ontologyOf(inputs, e.config.Options.Base)
	if loaded == nil || len(loaded.Ignored) == 0 {
		return loaded, err
	}
	lines := []string{"these axioms are ignored, so answers that need them will be missing:"}
	for _, axiom := range loaded.Ignored[:min(len(loaded.Ignored), listedAxioms)] {
		lines = append(lines, axiom.Where()+": "+axiom.Text)
	}
	if more := len(loaded.Ignored) - listedAxioms; more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more, which quadrille check lists", more))
	}
	e.warn(strings.Join(lines, "\n  "))
	return loaded, nil
}
