package w3c

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Check returns nil if the answer is right, and else what is wrong with it. Terms must be exactly the expected
// ones, but for the labels of blank nodes, the spelling of computed numbers, and what CSV and TSV do not keep.
func (c Case) Check(got Answer) error {
	switch c.query.Form {
	case sparql.Select:
		return c.checkRows(got)
	case sparql.Ask:
		if got.Boolean == nil {
			return errors.New("got no boolean")
		}
		if *got.Boolean != *c.Expected.Boolean {
			return fmt.Errorf("got %t, want %t", *got.Boolean, *c.Expected.Boolean)
		}
		return nil
	default:
		return compare.Graphs(got.Graph, c.Expected.Graph)
	}
}

func (c Case) checkRows(answer Answer) error {
	vars := c.Expected.Vars
	if !slices.Equal(slices.Sorted(slices.Values(answer.Vars)), slices.Sorted(slices.Values(vars))) {
		return fmt.Errorf("got the variables %v, want %v", answer.Vars, vars)
	}
	if slices.ContainsFunc(answer.Rows, func(row []rdf.Term) bool { return len(row) != len(vars) }) {
		return fmt.Errorf("a row does not have one term for each of %v", answer.Vars)
	}
	got, want := c.comparable(answer), c.comparable(c.Expected)
	if c.lax {
		want = withoutSpareDuplicates(want, got)
	}
	if err := compare.Rows(got, want, false); err != nil {
		return fmt.Errorf("for %v: %w", vars, err)
	}
	if keys := orderKeys(c.query.Pattern); keys != nil {
		ranks := rank(want, keys, vars)
		if err := compare.Rows(ranked(got, ranks), ranked(want, ranks), false); err != nil {
			return fmt.Errorf("wrong order, for the rank and %v: %w", vars, err)
		}
	}
	return nil
}

// comparable returns the rows with the expected order of columns, less what the case does not judge.
func (c Case) comparable(answer Answer) [][]rdf.Term {
	computed := map[sparql.Var]bool{}
	sparql.Inspect(c.query.Pattern, func(p sparql.Pattern) {
		if extend, ok := p.(*sparql.Extend); ok {
			computed[extend.Var] = true
		}
	})
	rows := make([][]rdf.Term, len(answer.Rows))
	for i, row := range answer.Rows {
		for _, v := range c.Expected.Vars {
			term := row[slices.Index(answer.Vars, v)]
			switch {
			case c.Format == "csv":
				term = asInCSV(term)
			case computed[v] || c.Format == "tsv" && term.Datatype == rdf.XSDDouble:
				term = byValue(term)
			}
			rows[i] = append(rows[i], term)
		}
	}
	return rows
}

func asInCSV(term rdf.Term) rdf.Term {
	if term.Kind == rdf.Blank {
		return term
	}
	return rdf.NewString(term.Value)
}

// byValue gives all the spellings of a number one form, and keeps its datatype.
func byValue(term rdf.Term) rdf.Term {
	switch term.Datatype {
	case rdf.XSDInteger:
		if value, ok := new(big.Int).SetString(term.Value, 10); ok {
			term.Value = value.String()
		}
	case rdf.XSDDecimal:
		if value, ok := new(big.Rat).SetString(term.Value); ok && strings.Trim(term.Value, "+-.0123456789") == "" {
			digits, _ := value.FloatPrec()
			term.Value = value.FloatString(digits)
		}
	case rdf.XSDFloat:
		term.Value = shortestFloat(term.Value, 32)
	case rdf.XSDDouble:
		term.Value = shortestFloat(term.Value, 64)
	}
	return term
}

func shortestFloat(lexical string, bits int) string {
	if value, err := strconv.ParseFloat(lexical, bits); err == nil && strings.Trim(lexical, "+-.0123456789eE") == "" {
		return strconv.FormatFloat(value, 'E', -1, bits)
	}
	return lexical
}

// withoutSpareDuplicates drops from want the repeats that got does not have.
func withoutSpareDuplicates(want, got [][]rdf.Term) [][]rdf.Term {
	present, kept := map[string]int{}, map[string]int{}
	for _, row := range got {
		present[fmt.Sprint(row)]++
	}
	return slices.DeleteFunc(want, func(row []rdf.Term) bool {
		key := fmt.Sprint(row)
		kept[key]++
		return kept[key] > max(present[key], 1)
	})
}
