// Command bench measures the quadrille binary against its targets, and prints a Markdown table for each suite.
// It fails on a wrong answer; a missed target is only reported.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/quadrille-rdf/quadrille/bench/harness"
)

func main() {
	options := harness.Options{Progress: os.Stderr}
	suites := flag.String("suites", strings.Join(harness.Suites(), ","), "suites to run, with commas between")
	flag.StringVar(&options.Only, "only", "", "measure only the work whose name matches this `regexp`, and its baselines")
	flag.Float64Var(&options.Scale, "scale", 1, "size of the data: 1 is all of TAXREF, and GTFS at scales 1 and 10")
	flag.Uint64Var(&options.Seed, "seed", 1, "seed of the data")
	flag.IntVar(&options.Runs, "runs", 5, "timed runs of each work")
	flag.DurationVar(&options.Patience, "patience", 0, "how long each suite may spend on repeating the rounds that a virtual machine's host disturbs")
	flag.StringVar(&options.Binary, "binary", "", "quadrille `program` to measure (default: build this module's)")
	flag.StringVar(&options.Dir, "dir", "", "`folder` on the disk to use (default: the temporary folder)")
	flag.StringVar(&options.Published, "published", filepath.Join("..", "shared", "workloads"),
		"`folder` of the published TAXREF and GTFS mappings, used where it exists")
	flag.StringVar(&options.Page, "page", "", "Markdown `file`, such as docs/performance.md, whose tables and charts are replaced")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	options.Suites = strings.Split(*suites, ",")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := harness.Run(ctx, options, os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}
