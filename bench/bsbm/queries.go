package bsbm

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Query is an explore query with its parameters filled in.
type Query struct {
	Name, Text string
	// SQL asks PostgreSQL for the same information from Tables, as one would by hand, with Arguments for $1, $2 and so on.
	SQL       string
	Arguments []any
	// Graph is true for a DESCRIBE or a CONSTRUCT query. For the others, SQL has a row for each solution.
	Graph bool
	// parameters has the placeholders' values by name.
	parameters map[string]any
}

// explore is a query whose texts have placeholders such as %product%.
type explore struct{ sparql, sql string }

// parameter is a placeholder's value in SPARQL and in SQL.
type parameter struct {
	name, term string
	value      any
}

// Queries returns q1 to q12. Each round draws other parameters, around a product that meets the conditions
// on types and features, so that searches seldom come back empty.
func (d *Data) Queries(round int) []Query {
	parameters, queries := d.parameters(round), make([]Query, len(explores))
	values := map[string]any{}
	for _, p := range parameters {
		values[p.name] = p.value
	}
	for i, e := range explores {
		q := Query{Name: fmt.Sprint("q", i+1), Text: prefixes + e.sparql + "\n", SQL: e.sql, Graph: !strings.HasPrefix(e.sparql, "SELECT")}
		for _, p := range parameters {
			placeholder := "%" + p.name + "%"
			q.Text = strings.ReplaceAll(q.Text, placeholder, p.term)
			if strings.Contains(q.SQL, placeholder) {
				q.Arguments = append(q.Arguments, p.value)
				q.SQL = strings.ReplaceAll(q.SQL, placeholder, fmt.Sprint("$", len(q.Arguments)))
			}
		}
		q.parameters = values
		queries[i] = q
	}
	return queries
}

func (d *Data) parameters(round int) []parameter {
	random := d.random(queryStream, int32(round))
	instance := func(name string, e *entity, nr int32) parameter {
		return parameter{name, "<" + fmt.Sprintf(e.iri(), fmt.Sprint(nr)) + ">", nr}
	}
	number := func(name string, n int32) parameter { return parameter{name, fmt.Sprint(n), n} }
	nr := random.Int32N(d.products) + 1
	types, features := d.classify(nr)
	random.Shuffle(len(features), func(i, j int) { features[i], features[j] = features[j], features[i] })
	word := strings.Fields(d.product(nr)[product.index("label")].(string))[0]
	parameters := []parameter{
		instance("product", product, nr), instance("type", productType, types[random.IntN(len(types)-1)]),
		instance("feature1", feature, features[0]), instance("feature2", feature, features[1]), instance("feature3", feature, features[2]),
		instance("offer", offer, random.Int32N(d.offers())+1), instance("review", review, random.Int32N(d.reviews())+1),
		number("x", random.Int32N(500)+1), number("y", random.Int32N(500)+1),
		{"word", `"` + word + `"`, word}, {"today", `"` + today.Format(time.RFC3339) + `"^^xsd:dateTime`, today},
	}
	chosen := parameters[slices.IndexFunc(parameters, func(p parameter) bool { return p.name == "offer" })]
	return append(parameters, parameter{name: "offerIRI", value: strings.Trim(chosen.term, "<>")})
}
