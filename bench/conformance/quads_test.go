package conformance

import (
	"cmp"
	_ "embed"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

func TestMain(m *testing.M) { testenv.Main(m) }

//go:embed testdata/quads.ttl
var quadsMapping string

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// store keeps a dataset as a document for each quad, and returns the settings that map them back.
type store func(t *testing.T, quads []rdf.Quad) jobs.Config

// onEachStore runs a test from files and from MongoDB.
func onEachStore(t *testing.T, test func(*testing.T, store)) {
	t.Run("files", func(t *testing.T) { test(t, inFiles) })
	t.Run("mongod", func(t *testing.T) { test(t, inMongo(t)) })
}

func inFiles(t *testing.T, quads []rdf.Quad) jobs.Config {
	folder := t.TempDir()
	must(t, dataset.Write(folder, dataset.Lines, dataset.Collection{Name: "quads", Documents: slices.Values(documents(0, quads))}))
	return quadsConfig(t, folder, 0)
}

// inMongo puts all datasets into one collection, since making one for each would take most of the time.
func inMongo(t *testing.T) store {
	uri, db := testenv.Mongo(t)
	must(t, dataset.Load(t.Context(), db, dataset.Collection{Name: "quads", Indexes: []string{"dataset"}, Documents: slices.Values([]bson.D{{}})}))
	number := 0
	return func(t *testing.T, quads []rdf.Quad) jobs.Config {
		if number++; len(quads) > 0 {
			_, err := db.Collection("quads").InsertMany(t.Context(), documents(number, quads))
			must(t, err)
		}
		return quadsConfig(t, uri, number)
	}
}

func documents(number int, quads []rdf.Quad) (all []bson.D) {
	for _, q := range quads {
		all = append(all, slices.Concat(
			bson.D{{Key: "dataset", Value: int32(number)}}, fields("subject", q.Subject), fields("predicate", q.Predicate),
			fields("object", q.Object), fields("graph", cmp.Or(q.Graph, rdf.NewIRI(mapping.DefaultGraph))),
		))
	}
	return all
}

func fields(place string, term rdf.Term) bson.D {
	switch {
	case term.Kind == rdf.IRI:
		return bson.D{{Key: place + "IRI", Value: term.Value}}
	case term.Kind == rdf.Blank:
		return bson.D{{Key: place + "Blank", Value: term.Value}}
	case term.Language != "":
		return bson.D{{Key: place + "Tagged", Value: term.Value}, {Key: "language", Value: term.Language}}
	default:
		return bson.D{{Key: place + "Typed", Value: term.Value}, {Key: "datatype", Value: term.Datatype}}
	}
}

func quadsConfig(t *testing.T, source string, number int) jobs.Config {
	return mappingConfig(t, source, strings.ReplaceAll(quadsMapping, "DATASET", strconv.Itoa(number)))
}

func mappingConfig(t *testing.T, source, mappingText string) jobs.Config {
	path := filepath.Join(t.TempDir(), "mapping.ttl")
	must(t, os.WriteFile(path, []byte(mappingText), 0o644))
	return jobs.Config{Mappings: []string{path}, Source: source, Strict: true}
}

func open(t *testing.T, config jobs.Config) *jobs.Graph {
	t.Helper()
	graph, err := jobs.Open(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { graph.Close() })
	return graph
}

// namespace is that of the prefix ":" in this package's own cases.
const (
	namespace = "http://ex.org/"
	prologue  = "PREFIX : <" + namespace + ">\n"
)

func parseTriG(t *testing.T, text string) []rdf.Quad {
	t.Helper()
	parsed, err := turtle.Parse(prologue+text, turtle.Options{Syntax: turtle.TriG})
	must(t, err)
	return parsed.Quads
}
