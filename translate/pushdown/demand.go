package pushdown

import "slices"

// demand holds, in one of its ways, every combination of the holes' values that gives a wanted term. It may hold
// more. With no way it is a proof that no value will do.
//
// A demand is used once: or may write into its receiver.
type demand []way

// way has the values that each hole may take, and nil for a hole that may take any.
type way []*values

// maxWays bounds a demand, so that a long condition takes linear time.
const maxWays = 32

var anything = demand{nil}

func when(possible bool) demand {
	if possible {
		return anything
	}
	return nil
}

func holeIn(hole int, set values) demand {
	if set.isEmpty() {
		return nil
	}
	return demand{append(make(way, hole, hole+1), &set)}
}

func (w way) at(hole int) *values {
	if hole < len(w) {
		return w[hole]
	}
	return nil
}

// onlyHole returns the one hole that the way restricts, or -1.
func (w way) onlyHole() int {
	first := slices.IndexFunc(w, isRestricted)
	if slices.ContainsFunc(w[first+1:], isRestricted) {
		return -1
	}
	return first
}

func isRestricted(set *values) bool { return set != nil }

func (d demand) isAnything() bool { return len(d) == 1 && !slices.ContainsFunc(d[0], isRestricted) }

func (d demand) or(other demand) demand {
	if d.isAnything() || other.isAnything() {
		return anything
	}
	for _, next := range other {
		hole := next.onlyHole()
		if i := slices.IndexFunc(d, func(w way) bool { return hole >= 0 && w.onlyHole() == hole }); i >= 0 {
			d[i][hole].add(*next[hole])
		} else {
			d = append(d, next)
		}
	}
	if len(d) > maxWays {
		return d.merged()
	}
	return d
}

// merged widens the demand to one way, which forgets what values go together.
func (d demand) merged() demand {
	if len(d) < 2 {
		return d
	}
	for _, other := range d[1:] {
		for hole, set := range d[0] {
			if set != nil && other.at(hole) != nil {
				set.add(*other[hole])
			} else {
				d[0][hole] = nil
			}
		}
	}
	return d[:1]
}

func (d demand) and(other demand) demand {
	switch {
	case d.isAnything():
		return other
	case other.isAnything():
		return d
	}
	var both demand
	for _, a := range d {
		for _, b := range other {
			both = both.or(a.and(b))
		}
	}
	return both
}

func (w way) and(other way) demand {
	both := make(way, max(len(w), len(other)))
	for hole := range both {
		a, b := w.at(hole), other.at(hole)
		if a == nil {
			a, b = b, a
		}
		if a == nil {
			continue
		}
		set := a.shared()
		if b != nil {
			set = a.intersection(*b)
		}
		if both[hole] = &set; set.isEmpty() {
			return nil
		}
	}
	return demand{both}
}

// unionOver joins the demands of a list's members. Those of several members become one way.
func unionOver[T any](members []T, demandOf func(T) demand) demand {
	var union demand
	for _, member := range members {
		if union = union.or(demandOf(member)); union.isAnything() {
			break
		}
	}
	if len(members) > 1 {
		return union.merged()
	}
	return union
}
