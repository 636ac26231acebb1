package protocol

import (
	"fmt"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/w3c"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

func quadGraph(t *testing.T, quads []rdf.Quad) jobs.Config {
	var documents []string
	for _, q := range quads {
		documents = append(documents, fmt.Sprintf(`{"s": %q, "p": %q, "o": %q, "g": %q}`, q.Subject.Value, q.Predicate.Value, q.Object.Value, q.Graph.Value))
	}
	return collection(t, "quads", documents...)
}

func TestW3CProtocol(t *testing.T) {
	cases := w3c.ProtocolCases(t)
	if len(cases) != 34 {
		t.Errorf("read %d cases", len(cases))
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			var headers []string
			for name := range c.Header {
				headers = append(headers, name, c.Header.Get(name))
			}
			got := serve(t, quadGraph(t, c.Data), jobs.ServeOptions{}).send(c.Method, c.Path[1:], c.Body, headers...)
			switch {
			case strings.HasPrefix(c.Name, "update_"):
				got.expect(http.StatusForbidden, "read-only")
			case !slices.Contains(c.Statuses, fmt.Sprint(got.status/100, "xx")):
				t.Errorf("got %d %s, want %s", got.status, got.text(), c.Statuses)
			case c.Format == "RDF":
				got.graph()
			case c.Format != "":
				checkResult(got, c)
			}
		})
	}
}

func checkResult(got reply, c w3c.ProtocolCase) {
	got.expectHeader("Content-Type", "application/sparql-results+json")
	table, err := results.ReadJSON(got.body)
	must(got.t, err)
	if isBoolean := table.Boolean != nil; isBoolean != (c.Format == "boolean") {
		got.t.Fatalf("got %+v, want a %s result", table, c.Format)
	}
	if c.Boolean != "" && strconv.FormatBool(*table.Boolean) != c.Boolean {
		got.t.Errorf("the answer is not %s", c.Boolean)
	}
}

func (r reply) graph() []rdf.Quad {
	r.t.Helper()
	if mediaType, _, _ := mime.ParseMediaType(r.header.Get("Content-Type")); r.status != http.StatusOK || mediaType != "text/turtle" {
		r.t.Fatalf("got %d, %s", r.status, mediaType)
	}
	document, err := turtle.Parse(r.text(), turtle.Options{})
	must(r.t, err)
	return document.Quads
}

const sd = "http://www.w3.org/ns/sparql-service-description#"

// schema has the domain and the range of the properties in section 3.2 of the specification that we use.
var schema = map[string][2]string{
	sd + "endpoint": {"Service"}, sd + "supportedLanguage": {"Service"}, sd + "resultFormat": {"Service"},
	sd + "defaultDataset": {"Service", "Dataset"}, sd + "defaultGraph": {"Dataset", "Graph"},
}

func conformsToSchema(quads []rdf.Quad) bool {
	isA := func(term rdf.Term, class string) bool {
		return slices.Contains(quads, rdf.Quad{Subject: term, Predicate: rdf.NewIRI(rdf.Type), Object: rdf.NewIRI(sd + class)})
	}
	return !slices.ContainsFunc(quads, func(q rdf.Quad) bool {
		classes := schema[q.Predicate.Value]
		inRange := classes[1] == "" && q.Object.Kind == rdf.IRI || isA(q.Object, classes[1])
		return q.Predicate.Value != rdf.Type && (!isA(q.Subject, classes[0]) || !inRange)
	})
}

func TestW3CServiceDescription(t *testing.T) {
	s := serve(t, planets(), jobs.ServeOptions{})
	quads := s.get("sparql").graph()
	passes := map[string]bool{
		"returns-rdf": len(quads) > 0,
		"has-endpoint-triple": slices.ContainsFunc(quads, func(q rdf.Quad) bool {
			return q.Predicate.Value == sd+"endpoint" && q.Object == rdf.NewIRI(s.url+"sparql")
		}),
		"conforms-to-schema": conformsToSchema(quads),
	}
	for _, name := range w3c.ServiceDescriptionCases(t) {
		if !passes[name] {
			t.Errorf("%s fails on %v", name, quads)
		}
		delete(passes, name)
	}
	if len(passes) > 0 {
		t.Errorf("the manifest lacks %v", passes)
	}
}
