package endpoint

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/quadrille-rdf/quadrille/pipeline/spill"
)

type metrics struct {
	handler                             http.Handler
	requests, reloads                   *prometheus.CounterVec
	duration                            prometheus.Histogram
	planHits, planMisses                prometheus.Counter
	rows, documents, dataErrors, broken prometheus.Counter
}

func newMetrics(a *admission, budget *spill.Budget) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(prometheus.WrapRegistererWithPrefix("quadrille_", registry))
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	counter := func(name, help string) prometheus.Counter { return counters(name, help).WithLabelValues() }
	gauge := func(name, help string, read func() int64) {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	gauge("queries_running", "Queries that run, light or heavy.", func() int64 { return int64(len(a.running.places)) })
	gauge("queries_heavy", "Queries that have a place among the heavy ones.", func() int64 { return int64(len(a.heavy.places)) })
	gauge("queries_waiting", "Queries that wait for a place.", func() int64 { return a.running.waiting.Load() + a.heavy.waiting.Load() })
	gauge("query_memory_bytes", "What the joins, sorts and groups of all queries hold.", budget.Used)
	return &metrics{
		handler:    promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests:   counters("requests_total", "Requests that have ended.", "path", "status"),
		reloads:    counters("reloads_total", "Reloads of the mapping.", "outcome"),
		planHits:   counter("plan_cache_hits_total", "Queries that used a cached plan."),
		planMisses: counter("plan_cache_misses_total", "Queries that were planned."),
		rows:       counter("rows_total", "Solutions and triples in answers."),
		documents:  counter("documents_total", "Documents that were read for answers."),
		dataErrors: counter("data_errors_total", "Values that gave no valid term."),
		broken:     counter("broken_answers_total", "Answers that were cut off after they had begun."),
		duration: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "query_duration_seconds", Help: "Time from a query's arrival to the end of its answer.",
			Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30, 60},
		}),
	}
}

func (m *metrics) send(x *exchange) error {
	m.handler.ServeHTTP(x.writer, x.request)
	return nil
}

func (m *metrics) countPlan(hit bool) {
	if hit {
		m.planHits.Inc()
	} else {
		m.planMisses.Inc()
	}
}

func (m *metrics) record(path string, x *exchange, elapsed time.Duration, broken bool) {
	m.requests.WithLabelValues(path, strconv.Itoa(x.status)).Inc()
	if x.query == "" {
		return
	}
	m.duration.Observe(elapsed.Seconds())
	m.rows.Add(float64(x.counts.Rows))
	m.documents.Add(float64(x.counts.Documents))
	m.dataErrors.Add(float64(x.counts.DataErrors))
	if broken {
		m.broken.Inc()
	}
}
