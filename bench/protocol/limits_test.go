package protocol

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs"
)

const (
	failsLate = `SELECT * { ?item ex:name|ex:page ?value }`
	firstItem = `SELECT ?name { <http://example.org/item/0> ex:name ?name }`
)

// failingLate meets a data error in its last document.
func failingLate(t *testing.T) jobs.Config {
	config := items(t, 20_000, `{"code": -1, "page": "not an IRI"}`)
	config.Strict, config.Threads = true, 1
	return config
}

func TestAFailureNeverLooksLikeAnAnswer(t *testing.T) {
	s := serve(t, failingLate(t), jobs.ServeOptions{})
	s.csv(`SELECT * { ?item ex:page ?page }`).expect(http.StatusInternalServerError, "not an IRI")
	for _, encoding := range []string{"identity", "gzip"} {
		late := s.get(queryPath(failsLate), "Accept", "text/csv", "Accept-Encoding", encoding)
		if size, err := io.Copy(io.Discard, late.body); late.status != http.StatusOK || size == 0 || err == nil {
			t.Errorf("%s: got %d, %d bytes and %v", encoding, late.status, size, err)
		}
	}

	connection, err := net.Dial("tcp", strings.Trim(strings.TrimPrefix(s.url, "http:"), "/"))
	must(t, err)
	defer connection.Close()
	fmt.Fprintf(connection, "GET /%s&format=csv HTTP/1.0\r\nHost: localhost\r\n\r\n", queryPath(failsLate))
	if _, err := io.Copy(io.Discard, connection); err == nil {
		t.Error("HTTP/1.0 saw an orderly end")
	}
	s.awaitMetric("broken_answers_total 3")
}

func TestTimeout(t *testing.T) {
	s := serve(t, items(t, 1000), jobs.ServeOptions{Timeout: 300 * time.Millisecond})
	s.csv(silent).expect(http.StatusGatewayTimeout, "timed out after 300ms")
	s.csv(endless) // Its client does not read, so the server is stuck in a write.
	s.awaitMetric(`requests_total{path="/sparql",status="504"} 2`)
	s.awaitMetric("queries_running 0")
}

// inBackground sends a query, and reports its status, or 0 if the client gives up.
func (s site) inBackground(ctx context.Context, query string, statuses chan<- int) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url+queryPath(query), nil)
	must(s.t, err)
	go func() {
		response, err := s.client.Do(request)
		if err != nil {
			statuses <- 0
			return
		}
		response.Body.Close()
		statuses <- response.StatusCode
	}()
}

func TestLightQueriesPassHeavyOnes(t *testing.T) {
	const queue = 16
	s := serve(t, items(t, 1000), jobs.ServeOptions{MaxQueries: 2})
	hog := s.csv(endless)
	statuses := make(chan int, queue)
	for waiting := 1; waiting <= queue; waiting++ {
		s.inBackground(t.Context(), endless, statuses)
		s.awaitMetric(fmt.Sprint("queries_waiting ", waiting))
	}
	s.csv(endless).expect(http.StatusServiceUnavailable, "busy").expectHeader("Retry-After", "1")
	s.csv(firstItem).expect(http.StatusOK, "item 0")
	hog.body.Close()
	for range queue {
		if status := <-statuses; status != http.StatusOK {
			t.Errorf("a query that had waited got %d", status)
		}
	}
	s.awaitMetric("queries_heavy 0")
	s.awaitMetric("query_memory_bytes 0")
}

func TestQueriesShareTheMemoryAndStayExact(t *testing.T) {
	const count, query = 20_000, `SELECT DISTINCT ?name { ?item ex:name ?name ; ex:size ?size } ORDER BY DESC(?size)`
	config := items(t, count)
	config.Memory = 1 << 20
	s := serve(t, config, jobs.ServeOptions{MaxQueries: 4})
	var want strings.Builder
	want.WriteString("name\r\n")
	for i := range count {
		fmt.Fprintf(&want, "item %d\r\n", count-1-i)
	}
	var clients sync.WaitGroup
	for range 6 {
		clients.Go(func() {
			if got := s.csv(query).text(); got != want.String() {
				t.Errorf("got %d bytes, want %d: %.100q", len(got), want.Len(), got)
			}
		})
	}
	clients.Wait()
	s.awaitMetric("query_memory_bytes 0")
}

func TestRowsThatCannotSpillAreRefused(t *testing.T) {
	config := items(t, 200)
	config.Memory = 1 << 20
	s := serve(t, config, jobs.ServeOptions{})
	padding := strings.Repeat("x", 2000)
	s.csv(`SELECT (COUNT(*) AS ?n) { ?a ex:name ?x . ?b ex:name ?y BIND(CONCAT(?x, ?y, "`+padding+`") AS ?long)
		FILTER EXISTS { ?c ex:name ?z OPTIONAL { ?c ex:size ?size FILTER(?z = ?long) } } }`).expect(http.StatusInsufficientStorage, "--memory")
	s.awaitMetric("query_memory_bytes 0")
	s.csv(firstItem).expect(http.StatusOK, "item 0")
}
