package w3c

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strings"

	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

// Read parses an answer in one of the formats xml, json, tsv, csv and nq.
func Read(text, format string) (Answer, error) {
	switch format {
	case "xml":
		return fromTable(results.ReadXML(strings.NewReader(text)))
	case "json":
		return fromTable(results.ReadJSON(strings.NewReader(text)))
	case "tsv":
		var records [][]string
		for line := range strings.Lines(text) {
			records = append(records, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
		}
		return fromRecords(records, turtleTerm)
	case "csv":
		records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		if err != nil {
			return Answer{}, err
		}
		return fromRecords(records, csvTerm)
	case "nq":
		document, err := turtle.Parse(text, turtle.Options{Syntax: turtle.NQuads})
		if err != nil {
			return Answer{}, err
		}
		return Answer{Graph: document.Quads}, nil
	default:
		return Answer{}, fmt.Errorf("unknown format %q", format)
	}
}

func fromTable(table *results.Table, err error) (Answer, error) {
	if err != nil {
		return Answer{}, err
	}
	return Answer{Vars: variables(table.Vars), Rows: table.Rows, Boolean: table.Boolean}, nil
}

func variables(names []string) (vars []sparql.Var) {
	for _, name := range names {
		vars = append(vars, sparql.Var(strings.TrimPrefix(name, "?")))
	}
	return vars
}

func turtleTerm(field string) (rdf.Term, error) {
	document, err := turtle.Parse("[] a "+field+" .", turtle.Options{})
	if err != nil {
		return rdf.Term{}, err
	}
	return document.Quads[0].Object, nil
}

func csvTerm(field string) (rdf.Term, error) {
	if label, blank := strings.CutPrefix(field, "_:"); blank {
		return rdf.NewBlank(label), nil
	}
	return rdf.NewString(field), nil
}

// fromRecords reads a header and rows, in which an empty field is unbound.
func fromRecords(records [][]string, term func(field string) (rdf.Term, error)) (answer Answer, err error) {
	if len(records) == 0 {
		return Answer{}, errors.New("the table has no header")
	}
	answer.Vars = variables(records[0])
	for _, record := range records[1:] {
		row := make([]rdf.Term, len(record))
		for i, field := range record {
			if field == "" {
				continue
			}
			if row[i], err = term(field); err != nil {
				return Answer{}, err
			}
		}
		answer.Rows = append(answer.Rows, row)
	}
	return answer, nil
}
