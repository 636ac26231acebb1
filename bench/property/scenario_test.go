package property

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/reference/graph"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// scenario is a mapping and its data, as the files "mapping.ttl", which lacks random.Prologue, "NAME.jsonl" and,
// for the command's flags that change what a mapping means, "switches".
type scenario []txtar.File

const (
	mappingFile      = "mapping.ttl"
	switchesFile     = "switches"
	collectionSuffix = ".jsonl"
)

func randomScenario(r *rand.Rand) scenario {
	collections := random.Collections(r)
	s := scenario{{Name: mappingFile, Data: []byte(strings.TrimPrefix(random.Mapping(r, collections), random.Prologue))}}
	if switches := []string{"--trim", "--no-iri-encoding"}; r.IntN(6) == 0 {
		s = append(s, txtar.File{Name: switchesFile, Data: []byte(switches[r.IntN(2)])})
	}
	for _, c := range collections {
		s = append(s, txtar.File{Name: c.Name + collectionSuffix, Data: []byte(strings.Join(c.Documents, "\n"))})
	}
	return s
}

// text returns a file's content, or nothing if there is no such file.
func (s scenario) text(name string) string {
	if i := slices.IndexFunc(s, func(file txtar.File) bool { return file.Name == name }); i >= 0 {
		return string(s[i].Data)
	}
	return ""
}

// world is a scenario that is ready to be queried.
type world struct {
	scenario scenario
	mapping  *mapping.Mapping
	planner  *planner.Planner
	files    *files.Source
	// quads are the reference's.
	quads  []rdf.Quad
	remote remote
}

// load writes the collections into the folder, and materializes the graph.
func (s scenario) load(ctx context.Context, folder string) (*world, error) {
	switches := s.text(switchesFile)
	options := mapping.Options{Trim: strings.Contains(switches, "--trim"), NoIRIEncoding: strings.Contains(switches, "--no-iri-encoding")}
	loaded, faults := mapping.Load([]mapping.Input{{Name: mappingFile, Text: random.Prologue + s.text(mappingFile)}}, options)
	if loaded == nil {
		return nil, fmt.Errorf("the mapping is invalid: %v", faults)
	}
	w := &world{scenario: s, mapping: loaded, planner: planner.New(loaded)}
	var err error
	for _, name := range random.CollectionNames {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, name+collectionSuffix), []byte(s.text(name+collectionSuffix)), 0o644))
	}
	if err == nil {
		w.files, err = files.Open(folder)
	}
	if err == nil {
		w.quads, _, err = graph.Materialize(loaded, graph.Documents(ctx, w.files))
	}
	w.remote = newRemote(w.quads)
	return w, err
}
