package output

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

var prefixed = Content{Graph: true, Head: results.Head{Prefixes: map[string]string{
	"ex": ex, "": ex + "ns#", "xsd": rdf.XSD, "rdf": ex + "not-rdf#", "urn": "http://ex.org/urn/", "relative": "#",
}}}

// nastyGraph has every object in a general column, and every text again as a constant and inside a template.
func nastyGraph(texts []string, graphs ...rdf.Term) (batches []*column.Batch) {
	shapes := column.NewShapes()
	subjects := []rdf.Term{rdf.NewIRI(ex + "s"), rdf.NewBlank("b1"), rdf.NewIRI(ex + "s?a&b")}
	predicates := []string{ex + "p", rdf.Type, rdf.RDF + "_1", "http://other.org/?a&b=1é.x", ex + "a%C3%A9b", ex + "ns#q"}
	var quads []rdf.Quad
	for i, object := range nastyObjects(texts) {
		quads = append(quads, rdf.Quad{
			Subject: subjects[i%len(subjects)], Predicate: rdf.NewIRI(predicates[i/2%len(predicates)]), Object: object, Graph: graphs[i/5%len(graphs)],
		})
	}
	batches = append(batches, quadBatch(shapes, quads...))
	payloads := column.FromTerms(shapes, []rdf.Term{rdf.NewString("x"), rdf.NewString("é")})
	for i, text := range texts {
		subject := payloads.WithShape(shapes.ID(rdf.Shape{Kind: rdf.IRI, Prefix: ex + "t", Suffix: strconv.Itoa(i)}))
		predicate := payloads.WithShape(shapes.ID(rdf.Shape{Kind: rdf.IRI, Prefix: ex + "ns#", Suffix: "-p"}))
		template := payloads.WithShape(shapes.ID(rdf.Shape{Kind: rdf.Literal, Prefix: text, Suffix: text, Datatype: rdf.XSDString}))
		for _, object := range []*column.Terms{template, column.Constant(shapes, rdf.NewString(text), 2)} {
			batch := &column.Batch{Rows: 2, Columns: []*column.Terms{subject, predicate, object, column.Constant(shapes, graphs[i%len(graphs)], 2)}}
			batches = append(batches, batch.Take([]int32{1, 0}), batch.Slice(0, 0))
		}
	}
	return batches
}

// taxa has the form of a real dump: batches of documents, each given rule by rule, some rules with few rows.
func taxa(documents int) (batches []*column.Batch) {
	shapes, random := column.NewShapes(), rand.New(rand.NewPCG(1, 2))
	template := func(name string) column.ShapeID {
		return shapes.ID(rdf.Shape{Kind: rdf.IRI, Prefix: "http://inpn.example/taxref/9.0/" + name + "/"})
	}
	for start := 0; start < documents; start += 1024 {
		rows := min(1024, documents-start)
		codes, parents, names := column.NewBuilder(shapes, rows, 0), column.NewBuilder(shapes, rows, 0), column.NewBuilder(shapes, rows, 0)
		for row := range rows {
			codes.Append(template("taxon"), fmt.Append(nil, start+row))
			parents.Append(template("taxon"), fmt.Append(nil, random.IntN(documents)))
			names.Append(column.String, fmt.Appendf(nil, "Genus%d species%d Linnaeus, %d", random.IntN(999), random.IntN(999), 1758+row%200))
		}
		rule := func(predicate string, objects *column.Terms) *column.Batch {
			return &column.Batch{Rows: rows, Columns: []*column.Terms{
				codes.Finish(), column.Constant(shapes, rdf.NewIRI("http://www.w3.org/2004/02/skos/core#"+predicate), rows),
				objects, column.Repeat(shapes, column.Unbound, rows),
			}}
		}
		batches = append(batches, rule("broader", parents.Finish()), rule("note", names.Finish()),
			rule("prefLabel", codes.Finish().WithShape(template("label"))), rule("id", codes.Finish().WithShape(column.Integer)))
		for i := range 6 {
			batches = append(batches, rule(fmt.Sprint("property", i), column.Constant(shapes, rdf.NewIRI(ex+"Concept"), rows)))
		}
		for rank := 0; rank < rows; rank += 23 {
			batches = append(batches, rule("rank", column.Constant(shapes, rdf.NewIRI(fmt.Sprint(ex, rank)), rows)).Slice(rank, min(rows, rank+23)))
		}
	}
	return batches
}

// flatten gives each quad as the columns of the Parquet graph, in sorted order.
func flatten(batches []*column.Batch) (rows [][7]string) {
	for _, batch := range batches {
		for row := range batch.Rows {
			var names [4]string
			for i, terms := range batch.Columns {
				if names[i] = terms.Term(row).Value; terms.Term(row).Kind == rdf.Blank {
					names[i] = "_:" + names[i]
				}
			}
			object := batch.Columns[pipeline.Object].Term(row)
			kind := map[rdf.Kind]string{rdf.IRI: "iri", rdf.Blank: "blank", rdf.Literal: "literal"}[object.Kind]
			rows = append(rows, [7]string{names[0], names[1], names[2], object.Datatype, object.Language, names[3], kind})
		}
	}
	return sorted(rows)
}

