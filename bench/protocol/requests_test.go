package protocol

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/jobs"
)

const (
	formType  = "application/x-www-form-urlencoded"
	queryType = "application/sparql-query"
	mars      = `SELECT ?name { sky:mars sky:name ?name }`
)

func TestNegotiation(t *testing.T) {
	s := serve(t, planets(), jobs.ServeOptions{})
	const graph, browser = `DESCRIBE sky:mars`, "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"
	for _, c := range []struct{ query, accept, mediaType, part string }{
		{mars, "", "application/sparql-results+json", `"value":"Mars"`},
		{mars, "*/*", "application/sparql-results+json", `"value":"Mars"`},
		{mars, "application/json", "application/json", `"value":"Mars"`},
		{mars, "Application/SPARQL-Results+XML; charset=utf-8", "application/sparql-results+xml", "<literal>Mars<"},
		{mars, "text/csv, application/sparql-results+json", "text/csv; charset=utf-8", "name\r\nMars\r\n"},
		{mars, "text/csv;q=0.5, text/*", "text/tab-separated-values; charset=utf-8", "?name\n\"Mars\"\n"},
		{mars, "*/*, text/plain", "text/plain; charset=utf-8", "------"},
		{mars, "application/sparql-results+json;q=0, */*", "application/sparql-results+xml", "<literal>Mars<"},
		{mars, "text/html, image/gif, *; q=.2", "application/sparql-results+json", `"value":"Mars"`},
		{mars, browser, "application/xml", "<literal>Mars<"},
		{mars, "application/vnd.apache.parquet", "application/vnd.apache.parquet", "PAR1"},
		{mars, "application/vnd.apache.arrow.stream", "application/vnd.apache.arrow.stream", "\xff\xff\xff\xff"},
		{graph, "", "text/turtle; charset=utf-8", "sky:name"},
		{graph, "application/n-triples", "application/n-triples", `name> "Mars" .`},
		{graph, "application/n-quads", "application/n-quads", `name> "Mars" .`},
		{graph, "application/trig", "application/trig", "sky:name"},
		{graph, "application/ld+json", "application/ld+json", `"@id"`},
		{graph, "application/sparql-results+xml, application/rdf+xml", "application/rdf+xml", "<rdf:RDF"},
		{graph, "application/sparql-results+json", "application/ld+json", `"@id"`},
		{graph, "application/sparql-results+xml", "application/rdf+xml", "<rdf:RDF"},
		{graph, "application/vnd.apache.parquet", "application/vnd.apache.parquet", "PAR1"},
	} {
		s.get(queryPath(c.query), "Accept", c.accept).expect(http.StatusOK, c.part).expectHeader("Content-Type", c.mediaType)
	}
	s.get(queryPath(mars), "Accept", "text/turtle").expect(http.StatusNotAcceptable, "text/csv")
	s.get(queryPath(graph), "Accept", "text/csv, */*;q=0").expect(http.StatusNotAcceptable, "text/turtle")
	s.get(queryPath("SELECT * {}")+"&format=parquet").expect(http.StatusNotAcceptable, "needs a column")
	s.get(queryPath(mars)+"&format=csv", "Accept", browser).expect(http.StatusOK, "name\r\nMars\r\n")
	s.get(queryPath(graph)+"&format=csv").expect(http.StatusOK, "sky:name")
}

