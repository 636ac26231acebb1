package w3c

import (
	"net/http"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const (
	ht        = "http://www.w3.org/2011/http#"
	cnt       = "http://www.w3.org/2011/content#"
	ut        = "http://www.w3.org/2009/sparql/tests/test-update#"
	rdfsLabel = "http://www.w3.org/2000/01/rdf-schema#label"
)

// ProtocolCase is the first request of a case of the SPARQL Protocol, and what must come back. Only the cases of
// SPARQL Update have more requests.
type ProtocolCase struct {
	Name string
	// Data is in named graphs.
	Data               []rdf.Quad
	Method, Path, Body string
	Header             http.Header
	// Statuses are classes, such as "2xx".
	Statuses []string
	// Format is "boolean", "tabular", "RDF" or empty, and Boolean is "true", "false" or empty.
	Format, Boolean string
}

// ProtocolCases returns all the cases, those of updates too.
func ProtocolCases(t testing.TB) (cases []ProtocolCase) {
	s := openSuite(t, sparqlSite)
	for _, e := range s.entries("sparql11/protocol") {
		request := e.one(mf + "action").one(ht + "requests").one(rdf.First)
		response := request.one(ht + "resp")
		c := ProtocolCase{
			Name: e.localName(), Method: request.one(ht + "methodName").Value, Path: request.one(ht + "absolutePath").Value,
			Body: s.encoded(request.one(ht + "body")), Header: http.Header{},
			Format: response.one(mf + "expectedFormat").Value, Boolean: response.one(mf + "expectedBoolean").Value,
		}
		for cell := request.one(ht + "headers"); cell.one(rdf.First).Kind == rdf.Blank; cell = cell.one(rdf.Rest) {
			c.Header.Add(cell.one(rdf.First).one(ht+"fieldName").Value, cell.one(rdf.First).one(ht+"fieldValue").Value)
		}
		for _, status := range response.all(mf + "expectedStatus") {
			c.Statuses = append(c.Statuses, strings.TrimPrefix(status.localName(), "StatusCode"))
		}
		for _, data := range e.all(ut + "graphData") {
			for _, quad := range s.quads(data.one(ut + "graph").Value) {
				quad.Graph = rdf.NewIRI(data.one(rdfsLabel).Value)
				c.Data = append(c.Data, quad)
			}
		}
		cases = append(cases, c)
	}
	return cases
}

func (s suite) encoded(body resource) string {
	text := body.one(cnt + "chars").Value
	if body.one(cnt+"characterEncoding").Value != "UTF-16" {
		return text
	}
	text, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)
	s.check("a request's body", err)
	return text
}

// ServiceDescriptionCases returns the names of those cases, of which the manifest says no more.
func ServiceDescriptionCases(t testing.TB) (names []string) {
	for _, e := range openSuite(t, sparqlSite).entries("sparql11/service-description") {
		names = append(names, e.localName())
	}
	return names
}
