package extract

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// compoundStep evaluates a nested, collection-valued or dynamically typed map record by record. It gives
// the terms or, if structure is true, the triples of the collections.
func (p *Program) compoundStep(form *plan.Form, structure bool) step {
	p.reads(form.Map.References()...)
	if form.Owner != nil {
		p.reads(form.Owner.References()...)
	}
	width := 1
	if structure {
		width = 3
	}
	return func(x *Extractor, _ ID, starts []int32) Vector {
		vector := Vector{Starts: starts}
		var rows [][3]rdf.Term
		for record := range x.block.Len() {
			var subjects []rdf.Term
			if form.Owner != nil {
				subjects = compound.Evaluate(form.Owner, x.block.Record(record), nil).Terms
				slices.SortFunc(subjects, func(a, b rdf.Term) int { return strings.Compare(a.String(), b.String()) })
				subjects = slices.Compact(subjects)
			}
			result := compound.Evaluate(form.Map, x.block.Record(record), subjects)
			rows = appendRows(rows, result, structure)
			starts[record+1] = int32(len(rows))
			for _, err := range result.Errors {
				// The same map's terms report its errors.
				if !structure {
					vector.Faults = append(vector.Faults, Fault{Record: int32(record), Cause: err})
				}
			}
		}
		vector.Batch = &column.Batch{Rows: len(rows)}
		for i := range width {
			builder := column.NewBuilder(p.shapes, len(rows), 0)
			for _, row := range rows {
				builder.AppendTerm(row[i])
			}
			vector.Columns = append(vector.Columns, builder.Finish())
		}
		return vector
	}
}

// appendRows adds the distinct terms or structure triples of one record.
func appendRows(rows [][3]rdf.Term, result compound.Result, structure bool) [][3]rdf.Term {
	seen := map[[3]rdf.Term]bool{}
	add := func(row [3]rdf.Term) {
		if !seen[row] {
			seen[row], rows = true, append(rows, row)
		}
	}
	if structure {
		for _, triple := range result.Structure {
			add([3]rdf.Term{triple.Subject, triple.Predicate, triple.Object})
		}
		return rows
	}
	for _, term := range result.Terms {
		add([3]rdf.Term{term})
	}
	return rows
}
