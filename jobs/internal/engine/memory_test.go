package engine

import "testing"

func TestRowMemory(t *testing.T) {
	for bound, want := range map[int64]int64{1 << 30: 472 << 20, 64 << 20: 8 << 20, 1: 1, 0: RowMemory(MachineMemory())} {
		if got := RowMemory(bound); got != want {
			t.Errorf("a bound of %d leaves %d for rows, want %d", bound, got, want)
		}
	}
}
