package sqlgen

import (
	"slices"
	"strings"
)

// slot is the columns in which a SELECT hands on the choices of a variable that are made alike. They are all NULL
// in a row that takes none of those. A constant has one column that only tells so, or none if every row has it.
type slot struct {
	term
	cells []value
}

var markerType = Type{Kind: Integer, Small: true}

// alike reports whether the values of two terms can share columns.
func (t term) alike(other term) bool {
	if t.form.Constant || other.form.Constant {
		return t.form.Constant && other.form.Constant && t.form.Term() == other.form.Term()
	}
	return t.form.SameTemplate(other.form) && t.injective() == other.injective() &&
		slices.EqualFunc(t.values, other.values, func(a, b value) bool { return a.Kind == b.Kind && a.Loose == b.Loose && a.Opaque == b.Opaque })
}

// widened returns the type of a column that holds exact values of two types of one kind.
func (t Type) widened(other Type) Type {
	t.Small, t.Wide = t.Small && other.Small, t.Wide || other.Wide
	t.Irregular, t.Unsorted = t.Irregular || other.Irregular, t.Unsorted || other.Unsorted
	t.Padded = t.Padded || other.Padded
	return t
}

// slots returns a variable's slots. With exact, the database may compare their cells.
func (b *builder) slots(v binding, exact bool) []slot {
	var groups [][]choice
	for _, c := range v.choices {
		if i := slices.IndexFunc(groups, func(group []choice) bool { return group[0].alike(c.term) }); i >= 0 {
			groups[i] = append(groups[i], c)
		} else {
			groups = append(groups, []choice{c})
		}
	}
	slots := make([]slot, len(groups))
	for i, group := range groups {
		slots[i].term = group[0].term
		switch {
		case !group[0].form.Constant:
			for hole := range group[0].values {
				slots[i].cells = append(slots[i].cells, b.cell(group, hole, exact))
			}
		case !v.certain || len(groups) > 1:
			slots[i].cells = []value{computed(markerType, "CASE WHEN {} THEN 1 END", binding{choices: group}.bound())}
		}
	}
	return slots
}

// cell returns the value of a hole in whichever of the choices a row takes.
func (b *builder) cell(group []choice, hole int, exact bool) value {
	first := group[0].values[hole]
	if len(group) == 1 && group[0].guard == always && (!group[0].optional || len(group[0].values) == 1) {
		if exact {
			return b.exact(first)
		}
		return first
	}
	t := b.exact(first).Type
	var args []expr
	for _, c := range group {
		t, args = t.widened(c.values[hole].Type), append(args, c.taken(), b.exact(c.values[hole]).sql)
	}
	return computed(t, "CASE"+strings.Repeat(" WHEN {} THEN {}", len(group))+" END", args...)
}

// bindingOf returns the variable that slots hold.
func bindingOf(slots []slot, certain bool) binding {
	v := binding{certain: certain}
	for _, s := range slots {
		c := s.always()
		switch {
		case !s.form.Constant:
			c.values, c.optional = s.cells, !certain || len(slots) > 1
		case len(s.cells) > 0:
			c.guard = &notNull{s.cells[0]}
		}
		v.choices = append(v.choices, c)
	}
	return v
}

// comparable reports whether two rows have the same term exactly if the cells of the variable's slots are equal.
func (v binding) comparable() bool {
	for i, c := range v.choices {
		if !c.injective() || slices.ContainsFunc(c.values, func(v value) bool { return v.Opaque }) ||
			slices.ContainsFunc(v.choices[:i], func(other choice) bool { return !c.alike(other.term) && c.overlaps(other.term) }) {
			return false
		}
	}
	return !v.hidden
}

// groupable is comparable for GROUP BY and aggregates. MySQL may do those by sorting, which sees only the start of long text.
func (b *builder) groupable(v binding) bool {
	isLong := func(c choice) bool { return slices.ContainsFunc(c.values, func(v value) bool { return v.Unsorted }) }
	return v.comparable() && (b.dialect != MySQL || !slices.ContainsFunc(v.choices, isLong))
}
