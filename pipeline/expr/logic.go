package expr

// The forms in this file evaluate an argument only for the rows whose result still depends on it.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
)

func not(f frame, args []vector) vector {
	truths := make([]truth, f.rows)
	for row, value := range args[0].effective(f.rows) {
		truths[row] = yes - value
	}
	return vector{truths: truths}
}

// connective is || or &&. One argument with the decisive value settles a row, even if another is an error.
type connective struct {
	args     []node
	decisive truth
}

func (c *connective) eval(f frame) vector {
	truths := slices.Repeat([]truth{yes - c.decisive}, f.rows)
	open, live := column.Sequence(0, f.rows), f
	for _, arg := range c.args {
		if len(open) == 0 {
			break
		}
		if len(open) < live.rows {
			live = f.narrow(open)
		}
		count := 0
		for i, value := range arg.eval(live).effective(live.rows) {
			row := open[i]
			if value != yes-c.decisive {
				truths[row] = value
			}
			if open[count] = row; value != c.decisive {
				count++
			}
		}
		open = open[:count]
	}
	return vector{truths: truths}
}

// conditional is IF.
type conditional []node

func (c conditional) eval(f frame) vector {
	rows := [...][]int32{no: make([]int32, 0, f.rows), yes: make([]int32, 0, f.rows)}
	for row, value := range c[0].eval(f).effective(f.rows) {
		if value != failed {
			rows[value] = append(rows[value], int32(row))
		}
	}
	switch f.rows {
	case len(rows[yes]):
		return c[1].eval(f)
	case len(rows[no]):
		return c[2].eval(f)
	}
	merged := newMerge(f)
	merged.fill(c[1], rows[yes])
	merged.fill(c[2], rows[no])
	return merged.finish()
}

// coalesce is COALESCE.
type coalesce []node

func (c coalesce) eval(f frame) vector {
	merged, open := newMerge(f), column.Sequence(0, f.rows)
	for _, arg := range c {
		open = merged.fill(arg, open)
	}
	return merged.finish()
}

// merge assembles a column from the values of several nodes.
type merge struct {
	frame
	// sources starts with an unbound column, which the zero pick refers to.
	sources []*column.Terms
	picks   []pick
}

type pick struct{ source, row int32 }

func newMerge(f frame) *merge {
	return &merge{frame: f, sources: []*column.Terms{column.Repeat(f.env.shapes, column.Unbound, 1)}, picks: make([]pick, f.rows)}
}

// fill takes the node's values for these rows, and returns the rows for which it has none.
func (m *merge) fill(n node, rows []int32) (unbound []int32) {
	if len(rows) == 0 {
		return nil
	}
	values := n.eval(m.narrow(rows))
	terms, source := values.column(m.env), int32(len(m.sources))
	m.sources = append(m.sources, terms)
	unbound = make([]int32, 0, len(rows))
	for i, row := range rows {
		if values.constant {
			i = 0
		}
		if terms.Bound(i) {
			m.picks[row] = pick{source, int32(i)}
		} else {
			unbound = append(unbound, row)
		}
	}
	return unbound
}

func (m *merge) finish() vector {
	builder := column.NewBuilder(m.env.shapes, m.rows, 8*m.rows)
	for _, pick := range m.picks {
		builder.Append(m.sources[pick.source].At(int(pick.row)))
	}
	return vector{terms: builder.Finish()}
}
