package harness

// A virtual machine's host takes time for other guests, in bursts that dwarf a figure of a few milliseconds. The kernel
// counts that time. So a round can be judged by it, without a look at what the round has measured.

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

// calmShare is the most that the host may take of an undisturbed round.
const calmShare = 0.02

// ticks is the time of all cores, and the part of it which the host took.
type ticks struct{ all, stolen int64 }

// readTicks returns zero on a system that does not tell.
func readTicks() ticks {
	stat, _ := os.ReadFile("/proc/stat")
	return parseTicks(string(stat))
}

func parseTicks(stat string) (t ticks) {
	fields := strings.Fields(stat)
	if len(fields) < 9 {
		return t
	}
	// The eighth number is the stolen time. Those after it are parts of the first two.
	for _, field := range fields[1:9] {
		t.stolen, _ = strconv.ParseInt(field, 10, 64)
		t.all += t.stolen
	}
	return t
}

func (t ticks) share() float64 { return float64(t.stolen) / float64(max(t.all, 1)) }

// hostWatch decides which rounds of a suite count.
type hostWatch struct {
	read func() ticks
	// patience is how much more time may go into rounds that do not count.
	patience time.Duration
	counted  ticks
	repeated int
}

// untilCalm runs a round again while the host disturbs it and patience lasts.
func (h *hostWatch) untilCalm(round func() error) error {
	for ; ; h.repeated++ {
		before, start := h.read(), time.Now()
		if err := round(); err != nil {
			return err
		}
		after := h.read()
		spent := ticks{after.all - before.all, after.stolen - before.stolen}
		if spent.share() <= calmShare || h.patience <= 0 {
			h.counted = ticks{h.counted.all + spent.all, h.counted.stolen + spent.stolen}
			return nil
		}
		h.patience -= time.Since(start)
	}
}

// note returns the sentences that follow a table's conditions.
func (h *hostWatch) note() (text string) {
	if h.counted.all > 0 {
		text = fmt.Sprintf(" The host took %.1f%% of their time.", 100*h.counted.share())
	}
	if h.repeated > 0 {
		text += fmt.Sprintf(" Rounds left out since it took over %.0f%%: %d.", 100*calmShare, h.repeated)
	}
	return text
}
