package compare

import (
	"math"
	"slices"
)

// component is a set of rows that blank nodes connect. A node's colour depends on its surroundings and not on its
// number, so an isomorphism can only pair nodes of one colour.
type component struct {
	rows    []row
	colours []uint64
	// classes holds the nodes of each colour.
	classes   map[uint64][]int
	signature uint64
}

func newComponent(rows []row, nodes int) *component {
	c := &component{rows: rows, colours: make([]uint64, nodes)}
	for before := -1; before < len(c.classes) && len(c.classes) < nodes; {
		before = len(c.classes)
		c.colourByRows()
		if len(c.classes) < nodes {
			c.colourByDistance()
		}
	}
	for _, colour := range c.colours {
		c.signature += colour
	}
	return c
}

// colourByRows mixes into each node's colour the rows that it stands in.
func (c *component) colourByRows() {
	sums := make([]uint64, len(c.colours))
	for _, r := range c.rows {
		var hash uint64
		for _, cell := range r {
			if cell < 0 {
				hash = mix(mix(hash, c.colours[^cell]), uint64(slices.Index(r, cell)))
			} else {
				hash = mix(hash, uint64(cell))
			}
		}
		for column, cell := range r {
			if cell < 0 {
				sums[^cell] += mix(hash, uint64(column))
			}
		}
	}
	c.recolour(sums)
}

// colourByDistance mixes in each node's distance from the rarest colour. Rows alone would need a round for
// each cell of a long list.
func (c *component) colourByDistance() {
	rowsOf := make([][]row, len(c.colours))
	for _, r := range c.rows {
		for _, cell := range r {
			if cell < 0 {
				rowsOf[^cell] = append(rowsOf[^cell], r)
			}
		}
	}
	distances := make([]uint64, len(c.colours))
	queue := slices.Clone(c.classes[c.rarestColour()])
	for _, node := range queue {
		distances[node] = 1
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, r := range rowsOf[queue[0]] {
			for _, cell := range r {
				if cell < 0 && distances[^cell] == 0 {
					distances[^cell], queue = distances[queue[0]]+1, append(queue, ^cell)
				}
			}
		}
	}
	c.recolour(distances)
}

func (c *component) recolour(traits []uint64) {
	c.classes = map[uint64][]int{}
	for node, trait := range traits {
		colour := mix(c.colours[node], trait)
		c.colours[node], c.classes[colour] = colour, append(c.classes[colour], node)
	}
}

func (c *component) rarestColour() (rarest uint64) {
	fewest := math.MaxInt
	for colour, nodes := range c.classes {
		if len(nodes) < fewest || len(nodes) == fewest && colour < rarest {
			rarest, fewest = colour, len(nodes)
		}
	}
	return rarest
}

// pinned returns the rows with some nodes replaced by constants.
func (c *component) pinned(constants map[int]int) []row {
	rows := make([]row, len(c.rows))
	for i, r := range c.rows {
		rows[i] = slices.Clone(r)
		for j, cell := range r {
			if constant, ok := constants[^cell]; ok {
				rows[i][j] = constant
			}
		}
	}
	return rows
}

func mix(hash, value uint64) uint64 {
	const odd = 0x9E3779B97F4A7C15
	hash = (hash*odd + value + 1) * odd
	return hash ^ hash>>29
}
