package feed

import (
	"fmt"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// monitor holds a run's figures and its outages. It is safe for concurrent use.
type monitor struct {
	events, documents, added, deleted, scans, errors, dataErrors atomic.Int64
	// current is the time, in nanoseconds, up to which the state is known to be complete.
	current atomic.Int64

	mutex   sync.Mutex
	outages map[string]error
}

func newMonitor() *monitor {
	m := &monitor{outages: map[string]error{}}
	m.currentAt(time.Now())
	return m
}

func (m *monitor) currentAt(moment time.Time) { m.current.Store(moment.UnixNano()) }

func (m *monitor) fail(name string, cause error) {
	m.errors.Add(1)
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.outages[name] = cause
}

// recover reports whether it has ended an outage.
func (m *monitor) recover(name string) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	defer delete(m.outages, name)
	return m.outages[name] != nil
}

func (m *monitor) summary(seq uint64) Summary {
	return Summary{
		Seq: int64(seq), Added: m.added.Load(), Deleted: m.deleted.Load(),
		Events: m.events.Load(), Documents: m.documents.Load(), DataErrors: m.dataErrors.Load(),
	}
}

// serveHealth names what is away, and leaves the causes, which may quote data, to the log.
func (m *monitor) serveHealth(response http.ResponseWriter, _ *http.Request) {
	m.mutex.Lock()
	away := slices.Sorted(maps.Keys(m.outages))
	m.mutex.Unlock()
	if len(away) > 0 {
		http.Error(response, "failing: "+strings.Join(away, ", "), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(response, "ok")
}

func (p *post) metrics() *prometheus.Registry {
	m, registry := p.monitor, prometheus.NewRegistry()
	describe := func(name, help string, labels prometheus.Labels) prometheus.Opts {
		return prometheus.Opts{Namespace: "quadrille", Subsystem: "feed", Name: name, Help: help, ConstLabels: labels}
	}
	counter := func(name, help string, labels prometheus.Labels, figure *atomic.Int64) {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts(describe(name, help, labels)), func() float64 { return float64(figure.Load()) }))
	}
	gauge := func(name, help string, labels prometheus.Labels, figure func() float64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts(describe(name, help, labels)), figure))
	}
	seq := func() float64 {
		_, last, _ := p.state.Range()
		return float64(last)
	}
	counter("events_total", "Change events applied.", nil, &m.events)
	counter("documents_total", "Documents read by scans.", nil, &m.documents)
	counter("scans_total", "Scans begun.", nil, &m.scans)
	counter("quads_total", "Quads in patches.", prometheus.Labels{"op": "add"}, &m.added)
	counter("quads_total", "Quads in patches.", prometheus.Labels{"op": "delete"}, &m.deleted)
	counter("errors_total", "Failures of the source or an output that were ridden out.", nil, &m.errors)
	counter("data_errors_total", "Values skipped because they give no term.", nil, &m.dataErrors)
	gauge("seq", "Number of the last patch.", nil, seq)
	gauge("lag_seconds", "Age of the last moment of the source that the patches are known to cover.", nil, func() float64 {
		return max(0, time.Since(time.Unix(0, m.current.Load())).Seconds())
	})
	for _, c := range p.couriers {
		gauge("pending_patches", "Patches that an output has not been given.", prometheus.Labels{"output": strings.ToValidUTF8(c.Name, "?")}, func() float64 {
			written := c.written.Load()
			return seq() - float64(written)
		})
	}
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return registry
}

// serveMetrics serves /metrics and /health, if the feed is asked to, until stop is called.
func (f *feed) serveMetrics(p *post) (stop func(), _ error) {
	if f.Metrics == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", f.Metrics)
	if err != nil {
		return nil, fmt.Errorf("serve metrics: %w", err)
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(p.metrics(), promhttp.HandlerOpts{}))
	routes.HandleFunc("GET /health", f.monitor.serveHealth)
	server := &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second}
	go server.Serve(listener) //nolint:errcheck // It only ends by Close.
	f.Notice(fmt.Sprintf("metrics at http://%s/metrics", listener.Addr()))
	return func() { server.Close() }, nil
}
