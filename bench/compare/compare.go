// Package compare tells whether two graphs, or two tables of terms, are the same up to the labels of blank nodes.
//
// It is not a supported API; use package jobs.
package compare

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// shownRows is the number of missing rows, and of unexpected ones, that a difference lists.
const shownRows = 10

// Graphs returns nil if the two sets of quads are isomorphic, and else their difference. Repeats do not count.
func Graphs(got, want []rdf.Quad) error {
	return multisets(distinctRows(got), distinctRows(want), "quads")
}

// Rows returns nil if one renaming of blank nodes makes the rows the same multiset, or if ordered the same sequence.
func Rows(got, want [][]rdf.Term, ordered bool) error {
	if err := multisets(got, want, "rows"); err != nil || !ordered {
		return err
	}
	for i := range got {
		if masked(got[i]) != masked(want[i]) {
			return fmt.Errorf("the rows are in the wrong order: row %d is\n  %s\nwant\n  %s", i+1, masked(got[i]), masked(want[i]))
		}
	}
	if !isomorphic(numbered(got), numbered(want)) {
		return errors.New("the rows are in the wrong order: their blank nodes recur in other places")
	}
	return nil
}

func distinctRows(quads []rdf.Quad) (rows [][]rdf.Term) {
	seen := make(map[rdf.Quad]bool, len(quads))
	for _, q := range quads {
		if seen[q] {
			continue
		}
		seen[q] = true
		row := []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph}
		if q.Graph.IsZero() {
			row = row[:3]
		}
		rows = append(rows, row)
	}
	return rows
}

func numbered(rows [][]rdf.Term) [][]rdf.Term {
	result := make([][]rdf.Term, len(rows))
	for i, row := range rows {
		result[i] = append(slices.Clip(row), rdf.NewString(fmt.Sprint(i)))
	}
	return result
}

func multisets(got, want [][]rdf.Term, noun string) error {
	if isomorphic(got, want) {
		return nil
	}
	surplus := map[string]int{}
	for _, row := range got {
		surplus[masked(row)]++
	}
	for _, row := range want {
		surplus[masked(row)]--
	}
	difference := listing("missing", surplus, -1) + listing("unexpected", surplus, 1)
	if difference == "" {
		difference = fmt.Sprintf(": they differ in how their blank nodes connect (got %d nodes, want %d)", countBlanks(got), countBlanks(want))
	}
	return fmt.Errorf("got %d %s, want %d%s", len(got), noun, len(want), difference)
}

// listing shows the rows whose surplus has this sign.
func listing(heading string, surplus map[string]int, sign int) string {
	var lines []string
	for _, row := range slices.Sorted(maps.Keys(surplus)) {
		if count := surplus[row] * sign; count == 1 {
			lines = append(lines, row)
		} else if count > 1 {
			lines = append(lines, fmt.Sprintf("%s (%d times)", row, count))
		}
	}
	if lines == nil {
		return ""
	}
	if len(lines) > shownRows {
		lines = append(lines[:shownRows], fmt.Sprintf("and %d more", len(lines)-shownRows))
	}
	return "\n" + heading + ":\n  " + strings.Join(lines, "\n  ")
}

// masked writes a row without the labels of its blank nodes.
func masked(row []rdf.Term) string {
	cells := make([]string, len(row))
	for i, term := range row {
		switch term.Kind {
		case rdf.None:
			cells[i] = "UNDEF"
		case rdf.Blank:
			cells[i] = "[]"
		default:
			cells[i] = term.String()
		}
	}
	return "(" + strings.Join(cells, " ") + ")"
}

func countBlanks(rows [][]rdf.Term) int {
	labels := map[string]bool{}
	for _, row := range rows {
		for _, term := range row {
			if term.Kind == rdf.Blank {
				labels[term.Value] = true
			}
		}
	}
	return len(labels)
}
