package harness

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/peers"
)

// contested is a query that Quadrille and the stores all answer. A lookup is shown, but is no part of the means.
type contested struct {
	name, text string
	isLookup   bool
}

// rival is a store, and the times that it and Quadrille took for the queries that both answer.
type rival struct {
	*peers.Store
	target      Target
	theirs, own []*time.Duration
	failures    []string
}

// contest loads the dump into each store, and compares the answers. The title only tells what a store got wrong.
func (l *lab) contest(ctx context.Context, mapping, source string, queries []contested) (result suite, _ error) {
	rivals, err := l.loadRivals(ctx, mapping, source)
	if err != nil {
		return result, err
	}
	server, err := l.serve(ctx, "--cache", "--timeout", "0", "-m", mapping, "-s", source)
	if err != nil {
		return result, err
	}
	for _, query := range queries {
		l.say("comparing the answers to %s", query.name)
		works, err := l.contestQuery(ctx, server, rivals, query)
		if err != nil {
			return result, fmt.Errorf("%s: %w", query.name, err)
		}
		result.works = append(result.works, works...)
	}
	for _, r := range rivals {
		theirs := geometricMean("geometric mean, "+r.Name, r.theirs)
		own := geometricMean(fmt.Sprintf("geometric mean of the same %d queries", len(r.own)), r.own)
		own.Baseline, own.Targets = theirs, []Target{r.target}
		result.works = append(result.works, theirs, own)
		result.title += fmt.Sprintf("; %s loaded in %s", r.Name, duration(r.Loading.Wall.Seconds()))
		if r.failures != nil {
			result.title += ", and gives up or differs on " + strings.Join(r.failures, ", ")
		}
	}
	return result, nil
}

func (l *lab) loadRivals(ctx context.Context, mapping, source string) (rivals []*rival, _ error) {
	triples := l.path("rivals.nt")
	defer os.Remove(triples)
	if _, err := l.command(l.Binary, "dump", "-m", mapping, "-s", source, "-o", triples)(ctx); err != nil {
		return nil, err
	}
	for _, entrant := range []struct {
		name  string
		ratio float64
	}{{"oxigraph", 1.0 / 5}, {"maplib", 1}} {
		l.say("loading %s", entrant.name)
		peer, err := peers.Install(ctx, entrant.name)
		if err != nil {
			return nil, err
		}
		store, err := peer.Load(ctx, triples)
		if err != nil {
			return nil, err
		}
		l.cleanups, rivals = append(l.cleanups, store.Close), append(rivals, &rival{Store: store, target: withinRatio(entrant.ratio)})
	}
	return rivals, nil
}

// contestQuery takes the first rival's answer for the truth. A rival that gives up, or a later one that differs, is left
// out of that query, and a query that none confirms is not timed.
func (l *lab) contestQuery(ctx context.Context, server *endpoint, rivals []*rival, query contested) (works []*Work, _ error) {
	var answer tableDigest
	err := server.stream(ctx, query.text, "text/csv", func(body io.Reader) (err error) {
		answer, err = tableDigestOf(body)
		return err
	})
	if err != nil {
		return nil, err
	}
	own, ownTime := remembering(fmt.Sprintf("%s (%d rows)", query.name, answer.rows), server.timed(query.text))
	for i, r := range rivals {
		switch err := r.agrees(query.text, l.path("rival.csv"), answer); {
		case err == nil:
			work, theirTime := remembering(query.name+", "+r.Name, r.timed(query.text))
			if works = append(works, work); !query.isLookup {
				r.theirs, r.own = append(r.theirs, theirTime), append(r.own, ownTime)
			}
		case !errors.Is(err, peers.ErrRefused) && (i == 0 || !errors.Is(err, errOtherAnswer)):
			return nil, err
		default:
			l.say("%s: %v", query.name, err)
			r.failures = append(r.failures, query.name)
		}
	}
	if works == nil {
		return nil, nil
	}
	own.Baseline = works[0]
	return append(works, own), nil
}

var errOtherAnswer = errors.New("the answers differ")

func (r *rival) agrees(query, scratch string, want tableDigest) error {
	defer os.Remove(scratch)
	if _, err := r.Query(query, scratch); err != nil {
		return err
	}
	file, err := os.Open(scratch)
	if err != nil {
		return err
	}
	defer file.Close()
	got, err := tableDigestOf(file)
	if err == nil && got != want {
		err = fmt.Errorf("%w: %s has %d rows, and Quadrille %d", errOtherAnswer, r.Name, got.rows, want.rows)
	}
	return err
}

func (r *rival) timed(query string) func(context.Context) (Sample, error) {
	return func(context.Context) (Sample, error) {
		cost, err := r.Query(query, "")
		return Sample{Wall: cost.Wall, CPU: cost.CPU, PeakBytes: cost.PeakBytes}, err
	}
}

// timed counts up to the last byte of the answer as TSV, which is also what Oxigraph writes.
func (e *endpoint) timed(query string) func(context.Context) (Sample, error) {
	buffer := make([]byte, 1<<20)
	return func(ctx context.Context) (sample Sample, _ error) {
		start := time.Now()
		err := e.stream(ctx, query, "text/tab-separated-values", func(body io.Reader) error {
			// io.Discard alone would read in small pieces of its own.
			_, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, body, buffer)
			return err
		})
		if sample.Wall = time.Since(start); err == nil {
			sample.PeakBytes, err = e.memory(ctx)
		}
		return sample, err
	}
}

// stream is fetch for an answer that is too large to hold.
func (e *endpoint) stream(ctx context.Context, query, mediaType string, read func(io.Reader) error) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url+"sparql", strings.NewReader(query))
	if err != nil {
		return err
	}
	request.Header = http.Header{"Content-Type": {"application/sparql-query"}, "Accept": {mediaType}}
	response, err := e.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		message, _ := io.ReadAll(response.Body)
		return fmt.Errorf("%s: %s", response.Status, message)
	}
	return read(response.Body)
}

// remembering returns a work, and where it keeps the time of its latest run.
func remembering(name string, run func(context.Context) (Sample, error)) (*Work, *time.Duration) {
	latest := new(time.Duration)
	return &Work{Name: name, Run: func(ctx context.Context) (Sample, error) {
		sample, err := run(ctx)
		*latest = sample.Wall
		return sample, err
	}}, latest
}

// geometricMean is a work whose sample sums up the latest runs of others. It leaves out those that have not run.
func geometricMean(name string, times []*time.Duration) *Work {
	return &Work{Name: name, Run: func(context.Context) (Sample, error) {
		var logarithms, count float64
		for _, latest := range times {
			if *latest > 0 {
				logarithms, count = logarithms+math.Log(float64(*latest)), count+1
			}
		}
		return Sample{Wall: time.Duration(math.Exp(logarithms / max(count, 1)))}, nil
	}}
}
