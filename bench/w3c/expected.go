package w3c

import (
	"encoding/csv"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

func (s suite) expected(iri string, form sparql.Form) Answer {
	switch extension := path.Ext(iri); {
	case extension == ".srx":
		return s.table(iri, results.ReadXML)
	case extension == ".srj":
		return s.table(iri, results.ReadJSON)
	case extension == ".tsv":
		return s.tsv(iri)
	case extension == ".csv":
		return s.csv(iri)
	case form == sparql.Construct || form == sparql.Describe:
		return Answer{Graph: s.quads(iri)}
	default:
		return resultSet(instanceOf(rs+"ResultSet", s.quads(iri)))
	}
}

func (s suite) table(iri string, read func(io.Reader) (*results.Table, error)) Answer {
	table, err := read(strings.NewReader(s.text(iri)))
	s.check(iri, err)
	for _, row := range table.Rows {
		for i, term := range row {
			if term.Kind == rdf.IRI { // the names of graphs are written relative to the file
				row[i].Value, err = rdf.Resolve(iri, term.Value)
				s.check(iri, err)
			}
		}
	}
	return Answer{Vars: variables(table.Vars), Rows: table.Rows, Boolean: table.Boolean}
}

func variables(names []string) (vars []sparql.Var) {
	for _, name := range names {
		vars = append(vars, sparql.Var(strings.TrimPrefix(name, "?")))
	}
	return vars
}

func (s suite) tsv(iri string) Answer {
	var records [][]string
	for line := range strings.Lines(s.text(iri)) {
		records = append(records, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return fromRecords(records, s.turtleTerm)
}

func (s suite) turtleTerm(field string) rdf.Term {
	document, err := turtle.Parse("[] a "+field+" .", turtle.Options{})
	s.check(field, err)
	return document.Quads[0].Object
}

func (s suite) csv(iri string) Answer {
	records, err := csv.NewReader(strings.NewReader(s.text(iri))).ReadAll()
	s.check(iri, err)
	return fromRecords(records, func(field string) rdf.Term {
		if label, blank := strings.CutPrefix(field, "_:"); blank {
			return rdf.NewBlank(label)
		}
		return rdf.NewString(field)
	})
}

// fromRecords reads a header and rows, in which an empty field is unbound.
func fromRecords(records [][]string, term func(field string) rdf.Term) Answer {
	answer := Answer{Vars: variables(records[0])}
	for _, record := range records[1:] {
		row := make([]rdf.Term, len(record))
		for i, field := range record {
			if field != "" {
				row[i] = term(field)
			}
		}
		answer.Rows = append(answer.Rows, row)
	}
	return answer
}

// resultSet reads an answer that is written in RDF.
func resultSet(set resource) (answer Answer) {
	if boolean := set.one(rs + "boolean"); !boolean.IsZero() {
		return Answer{Boolean: new(boolean.Value == "true")}
	}
	for _, name := range set.all(rs + "resultVariable") {
		answer.Vars = append(answer.Vars, sparql.Var(name.Value))
	}
	solutions := set.all(rs + "solution")
	slices.SortStableFunc(solutions, func(a, b resource) int { return position(a) - position(b) })
	for _, solution := range solutions {
		bound := map[sparql.Var]rdf.Term{}
		for _, binding := range solution.all(rs + "binding") {
			bound[sparql.Var(binding.one(rs+"variable").Value)] = binding.one(rs + "value").Term
		}
		row := make([]rdf.Term, len(answer.Vars))
		for i, v := range answer.Vars {
			row[i] = bound[v]
		}
		answer.Rows = append(answer.Rows, row)
	}
	return answer
}

// position is 0 for the solutions of a set that has no order.
func position(solution resource) int {
	index, _ := strconv.Atoi(solution.one(rs + "index").Value)
	return index
}
