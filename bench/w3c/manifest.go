// Package w3c reads the W3C's RDF and SPARQL test suites, and judges answers to their evaluation cases.
//
// It is not a supported API; use package jobs.
package w3c

import (
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/rdfxml"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

// The vocabularies of manifests and result sets.
const (
	mf    = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
	qt    = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
	dawgt = "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#"
	rs    = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"
)

// Where the suites are published. A file's IRI there is its base, and the name of its graph.
const (
	sparqlSite = "https://w3c.github.io/rdf-tests/sparql/"
	rdfSite    = "https://w3c.github.io/rdf-tests/rdf/rdf11/"
)

// suite reads the files below one site's IRI from the local copy. Any failure ends the test.
type suite struct {
	t            testing.TB
	site, folder string
}

func openSuite(t testing.TB, site string) suite {
	t.Helper()
	return suite{t: t, site: site, folder: testenv.Shared(t, "suites", "w3c")}
}

func (s suite) check(iri string, err error) {
	if err != nil {
		s.t.Fatalf("reading %s: %v", iri, err)
	}
}

func (s suite) text(iri string) string {
	content, err := os.ReadFile(filepath.Join(s.folder, filepath.FromSlash(strings.TrimPrefix(iri, s.site))))
	s.check(iri, err)
	return string(content)
}

func (s suite) quads(iri string) []rdf.Quad {
	if path.Ext(iri) == ".rdf" {
		quads, err := rdfxml.Parse(s.text(iri), path.Base(iri), iri)
		s.check(iri, err)
		return quads
	}
	document, err := turtle.Parse(s.text(iri), turtle.Options{File: path.Base(iri), Base: iri})
	s.check(iri, err)
	return document.Quads
}

// entry is a case of a manifest.
type entry struct {
	resource
	// name is the folder and the case's own name, and kind is the local name of its class.
	name, kind string
}

// entries returns the listed cases of the manifests in all the folders that match the pattern.
func (s suite) entries(pattern string) (entries []entry) {
	manifests, err := filepath.Glob(filepath.Join(s.folder, pattern, "manifest.ttl"))
	s.check(pattern, err)
	for _, file := range manifests {
		folder := filepath.ToSlash(filepath.Dir(file[len(s.folder)+1:]))
		manifest := instanceOf(mf+"Manifest", s.quads(s.site+folder+"/manifest.ttl"))
		for cell := manifest.one(mf + "entries"); cell.Kind == rdf.Blank; cell = cell.one(rdf.Rest) {
			test := cell.one(rdf.First)
			entries = append(entries, entry{resource: test, name: folder + "/" + test.localName(), kind: test.one(rdf.Type).localName()})
		}
	}
	return entries
}

// resource is a term, and the graph that describes it.
type resource struct {
	rdf.Term
	graph map[rdf.Term][]rdf.Quad
}

// instanceOf returns an instance of the class. Its Term is zero if there is none.
func instanceOf(class string, quads []rdf.Quad) resource {
	instance := resource{graph: map[rdf.Term][]rdf.Quad{}}
	for _, q := range quads {
		instance.graph[q.Subject] = append(instance.graph[q.Subject], q)
		if q.Predicate.Value == rdf.Type && q.Object == rdf.NewIRI(class) {
			instance.Term = q.Subject
		}
	}
	return instance
}

func (r resource) all(property string) (values []resource) {
	for _, q := range r.graph[r.Term] {
		if q.Predicate.Value == property {
			values = append(values, resource{Term: q.Object, graph: r.graph})
		}
	}
	return values
}

// one returns the first value of the property. Its Term is zero if there is none.
func (r resource) one(property string) resource {
	if values := r.all(property); values != nil {
		return values[0]
	}
	return resource{}
}

func (r resource) localName() string { return r.Value[strings.LastIndexAny(r.Value, "#/")+1:] }
