package w3c

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// resultFormats has the format of each extension that a table's file may have.
var resultFormats = map[string]string{"srx": "xml", "srj": "json", "tsv": "tsv", "csv": "csv"}

// AnswerFormat returns the format in which an engine is to write the answer, for Read: that of the expected one,
// unless that is RDF.
func (c Case) AnswerFormat() string {
	if givesGraph(c.query.Form) {
		return "nq"
	}
	return cmp.Or(resultFormats[c.Format], "json")
}

func givesGraph(form sparql.Form) bool { return form == sparql.Construct || form == sparql.Describe }

func (s suite) expected(iri string, form sparql.Form) Answer {
	switch format := resultFormats[strings.TrimPrefix(path.Ext(iri), ".")]; {
	case format != "":
		return s.table(iri, format)
	case givesGraph(form):
		return Answer{Graph: s.quads(iri)}
	default:
		return resultSet(instanceOf(rs+"ResultSet", s.quads(iri)))
	}
}

func (s suite) table(iri, format string) Answer {
	answer, err := Read(s.text(iri), format)
	s.check(iri, err)
	for _, row := range answer.Rows {
		for i, term := range row {
			if term.Kind == rdf.IRI { // the names of graphs are written relative to the file
				row[i].Value, err = rdf.Resolve(iri, term.Value)
				s.check(iri, err)
			}
		}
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
