package harness

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

func init() { register("serve-load", prepareLoad) }

const (
	loadClients = 64
	// heavyClients of them scan the collection, and the others look up ever new IRIs.
	heavyClients = 4
	// loadTime is that of the timed runs together, which follow each other without a pause.
	loadTime = time.Minute
	// allowedGrowth is how far the memory of the last third of the time may lie above that of the middle one.
	allowedGrowth = 1.1
)

// load is the only work of its suite. A wrong answer or an error fails it.
type load struct {
	*servedTaxref
	runTime        time.Duration
	lookups, scans atomic.Int64
	mutex          sync.Mutex
	lookupTimes    []time.Duration
	memoryOverTime []int64
}

func prepareLoad(ctx context.Context, l *lab) (suite, error) {
	served, err := serveTaxref(ctx, l, "load")
	if err != nil {
		return suite{}, err
	}
	d := &load{servedTaxref: served, runTime: loadTime / time.Duration(l.Runs)}
	name := fmt.Sprintf("a lookup among %d clients for %s, %d of which scan", loadClients, loadTime, heavyClients)
	return suite{served.title, []*Work{{Name: name, Run: d.run, Targets: []Target{d.answered, d.flatMemory}}}}, nil
}

func (d *load) run(ctx context.Context) (Sample, error) {
	end, firstLookup, firstReading := time.Now().Add(d.runTime), len(d.lookupTimes), len(d.memoryOverTime)
	clients, ctx := errgroup.WithContext(ctx)
	repeat := func(step func(context.Context) error) {
		clients.Go(func() (err error) {
			for err = step(ctx); err == nil && time.Now().Before(end); {
				err = step(ctx)
			}
			return err
		})
	}
	repeat(d.readMemory)
	for range heavyClients {
		repeat(d.scan)
	}
	for range loadClients - heavyClients {
		repeat(d.lookUp)
	}
	if err := clients.Wait(); err != nil {
		return Sample{}, err
	}
	return Sample{Wall: quantile(d.lookupTimes[firstLookup:], 0.5), PeakBytes: slices.Max(d.memoryOverTime[firstReading:])}, nil
}

func (d *load) lookUp(ctx context.Context) error {
	elapsed, err := d.check(ctx, d.byLabel(d.codes[int(d.lookups.Add(1))%len(d.codes)]))
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.lookupTimes = append(d.lookupTimes, elapsed)
	return err
}

func (d *load) scan(ctx context.Context) error {
	scans := []taxref.Query{d.queries["Q2"], d.queries["Q4"], d.queries["Q7"], d.queries["parents"]}
	_, err := d.check(ctx, scans[int(d.scans.Add(1))%len(scans)])
	return err
}

func (d *load) readMemory(ctx context.Context) error {
	time.Sleep(250 * time.Millisecond)
	bytes, err := d.memory(ctx)
	d.memoryOverTime = append(d.memoryOverTime, bytes)
	return err
}

// answered only reports, since an error has ended the suite before now.
func (d *load) answered(*Work) (string, bool) {
	slowest := duration(quantile(d.lookupTimes, 0.99).Seconds())
	return fmt.Sprintf("no error (%d scans, and %d lookups, 99%% of them within %s)", d.scans.Load(), d.lookups.Load(), slowest), true
}

func (d *load) flatMemory(*Work) (string, bool) {
	third := (len(d.memoryOverTime) + 2) / 3
	middle, last := mean(d.memoryOverTime[third:][:third]), mean(d.memoryOverTime[len(d.memoryOverTime)-third:])
	return fmt.Sprintf("flat memory (%s, then %s)", megabytes(middle), megabytes(last)), last <= allowedGrowth*middle
}

func mean(values []int64) (sum float64) {
	for _, value := range values {
		sum += float64(value)
	}
	return sum / float64(len(values))
}
