package replay

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

type deltaRow struct {
	Subject    string `parquet:"subject"`
	Predicate  string `parquet:"predicate"`
	Object     string `parquet:"object"`
	Datatype   string `parquet:"datatype,optional"`
	Language   string `parquet:"language,optional"`
	Graph      string `parquet:"graph,optional"`
	ObjectKind string `parquet:"object_kind"`
	Op         string `parquet:"op"`
	Seq        int64  `parquet:"seq"`
}

func resource(text string) rdf.Term {
	switch label, blank := strings.CutPrefix(text, "_:"); {
	case blank:
		return rdf.NewBlank(label)
	case text == "":
		return rdf.Term{}
	}
	return rdf.NewIRI(text)
}

func (r deltaRow) line() string {
	quad := rdf.Quad{Subject: resource(r.Subject), Predicate: resource(r.Predicate), Object: resource(r.Object), Graph: resource(r.Graph)}
	if r.ObjectKind == "literal" {
		quad.Object = rdf.Term{Kind: rdf.Literal, Value: r.Object, Datatype: r.Datatype, Language: r.Language}
	}
	return r.Op + " " + quad.String()
}

// Parquet replays a folder of deltas, in the order of the files' names.
func Parquet(folder string) (*Graph, error) {
	paths, err := filepath.Glob(filepath.Join(folder, "*.parquet"))
	if err != nil {
		return nil, err
	}
	g := new(Graph)
	for _, path := range paths {
		rows, err := parquet.ReadFile[deltaRow](path)
		var lines []string
		for i := 0; i < len(rows) && err == nil; i++ {
			if lines = append(lines, rows[i].line()); i+1 == len(rows) || rows[i+1].Seq != rows[i].Seq {
				err, lines = g.Apply(rows[i].Seq, lines), nil
			}
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Base(path), err)
		}
	}
	return g, nil
}
