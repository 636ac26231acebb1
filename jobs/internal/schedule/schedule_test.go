package schedule

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestRunsNeverOverlap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		times, err := Parse("CRON_TZ=UTC */10 * * * *")
		if err != nil {
			t.Fatal(err)
		}
		var minutes []int
		enough := errors.New("enough")
		err = times.Run(t.Context(), func(_ context.Context, due time.Time) error {
			if minutes = append(minutes, due.UTC().Minute()); len(minutes) == 3 {
				return enough
			}
			time.Sleep(15 * time.Minute)
			return nil
		})
		if want := []int{10, 30, 50}; !errors.Is(err, enough) || !slices.Equal(minutes, want) {
			t.Errorf("ran at the minutes %v and returned %v, want %v", minutes, err, want)
		}
	})
}

func TestBadSchedules(t *testing.T) {
	for _, text := range []string{"", "TZ=UTC", "CRON_TZ=UTC\t", "* * *", "61 * * * *", "0 0 30 2 *", "@every -1s", "@sometimes", "TZ=Nowhere @daily"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
