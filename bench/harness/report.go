package harness

import (
	"fmt"
	"strings"
	"time"
)

// Target judges a work that has been measured, and says by what rule.
type Target func(*Work) (rule string, met bool)

func withinRatio(limit float64) Target {
	return func(w *Work) (string, bool) { return fmt.Sprintf("≤ %.3g×", limit), w.ratio() <= limit }
}

func fasterBy(factor float64) Target {
	return func(w *Work) (string, bool) {
		return fmt.Sprintf("≥ %g× as fast (%.1f×)", factor, 1/w.ratio()), 1/w.ratio() >= factor
	}
}

func withinTime(limit time.Duration) Target {
	return func(w *Work) (string, bool) { return "≤ " + limit.String(), w.median(wall) <= limit.Seconds() }
}

func underMemory(bytes float64) Target {
	return func(w *Work) (string, bool) { return "< " + megabytes(bytes), w.highest(peak) < bytes }
}

func smallerBy(factor float64) Target {
	return func(w *Work) (string, bool) {
		got := float64(w.Baseline.outputBytes) / float64(w.outputBytes)
		return fmt.Sprintf("≤ 1/%g the size (1/%.1f)", factor, got), got >= factor
	}
}

// examinesAtMost takes the median, since the server's counters also count its own occasional reads.
func examinesAtMost(documents int) Target {
	return func(w *Work) (string, bool) {
		got := w.median(examined)
		return fmt.Sprintf("examines ≤ %d (%.0f, returns %.0f)", documents, got, w.median(returned)), got <= float64(documents)
	}
}

func (s suite) table() string {
	var out strings.Builder
	fmt.Fprintf(&out, "\n### %s\n\n", s.title)
	out.WriteString("| work | median | spread | CPU | peak memory | output | ratio | targets |\n")
	out.WriteString("| --- | --: | --: | --: | --: | --: | --- | --- |\n")
	for _, work := range s.works {
		fmt.Fprintf(&out, "| %s |\n", strings.Join(work.cells(), " | "))
	}
	return out.String()
}

func (w *Work) cells() []string {
	ratio := ""
	if w.Baseline != nil {
		ratio = fmt.Sprintf("%.2f× %s", w.ratio(), w.Baseline.Name)
	}
	verdicts := make([]string, len(w.Targets))
	for i, target := range w.Targets {
		rule, met := target(w)
		verdicts[i] = rule + ": **missed**"
		if met {
			verdicts[i] = rule + ": met"
		}
	}
	return []string{
		w.Name, duration(w.median(wall)), fmt.Sprintf("%.0f%%", 100*w.spread()), duration(w.median(cpu)),
		megabytes(w.highest(peak)), megabytes(float64(w.outputBytes)), ratio, strings.Join(verdicts, "; "),
	}
}

func duration(seconds float64) string {
	switch {
	case seconds == 0:
		return ""
	case seconds < 0.01:
		return fmt.Sprintf("%.2f ms", seconds*1000)
	case seconds < 1:
		return fmt.Sprintf("%.0f ms", seconds*1000)
	}
	return fmt.Sprintf("%.2f s", seconds)
}

func megabytes(bytes float64) string {
	switch {
	case bytes == 0:
		return ""
	case bytes < 1e5:
		return "< 0.1 MB"
	case bytes < 1e7:
		return fmt.Sprintf("%.1f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.0f MB", bytes/1e6)
}
