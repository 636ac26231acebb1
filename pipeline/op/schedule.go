package op

import (
	"errors"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline"
)

// leaf is a source of rows for one or more consumers.
type leaf struct {
	outs []consumer
	// after, if not nil, must end before the leaf starts.
	after []*channel
	run   func() error
}

func (j *job) addLeaf(out consumer, run func() error, after ...*channel) *leaf {
	added := &leaf{outs: []consumer{out}, after: after, run: run}
	j.leaves = append(j.leaves, added)
	return added
}

// schedule runs the leaves. Of those that can start, it takes the first with the fewest consumers that would have
// to hold its rows, so the held sides of joins come before the sides that stream.
func (j *job) schedule() (err error) {
	defer pipeline.Recover(&err)
	for pending := j.leaves; len(pending) > 0; {
		best, fewest := -1, 0
		for i, candidate := range pending {
			if held := candidate.count(early); candidate.canStart() && (best < 0 || held < fewest) {
				if best, fewest = i, held; held == 0 {
					break
				}
			}
		}
		if best < 0 {
			return errors.New("internal error: the plan's leaves wait for one another")
		}
		next := pending[best]
		pending = slices.Delete(pending, best, best+1)
		if err := next.finish(); err != nil {
			return err
		}
	}
	return j.ctx.Err()
}

func (l *leaf) canStart() bool {
	return !slices.ContainsFunc(l.after, func(c *channel) bool { return c.pending })
}

func (l *leaf) count(d demand) (count int) {
	for _, out := range l.outs {
		if out.demand() == d {
			count++
		}
	}
	return count
}

func (l *leaf) finish() error {
	if l.count(satisfied) < len(l.outs) {
		if err := ignoreSatisfied(l.run()); err != nil {
			return err
		}
	}
	for _, out := range l.outs {
		if err := out.close(); err != nil {
			return err
		}
	}
	return nil
}
