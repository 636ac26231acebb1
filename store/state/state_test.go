package state

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/replay"
	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func commitCounts(s *State, sums []hash.Sum, publishing Publishing) error {
	step, err := s.Begin()
	if err != nil {
		return err
	}
	defer step.Close()
	if err := step.Count(sums, publishing); err != nil {
		return err
	}
	return step.Commit()
}

// The subjects are short and long, and have more text than a bucket holds.
func TestCountsAgreeWithAMap(t *testing.T) {
	dir, dice := t.TempDir(), rand.New(rand.NewPCG(1, 1))
	counts := map[string]int64{}
	var graph replay.Graph
	for range 30 {
		s, err := Open(dir, 0)
		check(t, err)
		var tally hash.Tally
		for range 150 {
			n := dice.IntN(300)
			line := fmt.Sprintf("<%s%d> <p> \"%d%s\" .\n", strings.Repeat("s", n%2*250), n%4, n, strings.Repeat("o", n*n*n/1200))
			weight := 1 + dice.Int64N(2)
			if counts[line] > 0 && dice.IntN(3) > 0 {
				weight = -1 - dice.Int64N(counts[line])
			}
			tally.Add([]byte(line), weight)
			counts[line] += weight
		}
		maps.DeleteFunc(counts, func(_ string, count int64) bool { return count == 0 })
		check(t, commitCounts(s, tally.Drain(), Publishing(dice.IntN(2))))
		for seq, last, _ := s.Range(); seq <= last; seq++ {
			patch, err := s.Patch(seq, nil)
			check(t, err)
			check(t, graph.Apply(int64(seq), strings.Split(strings.TrimSpace(string(patch.Lines)), "\n")))
			check(t, s.Acknowledge("out", seq, seq))
		}
		stored, dump := map[string]int64{}, []byte{}
		check(t, s.Quads(func(line []byte, count int64, _ bool) error {
			stored[string(line)], dump = count, append(dump, line...)
			return nil
		}))
		if check(t, graph.Equals(dump)); !maps.Equal(stored, counts) {
			t.Fatalf("%d counts are stored, and %d expected", len(stored), len(counts))
		}
		check(t, s.Close())
	}
}

func TestRemovingWhatWasNeverAdded(t *testing.T) {
	s, err := Open(t.TempDir(), 0)
	check(t, err)
	defer s.Close()
	if err := commitCounts(s, []hash.Sum{{Key: []byte("<s> <p> <o> .\n"), Weight: -1}}, OnePatch); !errors.Is(err, op.ErrMiscounted) {
		t.Errorf("got %v", err)
	}
}

func TestLaterVersionIsRefused(t *testing.T) {
	dir := t.TempDir()
	s, err := Open(dir, 0)
	check(t, err)
	s.Meta.Version++
	check(t, errors.Join(s.Save(), s.Close()))
	if _, err := Open(dir, 0); err == nil || !strings.Contains(err.Error(), "has version 2") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkCountNewSubjects(b *testing.B) {
	s, err := Open(b.TempDir(), 0)
	check(b, err)
	defer s.Close()
	var tally hash.Tally
	var line []byte
	for n := 0; b.Loop(); {
		for end := n + 10_000; n < end; n++ {
			line = fmt.Appendf(line[:0], "<http://example.org/%d> <http://example.org/p%d> \"value\" .\n", n/5, n%5)
			tally.Add(line, 1)
		}
		check(b, commitCounts(s, tally.Drain(), SmallPatches))
	}
}
