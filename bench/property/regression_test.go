package property

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/quadrille-rdf/quadrille/translate/planner"
)

// TestCases runs the dump and the queries of each archive in testdata: a scenario, and files whose names end in ".rq".
func TestCases(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatalf("there are no cases: %v", err)
	}
	backends := append(serverBackends(t), folderBackend)
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, b := range backends {
			t.Run(filepath.Base(path)+"/"+b.name, func(t *testing.T) { runCase(t, archive.Files, b) })
		}
	}
}

func runCase(t *testing.T, files []txtar.File, b backend) {
	var s scenario
	texts := []string{""}
	for _, file := range files {
		if strings.HasSuffix(file.Name, ".rq") {
			texts = append(texts, string(file.Data))
		} else {
			s = append(s, file)
		}
	}
	tr := newTrial(t, s, b)
	for _, text := range texts {
		j, err := tr.newJob(text)
		if err != nil {
			t.Fatal(err)
		}
		tr.check(j, tuning{Disabled: planner.Rules()})
		tr.check(j, tuning{BatchSize: 1, Threads: 3, Memory: tinyMemory, Distortion: 1})
		for _, rule := range tr.check(j, tuning{}).Fired {
			tr.check(j, tuning{Disabled: []string{rule}})
		}
	}
}
