package harness

import (
	"testing"
	"time"
)

func TestTicksAreReadFromTheFirstLine(t *testing.T) {
	for stat, want := range map[string]ticks{"cpu  100 1 20 300 4 0 5 70 9 9\ncpu0 1 1 1 1 1 1 1 1 1 1\n": {500, 70}, "": {}} {
		if got := parseTicks(stat); got != want {
			t.Errorf("%q: got %v, want %v", stat, got, want)
		}
	}
}

func TestOnlyTheHostsShareLeavesARoundOut(t *testing.T) {
	for _, c := range []struct {
		patience time.Duration
		slowest  float64
		note     string
	}{
		{0, 0.9, " The host took 25.5% of their time."},
		{time.Hour, 0.7, " The host took 1.5% of their time. Rounds left out since it took over 2%: 1."},
	} {
		var log []string
		work, now, stolen := scripted("work", &log, 1, 900, 100, 700), ticks{}, []int64{0, 50, 0, 1, 0, 2}
		host := &hostWatch{patience: c.patience, read: func() ticks {
			now, stolen = ticks{now.all + 100, now.stolen + stolen[0]}, stolen[1:]
			return now
		}}
		if err := measure(t.Context(), []*Work{work}, 2, host, quiet); err != nil {
			t.Fatal(err)
		}
		if len(work.samples) != 2 || work.highest(wall) != c.slowest || host.note() != c.note {
			t.Errorf("with a patience of %v: got %v and %q", c.patience, work.samples, host.note())
		}
	}
}
