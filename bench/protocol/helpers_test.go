package protocol

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// Over a thousand items, no test can wait for the end of these. The first writes all along, and the second nothing.
const (
	endless = `SELECT * { ?a ex:size ?x . ?b ex:size ?y . ?c ex:size ?z }`
	silent  = `ASK { ?a ex:size ?w . ?b ex:size ?x . ?c ex:size ?y . ?d ex:size ?z FILTER(?w + ?x + ?y + ?z < 0) }`
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func planets() jobs.Config {
	folder := filepath.Join(testenv.Root(), "docs", "examples", "planets")
	return jobs.Config{Mappings: []string{filepath.Join(folder, "mapping.ttl")}, Source: folder}
}

// collection is a graph of one file, under the mapping of the same name.
func collection(t testing.TB, name string, documents ...string) jobs.Config {
	folder := t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, name+".jsonl"), []byte(strings.Join(documents, "\n")), 0o644))
	return jobs.Config{Mappings: []string{filepath.Join("testdata", name+".ttl")}, Source: folder}
}

func items(t testing.TB, count int, more ...string) jobs.Config {
	documents := make([]string, count)
	for i := range documents {
		documents[i] = fmt.Sprintf(`{"code": %d, "name": "item %[1]d", "size": %[1]d}`, i)
	}
	return collection(t, "items", append(documents, more...)...)
}

// site is a running server, and its client.
type site struct {
	t      *testing.T
	url    string
	stop   func()
	client *http.Client
	log    *syncBuffer
}

func serve(t *testing.T, config jobs.Config, options jobs.ServeOptions) site {
	t.Helper()
	s := site{t: t, client: &http.Client{Transport: &http.Transport{DisableCompression: true}}, log: new(syncBuffer)}
	options.Logger = slog.New(slog.NewTextHandler(s.log, nil))
	s.url, s.stop = Start(t, config, options)
	t.Cleanup(s.client.CloseIdleConnections)
	return s
}

type syncBuffer struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (b *syncBuffer) Write(data []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.text.Write(data)
}

func (b *syncBuffer) String() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.text.String()
}

// reply is a response whose body has not been read.
type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   io.ReadCloser
}

// send takes headers as names and values in turn.
func (s site) send(method, path, body string, headers ...string) reply {
	s.t.Helper()
	request, err := http.NewRequest(method, s.url+path, strings.NewReader(body))
	must(s.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Add(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := s.client.Do(request)
	must(s.t, err)
	s.t.Cleanup(func() { response.Body.Close() })
	return reply{s.t, response.StatusCode, response.Header, response.Body}
}

func (s site) get(path string, headers ...string) reply {
	s.t.Helper()
	return s.send(http.MethodGet, path, "", headers...)
}

func queryPath(query string) string { return "sparql?query=" + url.QueryEscape(query) }

func (s site) csv(query string) reply {
	s.t.Helper()
	return s.get(queryPath(query), "Accept", "text/csv")
}

func (r reply) text() string {
	r.t.Helper()
	text, err := io.ReadAll(r.body)
	must(r.t, err)
	return string(text)
}

func (r reply) expect(status int, part string) reply {
	r.t.Helper()
	if text := r.text(); r.status != status || !strings.Contains(text, part) {
		r.t.Errorf("got %d %.500q, want %d with %q", r.status, text, status, part)
	}
	return r
}

func (r reply) expectHeader(name, value string) reply {
	r.t.Helper()
	if got := r.header.Get(name); got != value {
		r.t.Errorf("got %s: %q, want %q", name, got, value)
	}
	return r
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

func (s site) awaitMetric(line string) {
	s.t.Helper()
	eventually(s.t, line, func() bool { return strings.Contains(s.get("metrics").text(), "\nquadrille_"+line+"\n") })
}

func (s site) awaitLog(part string) {
	s.t.Helper()
	eventually(s.t, part+" in the log", func() bool { return strings.Contains(s.log.String(), part) })
}
