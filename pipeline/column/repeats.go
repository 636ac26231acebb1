package column

import (
	"bytes"
	"slices"
)

// Repeats finds equal rows without looking at a payload, where the columns select from few: as those of a cache's
// dictionaries, of constants, and of a join's small side do. It appends, for each row, the first that selects the same
// payloads. It appends nothing if that would not pay.
func (b *Batch) Repeats(firsts []int32) []int32 {
	combinations := 1
	for _, terms := range b.Columns {
		if terms.IsConstant() {
			continue
		}
		// NoRow is one more choice.
		if combinations *= max(len(terms.offsets), 2); terms.selection == nil || combinations > b.Rows {
			return firsts
		}
	}
	start := len(firsts)
	firsts = append(firsts, make([]int32, b.Rows)...)
	codes := firsts[start:]
	for _, terms := range b.Columns {
		choices := int32(max(len(terms.offsets), 2))
		for row, selected := range terms.selection {
			if terms.offsets == nil {
				selected = min(selected, 0)
			}
			codes[row] = codes[row]*choices + selected + 1
		}
	}
	// These are rows plus one.
	seen := make([]int32, combinations)
	for row, code := range codes {
		if seen[code] == 0 {
			seen[code] = int32(row) + 1
		}
		codes[row] = seen[code] - 1
	}
	return firsts
}

// runSample is how many rows are looked at to tell whether a batch has runs of equal rows.
const runSample = 16

// WithoutRepeats returns, in order, the rows that are left when those are dropped that can be seen to repeat earlier
// ones without a table: by Repeats, or as a run. It returns nil if looking would not pay.
func (b *Batch) WithoutRepeats() (rows []int32) {
	if firsts := b.Repeats(nil); firsts != nil {
		for row, first := range firsts {
			if int(first) == row {
				rows = append(rows, first)
			}
		}
		return rows
	}
	for row := range b.Rows {
		if row == runSample && 2*len(rows) > runSample {
			return nil
		}
		if row == 0 || !b.isSpelledLikePrevious(row) {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

func (b *Batch) isSpelledLikePrevious(row int) bool {
	for _, terms := range b.Columns {
		if terms.IsConstant() {
			continue
		}
		shape, payload := terms.At(row)
		if shapeBefore, payloadBefore := terms.At(row - 1); shape != shapeBefore || !bytes.Equal(payload, payloadBefore) {
			return false
		}
	}
	return true
}

// Concat returns the rows of several columns. It copies no payload if they are constants, or select from the same ones.
func Concat(columns []*Terms) *Terms {
	first, rows := columns[0], 0
	for _, terms := range columns {
		rows += terms.rows
	}
	switch {
	case !slices.ContainsFunc(columns, func(t *Terms) bool { return !t.IsConstant() }):
		if !slices.ContainsFunc(columns, func(t *Terms) bool { return t.uniform != first.uniform }) {
			return Repeat(first.table, first.uniform, rows)
		}
		builder, selection := NewBuilder(first.table, len(columns), 0), make([]int32, 0, rows)
		for i, terms := range columns {
			builder.Append(terms.uniform, nil)
			for range terms.rows {
				selection = append(selection, int32(i))
			}
		}
		return builder.Finish().take(selection, false)
	case !slices.ContainsFunc(columns, func(t *Terms) bool { return !t.selectsLike(first) }):
		all := *first
		all.rows, all.selection = rows, make([]int32, 0, rows)
		for _, terms := range columns {
			all.selection, all.gaps = append(all.selection, terms.selection...), all.gaps || terms.gaps
		}
		return &all
	}
	payloadBytes := 0
	for _, terms := range columns {
		payloadBytes += terms.PayloadBytes()
	}
	builder := NewBuilder(first.table, rows, payloadBytes)
	for _, terms := range columns {
		builder.AppendColumn(terms)
	}
	return builder.Finish()
}

// selectsLike reports whether t selects from the same terms as other.
func (t *Terms) selectsLike(other *Terms) bool {
	return t.selection != nil && t.offsets != nil && len(t.offsets) == len(other.offsets) && &t.offsets[0] == &other.offsets[0] &&
		t.uniform == other.uniform && t.shapes == nil && other.shapes == nil
}
