package reference

import (
	"maps"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// solution is a solution mapping. It never holds the zero Term, and is not changed once it is shared.
type solution map[sparql.Var]rdf.Term

func newSolution(vars []sparql.Var, row []rdf.Term) solution {
	mu := solution{}
	for i, v := range vars {
		if !row[i].IsZero() {
			mu[v] = row[i]
		}
	}
	return mu
}

func (mu solution) row(vars []sparql.Var) []rdf.Term {
	row := make([]rdf.Term, len(vars))
	for i, v := range vars {
		row[i] = mu[v]
	}
	return row
}

func (mu solution) project(vars []sparql.Var) solution { return newSolution(vars, mu.row(vars)) }

func (mu solution) resolve(node sparql.Node) rdf.Term {
	if node.Var != "" {
		return mu[node.Var]
	}
	return node.Term
}

func (mu solution) compatible(other solution) bool {
	for v, term := range mu {
		if theirs, bound := other[v]; bound && theirs != term {
			return false
		}
	}
	return true
}

func (mu solution) overlaps(other solution) bool {
	for v := range mu {
		if _, bound := other[v]; bound {
			return true
		}
	}
	return false
}

func (mu solution) merge(other solution) solution {
	merged := make(solution, len(mu)+len(other))
	maps.Copy(merged, mu)
	maps.Copy(merged, other)
	return merged
}

// unify extends mu so that each node stands for the term at its index, or returns nil if it cannot.
func (mu solution) unify(nodes []sparql.Node, terms ...rdf.Term) solution {
	extended := mu.merge(nil)
	for i, node := range nodes {
		if known := extended.resolve(node); known.IsZero() {
			extended[node.Var] = terms[i]
		} else if known != terms[i] {
			return nil
		}
	}
	return extended
}

// key is the same for two solutions exactly when they agree on these variables.
func (mu solution) key(vars []sparql.Var) string {
	var key strings.Builder
	for _, v := range vars {
		key.WriteString(mu[v].String() + "\n")
	}
	return key.String()
}

// distinct keeps the first of the solutions that differ only in hidden variables, which the W3C's have not.
func distinct(solutions []solution) (kept []solution) {
	seen := map[string]bool{}
	for _, mu := range solutions {
		var key strings.Builder
		for _, v := range slices.Sorted(maps.Keys(mu)) {
			if !v.Hidden() {
				key.WriteString(string(v) + " " + mu[v].String() + "\n")
			}
		}
		if !seen[key.String()] {
			seen[key.String()], kept = true, append(kept, mu)
		}
	}
	return kept
}

// partners returns a function that lists the solutions of right that are compatible with one of left.
// It indexes them by the variables that every solution on both sides binds.
func partners(left, right []solution) func(solution) []solution {
	var shared []sparql.Var
	if len(right) > 0 {
		shared = slices.Collect(maps.Keys(right[0]))
	}
	for _, mu := range slices.Concat(left, right) {
		shared = slices.DeleteFunc(shared, func(v sparql.Var) bool { return mu[v].IsZero() })
	}
	index := map[string][]solution{}
	for _, mu := range right {
		key := mu.key(shared)
		index[key] = append(index[key], mu)
	}
	return func(mu solution) []solution { return keep(index[mu.key(shared)], mu.compatible) }
}

func keep(solutions []solution, test func(solution) bool) (kept []solution) {
	for _, mu := range solutions {
		if test(mu) {
			kept = append(kept, mu)
		}
	}
	return kept
}