func TestRequests(t *testing.T) {
	s := serve(t, planets(), jobs.ServeOptions{MaxRequestSize: 500})
	long := mars + strings.Repeat(" ", 500)
	post := func(contentType, body string) reply {
		return s.send(http.MethodPost, "sparql", body, "Content-Type", contentType)
	}
	post(queryType+"; charset=UTF-8", mars).expect(http.StatusOK, "Mars")
	post(formType, `query=ASK+{+sky:mars+a+sky:Planet;+sky:name+"Mars"+}&default-graph-uri=`).expect(http.StatusOK, "true")
	post(queryType, `SELECT (<here> AS ?iri) {}`).expect(http.StatusOK, s.url+"here")
	s.send(http.MethodHead, queryPath(mars), "").expect(http.StatusOK, "").expectHeader("Content-Type", "application/sparql-results+json")
	s.get("explain?analyze=true&query="+url.QueryEscape(mars)).expect(http.StatusOK, "documents returned")

	post(queryType, "SELECT * {\n?s ?p }").expect(http.StatusBadRequest, "query:2:7")
	post(queryType, "").expect(http.StatusBadRequest, "empty")
	post(queryType, "ASK { \xff }").expect(http.StatusBadRequest, "UTF-8")
	post(queryType, "CLEAR ALL").expect(http.StatusBadRequest, "read-only")
	post(queryType, "ASK { FILTER(sky:unknown(1)) }").expect(http.StatusBadRequest, "unknown")
	post(formType, "ASK {}").expect(http.StatusBadRequest, queryType)
	post(formType, "query=%zz").expect(http.StatusBadRequest, "URL-encoded")
	post(queryType, long).expect(http.StatusRequestEntityTooLarge, "500 bytes")
	s.get(queryPath(long)).expect(http.StatusRequestURITooLong, "500 bytes")
	s.get(queryPath(mars)+"&named-graph-uri=a+b").expect(http.StatusBadRequest, "not an absolute IRI")
	s.get("explain?analyze=maybe&query=ASK{}").expect(http.StatusBadRequest, "true or false")
	s.send(http.MethodDelete, "sparql", "").expect(http.StatusMethodNotAllowed, "read-only").expectHeader("Allow", "GET, HEAD, POST, OPTIONS")
	s.get("query").expect(http.StatusNotFound, "/sparql")
	s.get("sparql", "Sec-Fetch-Dest", "document").expect(http.StatusOK, "<title>Quadrille")
}

func TestTheDatasetIsPartOfACachedPlan(t *testing.T) {
	s := serve(t, collection(t, "quads", `{"s": "a:s", "p": "a:p", "o": "a:1", "g": "a:g1"}`, `{"s": "a:s", "p": "a:p", "o": "a:2", "g": "a:g2"}`), jobs.ServeOptions{})
	for range 2 {
		for dataset, want := range map[string]string{
			"":                        "o\r\na:1\r\n",
			"&default-graph-uri=a:g2": "o\r\na:2\r\n",
			"&named-graph-uri=a:g2":   "o\r\n",
			"&default-graph-uri=a:g2&default-graph-uri=a:g1&default-graph-uri=a:g2": "o\r\na:1\r\na:2\r\n",
		} {
			if got := s.get(queryPath(`SELECT ?o FROM <a:g1> { ?s ?p ?o } ORDER BY ?o`) + "&format=csv" + dataset).text(); got != want {
				t.Errorf("%s: got %q, want %q", dataset, got, want)
			}
		}
	}
	s.awaitMetric("plan_cache_hits_total 4")
}

func TestACachedPlanHoldsNoValueOfItsRun(t *testing.T) {
	s := serve(t, planets(), jobs.ServeOptions{})
	for _, call := range []string{"NOW()", "RAND()", "UUID()"} {
		query := "SELECT (" + call + " AS ?value) {}"
		first := s.csv(query).text()
		eventually(t, "another "+call, func() bool { return s.csv(query).text() != first })
	}
	s.awaitMetric("plan_cache_misses_total 3")
}

func TestGzip(t *testing.T) {
	s := serve(t, items(t, 5000), jobs.ServeOptions{})
	for _, limit := range []string{"1", "5000"} {
		path := queryPath(`SELECT * { ?item ex:size ?size } ORDER BY ?size LIMIT ` + limit)
		plain := s.get(path, "Accept-Encoding", "gzip;q=0, *").expectHeader("Content-Encoding", "").text()
		reader, err := gzip.NewReader(s.get(path, "Accept-Encoding", "br, gzip").expectHeader("Content-Encoding", "gzip").body)
		must(t, err)
		if text, err := io.ReadAll(reader); err != nil || string(text) != plain || !strings.HasSuffix(plain, "]}}\n") {
			t.Errorf("limit %s: got %d bytes for %d, %v", limit, len(text), len(plain), err)
		}
	}
}
