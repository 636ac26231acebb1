package plan

import "slices"

// Merge returns a and then those of b that a lacks. It changes neither.
func Merge[T comparable](a []T, b ...T) []T {
	merged := slices.Clip(a)
	for _, item := range b {
		if !slices.Contains(merged, item) {
			merged = append(merged, item)
		}
	}
	return merged
}

// Keep returns the items for which keep is true, in a new slice.
func Keep[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Common returns the variables of a that are in b.
func Common(a, b []Var) []Var {
	return Keep(a, func(v Var) bool { return slices.Contains(b, v) })
}

// Without returns the variables of a that are not in b.
func Without(a []Var, b ...Var) []Var {
	return Keep(a, func(v Var) bool { return !slices.Contains(b, v) })
}

// Within reports whether every variable of a is in b.
func Within(a, b []Var) bool {
	return !slices.ContainsFunc(a, func(v Var) bool { return !slices.Contains(b, v) })
}
