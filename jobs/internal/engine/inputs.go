package engine

import (
	"fmt"
	"os"

	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// ProtectData refuses the path of an output if the mapping reads that file. Results and data share the
// extensions .json, .csv and .xml, and often a folder.
func (j *Job) ProtectData(path string) error {
	if path == "" {
		return nil
	}
	target, _ := os.Stat(path)
	if target == nil || !target.Mode().IsRegular() {
		return nil
	}
	checked := map[mapping.Origin]bool{}
	for _, t := range j.engine.Mapping.TriplesMaps {
		origin, source := t.Source.Origin, j.engine.Source
		if several, ok := source.(*router); ok {
			source = several.of(origin)
		}
		if folder, ok := source.(*files.Source); ok && !checked[origin] && folder.Reads(origin, target) {
			return Invalid(fmt.Errorf("the output would replace %s, which triples map %s reads", path, t.Name))
		}
		checked[origin] = true
	}
	return nil
}