func sorted(rows [][7]string) [][7]string {
	slices.SortFunc(rows, func(a, b [7]string) int { return slices.Compare(a[:], b[:]) })
	return rows
}

func TestOutsideReadersFindTheSameGraph(t *testing.T) {
	quadFiles := []string{"g.nq", "g.trig", "g.jsonld", "g.parquet", "g.arrow", "g.arrows", "g.nq.gz", "g.trig.zst"}
	allTexts := slices.Concat(nastyTexts, controlTexts)
	want, paths := map[string][][7]string{}, []string{}
	for _, test := range []struct {
		batches []*column.Batch
		files   []string
	}{
		{nastyGraph(allTexts, rdf.Term{}, rdf.NewIRI(ex+"g"), rdf.NewBlank("bg")), quadFiles},
		{nastyGraph(allTexts, rdf.Term{}), []string{"g.nt", "g.ttl"}},
		{nastyGraph(nastyTexts, rdf.Term{}), []string{"g.rdf"}},
		{nil, append(quadFiles, "g.nt", "g.ttl", "g.rdf")},
		{taxa(1100), []string{"g.nt.gz", "g.trig", "g.jsonld", "g.parquet", "g.arrow"}},
	} {
		folder := t.TempDir()
		sink := open(t, prefixed, specsIn(folder, test.files...)...)
		must(t, writeAll(sink, test.batches, 3))
		want[folder], paths = flatten(test.batches), append(paths, sink.Paths()...)
	}
	for reading, got := range readOutside[[][7]string](t, "read_graph.py", paths) {
		if wanted := want[filepath.Dir(reading)]; !slices.Equal(wanted, sorted(got)) {
			t.Errorf("%s (-want +got):\n%.3000s", reading, gocmp.Diff(wanted, got))
		}
	}
}

func TestTurtleIsGroupedAcrossBatches(t *testing.T) {
	shapes, one := column.NewShapes(), rdf.NewLiteral("1", rdf.XSDInteger)
	typed := rdf.Quad{Subject: rdf.NewIRI(ex + "b"), Predicate: rdf.NewIRI(rdf.Type), Object: rdf.NewIRI(ex + "C")}
	var out bytes.Buffer
	sink := open(t, Content{Graph: true, Head: results.Head{Prefixes: map[string]string{"ex": ex}}}, Spec{Writer: &out, Format: "ttl"})
	must(t, writeAll(sink, []*column.Batch{
		quadBatch(shapes, triple("b", "p", one), triple("a/1", "p", one)),
		quadBatch(shapes, typed),
		quadBatch(shapes, triple("b", "p", rdf.NewTagged("x", "fr"))),
	}, 1))
	const want = "@prefix ex: <http://ex.org/> .\n\nex:b ex:p 1 ,\n        \"x\"@fr ;\n    a ex:C .\n\n<http://ex.org/a/1> ex:p 1 .\n"
	if diff := gocmp.Diff(want, out.String()); diff != "" {
		t.Error(diff)
	}
}

func TestWhatAFormatCannotSayIsAnError(t *testing.T) {
	text := rdf.NewString("x")
	named := triple("s", "p", text)
	named.Graph = rdf.NewIRI(ex + "g")
	for _, test := range []struct {
		file, want string
		quad       rdf.Quad
	}{
		{"g.rdf", "cannot hold the character U+0001", triple("s", "p", rdf.NewString("a\x01"))},
		{"g.rdf", "cannot hold the character U+FFFF", triple("s", "p", rdf.NewString("\uFFFF"))},
		{"g.rdf", "<http://ex.org/123>, which does not end in an XML name", triple("s", "123", text)},
		{"g.rdf", "whose name it reserves", rdf.Quad{Subject: named.Subject, Predicate: rdf.NewIRI(rdf.RDF + "li"), Object: text}},
		{"g.rdf", "RDF/XML cannot hold the named graph <http://ex.org/g>", named},
		{"g.nt", "N-Triples cannot hold the named graph", named},
		{"g.ttl", "Turtle cannot hold the named graph", named},
	} {
		sink := open(t, graphContent, specsIn(t.TempDir(), test.file)...)
		if err := writeAll(sink, []*column.Batch{quadBatch(column.NewShapes(), test.quad)}, 1); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%s: got %v, want %q", test.file, err, test.want)
		}
	}
}

func TestLinesAllocateNothing(t *testing.T) {
	batches, sink := taxa(2000), open(t, graphContent, Spec{Path: os.DevNull})
	allocations := testing.AllocsPerRun(3, func() {
		for _, batch := range batches {
			must(t, sink.Write(batch))
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// BenchmarkDump writes 5.5 million triples.
func BenchmarkDump(b *testing.B) {
	batches := taxa(500_000)
	for _, name := range []string{"", "nt", "parquet", "ttl", "jsonld", "rdf", "arrow", "nt.gz", "nt.zst"} {
		b.Run(cmp.Or(name, "discarded"), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "graph."+name)
			if name == "" {
				path = os.DevNull
			}
			b.ReportAllocs()
			for b.Loop() {
				must(b, writeAll(open(b, prefixed, Spec{Path: path}), batches, 2))
			}
			info, err := os.Stat(path)
			must(b, err)
			b.ReportMetric(float64(info.Size())/1e6, "MB/file")
		})
	}
}
