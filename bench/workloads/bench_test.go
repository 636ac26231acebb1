package workloads

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/harness"
	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/taxref"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

// It runs the suites that need no peer. Of the targets, only the count of documents is required here: the others are times.
func TestTheBenchmarkRunsOnTheProjectsOwnWorkloads(t *testing.T) {
	t.Parallel()
	if _, err := mongod.Find(); err != nil {
		testenv.Missing(t, err.Error())
	}
	var report strings.Builder
	must(t, harness.Run(t.Context(), harness.Options{
		Suites: []string{"taxref", "gtfs", "planning"}, Only: "Parquet|Q[01]|CSV|q18", Scale: 5 * taxref.MinScale, Runs: 3,
		Binary: binary, Dir: t.TempDir(), Progress: io.Discard,
	}, &report))
	for _, row := range []string{
		`N-Triples dump .* MB .*× floor`, `Parquet dump .*× N-Triples dump`,
		`query Q0 .*× drain .* examines ≤ 1 \(.*\): met`, `query Q1 .* examines ≤ 165 \(.*\): met`,
		`CSV at scale 1 .*× CSV at scale 0.1`, `plan q18 .* ms`,
	} {
		if !regexp.MustCompile(`\| ` + row).MatchString(report.String()) {
			t.Errorf("no row like %s in\n%s", row, &report)
		}
	}
}
