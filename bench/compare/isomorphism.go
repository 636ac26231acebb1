package compare

// Two tables match when their rows without blank nodes are equal and their connected components pair off.
// Two components match when, with some nodes pinned to the same new constants on both sides, their tables match.
// Colours only choose what to pin: the verdict always comes from comparing constants, so a collision of hashes
// costs time and never gives a wrong answer.

import (
	"maps"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// row holds a constant as a number from 0 up, and blank node n as ^n.
type row []int

// matcher counts the constants, so that it can make new ones.
type matcher struct{ constants int }

func isomorphic(a, b [][]rdf.Term) bool {
	if len(a) != len(b) {
		return false
	}
	numbers := map[rdf.Term]int{}
	left, right := encode(a, numbers), encode(b, numbers)
	m := matcher{constants: len(numbers)}
	return m.tables(left, right)
}

func encode(table [][]rdf.Term, numbers map[rdf.Term]int) []row {
	rows := make([]row, len(table))
	for i, terms := range table {
		rows[i] = make(row, len(terms))
		for j, term := range terms {
			number, known := numbers[term]
			if !known {
				number = len(numbers)
				numbers[term] = number
			}
			if term.Kind == rdf.Blank {
				number = ^number
			}
			rows[i][j] = number
		}
	}
	return rows
}

func (m *matcher) tables(a, b []row) bool {
	groundA, componentsA := split(a)
	groundB, componentsB := split(b)
	if len(componentsA) != len(componentsB) || !slices.EqualFunc(groundA, groundB, slices.Equal) {
		return false
	}
	unpaired := map[uint64][]*component{}
	for _, c := range componentsB {
		unpaired[c.signature] = append(unpaired[c.signature], c)
	}
	// Isomorphism is an equivalence, so any partner that matches is as good as another.
	for _, c := range componentsA {
		partners := unpaired[c.signature]
		i := slices.IndexFunc(partners, func(partner *component) bool { return m.components(c, partner) })
		if i < 0 {
			return false
		}
		partners[i] = partners[0]
		unpaired[c.signature] = partners[1:]
	}
	return true
}

func (m *matcher) components(a, b *component) bool {
	if !maps.EqualFunc(a.classes, b.classes, func(x, y []int) bool { return len(x) == len(y) }) {
		return false
	}
	pinsA, pinsB := map[int]int{}, map[int]int{}
	for colour, nodes := range a.classes {
		if len(nodes) == 1 {
			constant := m.newConstant()
			pinsA[nodes[0]], pinsB[b.classes[colour][0]] = constant, constant
		}
	}
	if len(pinsA) > 0 {
		return m.tables(a.pinned(pinsA), b.pinned(pinsB))
	}
	colour, constant := a.rarestColour(), m.newConstant()
	left := a.pinned(map[int]int{a.classes[colour][0]: constant})
	return slices.ContainsFunc(b.classes[colour], func(guess int) bool {
		return m.tables(left, b.pinned(map[int]int{guess: constant}))
	})
}

func (m *matcher) newConstant() int {
	m.constants++
	return m.constants
}

// split returns the rows without blank nodes, sorted, and the components that the others form.
func split(rows []row) (ground []row, components []*component) {
	rowsOf := map[int][]int{}
	for i, r := range rows {
		for _, cell := range r {
			if cell < 0 {
				rowsOf[cell] = append(rowsOf[cell], i)
			}
		}
	}
	taken := make([]bool, len(rows))
	for i, r := range rows {
		if !slices.ContainsFunc(r, func(cell int) bool { return cell < 0 }) {
			ground = append(ground, r)
		} else if !taken[i] {
			components = append(components, gather(rows, i, rowsOf, taken))
		}
	}
	slices.SortFunc(ground, slices.Compare)
	return ground, components
}

// gather takes all the rows that blank nodes connect to the first, and numbers those nodes from 0.
func gather(rows []row, first int, rowsOf map[int][]int, taken []bool) *component {
	var members []row
	numbers := map[int]int{}
	taken[first] = true
	for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
		member := slices.Clone(rows[queue[0]])
		for j, cell := range member {
			if cell >= 0 {
				continue
			}
			if _, known := numbers[cell]; !known {
				numbers[cell] = len(numbers)
				for _, i := range rowsOf[cell] {
					if !taken[i] {
						taken[i], queue = true, append(queue, i)
					}
				}
			}
			member[j] = ^numbers[cell]
		}
		members = append(members, member)
	}
	return newComponent(members, len(numbers))
}
