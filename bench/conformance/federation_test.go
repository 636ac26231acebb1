package conformance

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/w3c"
	"github.com/quadrille-rdf/quadrille/jobs"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// endpoint is a loopback server that answers with the real engine.
type endpoint struct {
	server *httptest.Server
	url    string
	graph  *jobs.Graph

	mutex   sync.Mutex
	queries []string
}

// newEndpoint reserves an address. The endpoint answers once it is started.
func newEndpoint(t *testing.T) *endpoint {
	e := &endpoint{}
	e.server = httptest.NewUnstartedServer(e)
	e.url = "http://" + e.server.Listener.Addr().String() + "/sparql"
	t.Cleanup(e.server.Close)
	return e
}

func (e *endpoint) start(t *testing.T, config jobs.Config) *endpoint {
	e.graph = open(t, config)
	e.server.Start()
	return e
}

func (e *endpoint) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	query := r.FormValue("query")
	e.mutex.Lock()
	e.queries = append(e.queries, query)
	e.mutex.Unlock()
	if _, err := e.graph.QueryTo(r.Context(), jobs.Query{Text: query}, jobs.Output{Writer: w, Format: "json"}); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

func (e *endpoint) received() []string {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return slices.Clone(e.queries)
}

// closedURL has a loopback port that refuses connections. It is the near end of a connection that stays open, so
// that no other program is given it meanwhile.
func closedURL(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	holder, err := net.Dial("tcp", listener.Addr().String())
	must(t, err)
	t.Cleanup(func() { holder.Close() })
	return "http://" + holder.LocalAddr().String() + "/sparql"
}

var suiteEndpoint = regexp.MustCompile(`http://[a-z0-9.]+/sparql\b`)

// serveCase moves a federation case's endpoints to loopback, in its query, data and answer. It returns their URLs,
// which are all that the engine is allowed to call.
func serveCase(t *testing.T, c *w3c.Case, keep store) (allowed []string) {
	if !strings.HasPrefix(c.Name, "sparql11/service/") {
		return nil
	}
	moved, served := map[string]string{}, map[string]*endpoint{}
	for iri := range c.Services {
		served[iri] = newEndpoint(t)
		moved[iri], allowed = served[iri].url, append(allowed, served[iri].url)
	}
	move := func(text string) string {
		return suiteEndpoint.ReplaceAllStringFunc(text, func(iri string) string {
			if moved[iri] == "" {
				moved[iri] = closedURL(t)
				allowed = append(allowed, moved[iri])
			}
			return moved[iri]
		})
	}
	c.QueryText, c.Quads, c.Expected.Rows = move(c.QueryText), slices.Clone(c.Quads), slices.Clone(c.Expected.Rows)
	for i := range c.Quads {
		c.Quads[i].Object.Value = move(c.Quads[i].Object.Value)
	}
	for i, row := range c.Expected.Rows {
		c.Expected.Rows[i] = nil
		for _, term := range row {
			term.Value = move(term.Value)
			c.Expected.Rows[i] = append(c.Expected.Rows[i], term)
		}
	}
	for iri, e := range served {
		config := keep(t, c.Services[iri])
		config.AllowedServices = allowed
		e.start(t, config)
	}
	return allowed
}

// numbered returns a triple for each number below count, whose subject and object hold it.
func numbered(predicate string, count int) []rdf.Quad {
	quads := make([]rdf.Quad, count)
	for i := range quads {
		quads[i] = rdf.Quad{
			Subject: rdf.NewIRI(fmt.Sprint(namespace, "s", i)), Predicate: rdf.NewIRI(namespace + predicate), Object: rdf.NewString(fmt.Sprint(i)),
		}
	}
	return quads
}

func TestServiceGetsBindingsInBatches(t *testing.T) {
	const local, remote = 450, 1000
	for _, clause := range []string{"SERVICE <%s> { ?s :far ?b }", "OPTIONAL { SERVICE <%s> { ?s :far ?b } }", "FILTER EXISTS { SERVICE <%s> { ?s :far ?b } }"} {
		far := newEndpoint(t).start(t, inFiles(t, numbered("far", remote)))
		config := inFiles(t, numbered("near", local))
		config.AllowedServices = []string{far.url}
		got := rows(t, open(t, config), "SELECT (COUNT(*) AS ?n) { ?s :near ?a "+fmt.Sprintf(clause, far.url)+" FILTER(COALESCE(?b, ?a) = ?a) }")
		sent := strings.Count(strings.Join(far.received(), ""), "<"+namespace+"s")
		if requests := len(far.received()); got[0] != fmt.Sprint(local) || requests < 2 || requests > 10 || sent != local {
			t.Errorf("%s: got %s rows, from %d values in %d requests", clause, got, sent, requests)
		}
	}
}

func TestServiceIsOffUnlessAllowed(t *testing.T) {
	far := newEndpoint(t).start(t, inFiles(t, numbered("far", 1)))
	config := inFiles(t, parseTriG(t, ":s0 :endpoint <"+far.url+"> ."))
	for _, config.AllowedServices = range [][]string{nil, {closedURL(t), far.url + "/other"}} {
		graph := open(t, config)
		for _, clause := range []string{"SERVICE <" + far.url + ">", "SERVICE SILENT <" + far.url + ">", "?s ?p ?url SERVICE ?url"} {
			_, err := ask(t.Context(), graph, jobs.Query{Text: "SELECT * { " + clause + " { ?s ?q ?o } }"}, "json")
			if !strings.Contains(fmt.Sprint(err), "--allow-service") {
				t.Errorf("%s, allowing %v: got %v", clause, config.AllowedServices, err)
			}
		}
	}
	config.AllowedServices = []string{far.url}
	if got := rows(t, open(t, config), "SELECT * FROM <"+far.url+"> FROM NAMED <"+far.url+"> { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"); got != nil {
		t.Errorf("FROM gave %v", got)
	}
	if got := far.received(); got != nil {
		t.Errorf("the endpoint was asked %q", got)
	}
}

func TestAFailingServiceFailsTheQueryUnlessSilent(t *testing.T) {
	config, url := inFiles(t, numbered("near", 1)), closedURL(t)
	config.AllowedServices = []string{url}
	graph := open(t, config)
	if _, err := ask(t.Context(), graph, jobs.Query{Text: "SELECT * { SERVICE <" + url + "> { ?s ?p ?o } }"}, "json"); !strings.Contains(fmt.Sprint(err), url) {
		t.Errorf("got %v", err)
	}
	if got := rows(t, graph, "SELECT ?s ?b { ?s :near ?a SERVICE SILENT <"+url+"> { ?s :far ?b } }"); !slices.Equal(got, []string{":s0 -"}) {
		t.Errorf("got %v", got)
	}
}
