package feed_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/quadrille-rdf/quadrille/bench/replay"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const prefixes = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> . @prefix ex: <http://example.org/> .
`

// namesOf is a mapping of the names in what a query gives.
func namesOf(query string) string {
	return prefixes + `<#M> xrr:logicalSource [ xrr:query """` + query + `""" ] ; rr:subjectMap [ rr:template "http://example.org/{$._id}" ] ;
		rr:predicateObjectMap [ rr:predicate ex:name ; rr:objectMap [ xrr:reference "$.name" ] ] .`
}

func exampleMapping(t *testing.T) string {
	return string(must(os.ReadFile(filepath.Join(testenv.Root(), "docs/examples/feed/mapping.ttl")))(t))
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig is a source, a mapping, a state and a file of patches.
type rig struct {
	t       *testing.T
	dir     string
	db      *mongo.Database
	config  jobs.Config
	options jobs.FeedOptions
	// seen counts the patches that news has returned.
	seen int

	mutex sync.Mutex
	log   []string
}

func newRig(t *testing.T, source, mapping string) *rig {
	r := &rig{t: t, dir: t.TempDir()}
	r.config = jobs.Config{Mappings: []string{r.path("mapping.ttl")}, Source: source, OnWarning: func(w jobs.Warning) { r.note(w.Message) }}
	r.options = jobs.FeedOptions{State: r.path("state"), Outputs: []string{r.path("out.rdfp")}, OnNotice: r.note}
	r.setMapping(mapping)
	return r
}

func newMongoRig(t *testing.T, mapping string) *rig {
	t.Parallel()
	uri, db := testenv.Mongo(t)
	r := newRig(t, uri, mapping)
	r.db = db
	return r
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

func (r *rig) setMapping(text string) {
	check(r.t, os.WriteFile(r.config.Mappings[0], []byte(text), 0o644))
}

func (r *rig) note(message string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.log = append(r.log, message)
}

func (r *rig) logged(text string) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return strings.Contains(strings.Join(r.log, "\n"), text)
}

// parse reads Extended JSON with single quotes.
func parse(t *testing.T, text string) (document bson.D) {
	t.Helper()
	check(t, bson.UnmarshalExtJSON([]byte(strings.ReplaceAll(text, "'", `"`)), false, &document))
	return document
}

// do runs commands, which are Extended JSON with single quotes.
func (r *rig) do(commands ...string) {
	r.t.Helper()
	for _, command := range commands {
		check(r.t, r.db.RunCommand(r.t.Context(), parse(r.t, command)).Err())
	}
}

func (r *rig) insert(collection string, documents ...string) {
	r.t.Helper()
	r.do("{'insert': '" + collection + "', 'documents': [" + strings.Join(documents, ",") + "]}")
}

func (r *rig) update(collection, id, change string) {
	r.t.Helper()
	r.do("{'update': '" + collection + "', 'updates': [{'q': {'_id': " + id + "}, 'u': " + change + "}]}")
}

func (r *rig) remove(collection, id string) {
	r.t.Helper()
	r.do("{'delete': '" + collection + "', 'deletes': [{'q': {'_id': " + id + "}, 'limit': 1}]}")
}

func (r *rig) feed(ctx context.Context, options jobs.FeedOptions) (jobs.FeedSummary, error) {
	graph, err := jobs.Open(r.t.Context(), r.config)
	if err != nil {
		return jobs.FeedSummary{}, err
	}
	defer graph.Close()
	return graph.Feed(ctx, options)
}

func (r *rig) tryOnce() (jobs.FeedSummary, error) {
	options := r.options
	options.Once = true
	return r.feed(r.t.Context(), options)
}

// once catches up, and checks the patches against the dump.
func (r *rig) once() jobs.FeedSummary {
	r.t.Helper()
	summary := must(r.tryOnce())(r.t)
	check(r.t, r.replayed().Equals(r.dump()))
	return summary
}

// start runs the feed until stop is called, or the test ends.
func (r *rig) start() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() {
		_, err := r.feed(ctx, r.options)
		done <- err
	}()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) {
			r.t.Errorf("the feed ended with %v", err)
		}
	})
	r.t.Cleanup(stop)
	return stop
}

func (r *rig) await(what string, condition func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain for %s; the log is %q", what, r.log)
		}
	}
}

// awaitQuads waits until the patches give exactly these lines, in which the namespace is left out.
func (r *rig) awaitQuads(lines ...string) {
	r.t.Helper()
	want := strings.ReplaceAll(strings.Join(append(lines, ""), " .\n"), "<", "<http://example.org/")
	r.await(want, func() bool {
		graph, err := replay.File(r.path("out.rdfp"))
		return err == nil && graph.Equals([]byte(want)) == nil
	})
}

func (r *rig) dump() []byte {
	r.t.Helper()
	config := r.config
	config.OnWarning = nil
	graph := must(jobs.Open(r.t.Context(), config))(r.t)
	defer graph.Close()
	var text bytes.Buffer
	must(graph.DumpTo(r.t.Context(), jobs.DumpOptions{}, jobs.Output{Writer: &text}))(r.t)
	return text.Bytes()
}

func (r *rig) replayed() *replay.Graph {
	r.t.Helper()
	return must(replay.File(r.path("out.rdfp")))(r.t)
}

// news returns the sorted lines of the patches since the last call, without the namespace and the final dot.
func (r *rig) news() (lines []string) {
	patches := r.replayed().Patches
	for _, line := range slices.Concat(patches[r.seen:]...) {
		lines = append(lines, strings.TrimSuffix(strings.ReplaceAll(line, "http://example.org/", ""), " ."))
	}
	r.seen = len(patches)
	slices.Sort(lines)
	return lines
}

// expect catches up, and checks that the new patches hold just these lines.
func (r *rig) expect(want ...string) jobs.FeedSummary {
	r.t.Helper()
	summary := r.once()
	slices.Sort(want)
	if diff := cmp.Diff(want, r.news()); diff != "" {
		r.t.Fatalf("the patches (-want +got):\n%s", diff)
	}
	return summary
}
