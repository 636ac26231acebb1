package property

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// maxRows keeps chance cross products from taking all the time.
const maxRows = 2000

// job is a query, or the dump, and the reference's answer.
type job struct {
	// text is empty and query nil for the dump.
	text  string
	query *sparql.Query
	// want has a row for each solution or quad, and one without terms for a true ASK.
	want    [][]rdf.Term
	ordered bool
	// pool is set if any len(want) of its rows are right, as for a LIMIT without ORDER BY.
	pool [][]rdf.Term
}

func (w *world) newJob(text string) (*job, error) {
	if text == "" {
		return &job{want: quadRows(w.quads)}, nil
	}
	query, err := sparql.Parse(text, sparql.Options{File: "query.rq", Prefixes: w.mapping.Prefixes})
	if err != nil {
		return nil, err
	}
	selects := query.Form == sparql.Select
	j := &job{text: text, query: query, ordered: selects && isOrdered(query.Pattern)}
	j.want, err = w.answer(*query)
	if slice, sliced := query.Pattern.(*sparql.Slice); sliced && selects && !j.ordered && err == nil {
		whole := *query
		whole.Pattern = slice.Input
		j.pool, err = w.answer(whole)
	}
	return j, err
}

func (w *world) answer(query sparql.Query) ([][]rdf.Term, error) {
	answer, err := reference.Evaluate(&query, w.quads, reference.Options{MaxRows: maxRows, Services: w.remote})
	if answer.Boolean != nil && *answer.Boolean {
		return [][]rdf.Term{{}}, err
	}
	return append(answer.Rows, quadRows(answer.Graph)...), err
}

func quadRows(quads []rdf.Quad) (rows [][]rdf.Term) {
	for _, q := range quads {
		rows = append(rows, []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph})
	}
	return rows
}

func isOrdered(pattern sparql.Pattern) bool {
	switch p := pattern.(type) {
	case *sparql.Slice:
		return isOrdered(p.Input)
	case *sparql.Distinct:
		return isOrdered(p.Input)
	case *sparql.Project:
		_, ordered := p.Input.(*sparql.OrderBy)
		return ordered
	default:
		return false
	}
}

// judge returns what is wrong with the engine's rows.
func (j *job) judge(got [][]rdf.Term) error {
	if j.pool == nil {
		return compare.Rows(pinned(got), pinned(j.want), j.ordered)
	}
	if len(got) != len(j.want) {
		return fmt.Errorf("got %d rows, want %d", len(got), len(j.want))
	}
	pool := slices.Clone(j.pool)
	for _, row := range got {
		i := slices.IndexFunc(pool, func(other []rdf.Term) bool { return slices.Equal(row, other) })
		if i < 0 {
			return fmt.Errorf("got the row %v more often than the query without its limit does", row)
		}
		pool = slices.Delete(pool, i, i+1)
	}
	return nil
}

// pinned turns the mapping's blank nodes into IRIs, since their labels must be the same in every run and mode.
func pinned(rows [][]rdf.Term) [][]rdf.Term {
	result := make([][]rdf.Term, len(rows))
	for i, row := range rows {
		for _, term := range row {
			if term.Kind == rdf.Blank && !strings.HasPrefix(term.Value, rdf.QueryLabelPrefix) {
				term = rdf.NewIRI(term.String())
			}
			result[i] = append(result[i], term)
		}
	}
	return result
}
