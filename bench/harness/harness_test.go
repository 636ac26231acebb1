package harness

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

// scripted logs its runs, which take the given milliseconds in turn.
func scripted(name string, log *[]string, milliseconds ...int) *Work {
	return &Work{Name: name, Run: func(context.Context) (Sample, error) {
		*log = append(*log, name)
		wall := time.Duration(milliseconds[0]) * time.Millisecond
		milliseconds = milliseconds[1:]
		return Sample{Wall: wall, CPU: 2 * wall, PeakBytes: wall.Nanoseconds()}, nil
	}}
}

func quiet(string) {}

func TestRunsTakeTurnsAndTheFirstIsNotTimed(t *testing.T) {
	var log []string
	base, work := scripted("base", &log, 9000, 100, 100, 100), scripted("work", &log, 9000, 200, 500, 250)
	work.Baseline, work.Targets = base, []Target{withinRatio(2.5), withinRatio(2), underMemory(500e6), withinTime(time.Second)}
	if err := measure(t.Context(), []*Work{base, work}, 3, &hostWatch{read: readTicks}, quiet); err != nil {
		t.Fatal(err)
	}
	if got, want := strings.Join(log, " "), "base work base work work base base work"; got != want {
		t.Errorf("ran %s, want %s", got, want)
	}
	want := []string{
		"work", "250 ms", "120%", "500 ms", "500 MB", "", "2.50× base",
		"≤ 2.5×: met; ≤ 2×: **missed**; < 500 MB: **missed**; ≤ 1s: met",
	}
	if diff := cmp.Diff(want, work.cells()); diff != "" {
		t.Error(diff)
	}
}

func TestNothingIsTimedAfterAWrongAnswer(t *testing.T) {
	var log []string
	right, wrong, fault := scripted("right", &log, 1), scripted("wrong", &log, 1), errors.New("fault")
	wrong.Check = func(string) error { return fault }
	if err := measure(t.Context(), []*Work{right, wrong}, 3, &hostWatch{read: readTicks}, quiet); !errors.Is(err, fault) || len(right.samples) > 0 {
		t.Errorf("got %v, and %d samples", err, len(right.samples))
	}
}

func TestSelectionKeepsBaselines(t *testing.T) {
	floor := &Work{Name: "floor"}
	text := &Work{Name: "text", Baseline: floor}
	got := selected([]*Work{{Name: "drain"}, floor, text, {Name: "parquet", Baseline: text}}, regexp.MustCompile("parq"))
	if len(got) != 3 || got[0] != floor {
		t.Errorf("kept %d works, from %s on", len(got), got[0].Name)
	}
}

func TestCheckAnswer(t *testing.T) {
	query := taxref.Query{Rows: 2, Total: 5}
	for tsv, right := range map[string]bool{
		"?a\t?n\n<a>\t2\n<b>\t\"3\"^^<http://www.w3.org/2001/XMLSchema#integer>\n": true,
		"?a\t?n\n<a>\t2\n<b>\t2\n": false,
		"?a\t?n\n<a>\t5\n":         false,
		"?a\t?n\n<a>\t5\n<b>\t\n":  false,
		"":                         false,
	} {
		if err := CheckAnswer(query, tsv); (err == nil) != right {
			t.Errorf("%q: got %v", tsv, err)
		}
	}
}

func TestTheFloorWritesEveryByte(t *testing.T) {
	path, size := filepath.Join(t.TempDir(), "floor"), int64(2*len(filler)+7)
	if err := writeBytes(path, size); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(path); err != nil || info.Size() != size {
		t.Errorf("got %v, %v; want %d bytes", info, err, size)
	}
}

func TestAnUnknownSuiteIsNamed(t *testing.T) {
	err := Run(t.Context(), Options{Suites: []string{"taxrf"}, Runs: 1}, io.Discard)
	if err == nil || !strings.Contains(err.Error(), `"taxrf"`) {
		t.Errorf("got %v", err)
	}
}
