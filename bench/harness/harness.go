// Package harness runs the benchmark.
//
// A suite prepares data and returns its works. Every work runs once and has its answer checked, which also warms
// the caches. Then the works take turns, so that a drift of the machine falls on all alike, and each target is a
// ratio of medians from that one run. A new suite is a file that calls register; a peer is one more Work.
//
// It is not a supported API; use package jobs.
package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

// Options says what to measure.
type Options struct {
	Suites []string
	// Only is a regular expression that selects works by name.
	Only  string
	Scale float64
	Seed  uint64
	Runs  int
	// Patience is how long each suite may spend on rounds that a virtual machine's host disturbs, which are then run again.
	Patience time.Duration
	// Binary is built from this module if it is empty.
	Binary string
	// Dir is where a temporary folder is made for data and output.
	Dir string
	// Published is the folder of other people's mappings and queries. It need not exist.
	Published string
	// Page, if set, is the Markdown file in which each suite's table and chart are replaced.
	Page     string
	Progress io.Writer
}

// suite is a table of the report.
type suite struct {
	title string
	works []*Work
}

var suites = map[string]func(context.Context, *lab) (suite, error){}

func register(name string, prepare func(context.Context, *lab) (suite, error)) {
	suites[name] = prepare
}

// maxRuns limits the timed runs of the suites whose works take minutes.
var maxRuns = map[string]int{"mappers": 3, "memory": 1}

// runsFactor multiplies those of the suites whose works are so short that one stall of the machine spoils a run.
var runsFactor = map[string]int{"bsbm": 3, "bsbm-sql": 5, "serve": 3}

// Suites returns the names of all suites.
func Suites() []string { return slices.Sorted(maps.Keys(suites)) }

func (o Options) validate() error {
	if o.Runs < 1 {
		return errors.New("there must be at least one run")
	}
	for _, name := range o.Suites {
		if suites[name] == nil {
			return fmt.Errorf("unknown suite %q: use %s", name, strings.Join(Suites(), ", "))
		}
	}
	return nil
}

// Run measures the suites, and writes each one's table as soon as it has it.
func Run(ctx context.Context, options Options, report io.Writer) error {
	only, err := regexp.Compile(options.Only)
	if err := errors.Join(err, options.validate()); err != nil {
		return err
	}
	lab, err := openLab(ctx, options)
	if err != nil {
		return err
	}
	defer lab.close()
	fmt.Fprintln(report, "Spread is the range over the median. CPU time and memory leave out the server's.")
	for _, name := range options.Suites {
		if err := lab.runSuite(ctx, name, only, report); err != nil {
			return fmt.Errorf("suite %s: %w", name, err)
		}
	}
	return nil
}

func (l *lab) runSuite(ctx context.Context, name string, only *regexp.Regexp, report io.Writer) error {
	l.say("%s: preparing", name)
	suite, err := suites[name](ctx, l)
	if suite.works = selected(suite.works, only); err != nil || len(suite.works) == 0 {
		return err
	}
	runs := min(l.Runs, cmp.Or(maxRuns[name], l.Runs)) * cmp.Or(runsFactor[name], 1)
	host := &hostWatch{read: readTicks, patience: l.Patience}
	if err := measure(ctx, suite.works, runs, host, func(step string) { l.say("%s: %s", name, step) }); err != nil {
		return err
	}
	conditions := fmt.Sprintf("Timed runs of each: %d, on %d cores (%s/%s, %s).%s",
		runs, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version(), host.note())
	if _, err := fmt.Fprintf(report, "%s\n%s\n", suite.table(), conditions); err != nil || l.Page == "" {
		return err
	}
	return suite.publish(l.Page, name, conditions)
}

// selected keeps the works that match, and those that they are compared with, which come before them.
func selected(works []*Work, only *regexp.Regexp) []*Work {
	keep := map[*Work]bool{}
	for _, work := range slices.Backward(works) {
		if keep[work] || only.MatchString(work.Name) {
			keep[work], keep[work.Baseline] = true, true
		}
	}
	return slices.DeleteFunc(slices.Clone(works), func(work *Work) bool { return !keep[work] })
}

func measure(ctx context.Context, works []*Work, runs int, host *hostWatch, announce func(step string)) error {
	announce("checking the answers")
	for _, work := range works {
		if work.ChecksItself {
			continue
		}
		if _, err := work.once(ctx, true); err != nil {
			return err
		}
	}
	for run := range runs {
		announce(fmt.Sprintf("run %d of %d", run+1, runs))
		if err := host.untilCalm(func() error { return round(ctx, works, run) }); err != nil {
			return err
		}
	}
	return nil
}

// round gives each work its sample of a run, in place of any that it has. Each run starts further along, so that no
// work always has the same place.
func round(ctx context.Context, works []*Work, run int) error {
	for i := range works {
		work := works[(i+run)%len(works)]
		sample, err := work.once(ctx, false)
		if err != nil {
			return err
		}
		work.samples = append(work.samples[:run], sample)
	}
	return nil
}
