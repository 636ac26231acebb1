package random

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// queryGenerator grows a query around one solution: each new variable gets a witness, a term of the graph, and
// later patterns and filters are drawn so that the witnesses tend to meet them.
type queryGenerator struct {
	dice
	quads     []rdf.Quad
	vars      []sparql.Var
	witnesses map[sparql.Var]rdf.Term
	// active are the quads that the pattern under construction can match.
	active []rdf.Quad
	// budget is how many more triple patterns may come before groups stop growing.
	budget int
}

// Endpoint is the one that SERVICE can reach in a query. It should hold a dataset like the query's own.
const Endpoint = "urn:example:endpoint"

// Query returns a query over a graph that has quads. It uses the prefixes "ex" and "xsd" without declaring them.
//
// Its answer is determined, with one exception: the outermost LIMIT and OFFSET may come without ORDER BY.
// An ORDER BY always leaves no ties.
func Query(r *rand.Rand, quads []rdf.Quad) string {
	g := &queryGenerator{dice: dice{r}, quads: quads, witnesses: map[sparql.Var]rdf.Term{}}
	g.budget = oneOf(r, []int{1, 2, 3, 4, 6, 8})
	dataset := g.dataset()
	if g.active != nil && g.chance(6) {
		return g.census(dataset)
	}
	where := g.group(3)
	return g.choose(
		option{20, func() string { return g.selection(dataset, where, true).text }},
		option{1, g.from("ASK " + dataset + where.text)},
		option{2, func() string {
			return g.construct(where.vars) + dataset + "WHERE " + where.text + g.sometimes(30, g.totalOrder(where.vars, where.vars)+g.slice())
		}},
		option{1, func() string {
			return "DESCRIBE " + g.pick(g.variable(where.vars), g.variable(where.vars)+" "+g.variable(where.vars), g.iri()) + " " + dataset + where.text
		}},
	) + "\n"
}

// census returns a count of the kind that a server can often give on its own.
func (g *queryGenerator) census(dataset string) string {
	pattern := "?s " + spell(oneOf(g.Rand, g.active).Predicate) + " ?o"
	if typed := matching(g.active, func(q rdf.Quad) bool { return q.Predicate.Value == rdf.Type }); typed != nil && g.chance(80) {
		pattern = "?s a " + spell(oneOf(g.Rand, typed).Object)
	}
	return "SELECT (COUNT(" + g.pick("*", "?s", "DISTINCT ?s") + ") AS ?n) " + dataset + "{ " + pattern + " }\n"
}

func (g *queryGenerator) dataset() string {
	g.activate(rdf.Term{})
	name := oneOf(g.Rand, g.quads).Graph
	if name.IsZero() || g.active != nil && g.chance(70) {
		return ""
	}
	g.activate(name)
	clause := func() string { return g.pick("FROM ", "FROM NAMED ") + g.graphName() + " " }
	return "FROM " + spell(name) + " " + strings.Join(g.several(0, 3, clause), "")
}

func (g *queryGenerator) activate(graph rdf.Term) {
	g.active = matching(g.quads, func(q rdf.Quad) bool { return q.Graph == graph })
}

func matching(quads []rdf.Quad, test func(rdf.Quad) bool) (kept []rdf.Quad) {
	for _, q := range quads {
		if test(q) {
			kept = append(kept, q)
		}
	}
	return kept
}

func (g *queryGenerator) graphName() string {
	if name := oneOf(g.Rand, g.quads).Graph; !name.IsZero() {
		return spell(name)
	}
	return g.pick("ex:g0", "ex:none")
}

func (g *queryGenerator) construct(vars []sparql.Var) string {
	node := func() string { return g.pick(g.variable(vars), g.variable(vars), g.variable(vars), g.iri(), "_:n") }
	triples := g.several(1, 3, func() string { return node() + " " + g.pick("ex:p", "ex:p", "ex:q", g.variable(vars)) + " " + node() })
	return "CONSTRUCT { " + strings.Join(triples, " . ") + " } "
}

// selection returns a SELECT, whose vars are its columns.
func (g *queryGenerator) selection(dataset string, where fragment, outermost bool) fragment {
	columns, sortable := subset(g.dice, where.vars, 1, 4), where.vars
	head, tail := names(columns), ""
	switch {
	case g.chance(25):
		head, tail, columns = g.aggregation(where.vars)
		sortable = columns
	case columns == nil || g.chance(30):
		head, columns = "*", where.vars
	case g.chance(10):
		value, v := g.value(where.vars), g.fresh(rdf.Term{})
		head, columns = fmt.Sprintf("%s (%s AS ?%s)", head, value, v), append(columns, v)
	}
	switch {
	case g.chance(25):
		tail += g.totalOrder(columns, sortable) + g.sometimes(80, g.slice())
	case outermost:
		tail += g.sometimes(10, g.slice())
	}
	return fragment{"SELECT " + g.sometimes(30, "DISTINCT ") + head + " " + dataset + where.text + tail, columns}
}

func (g *queryGenerator) slice() string {
	return g.pick(" LIMIT 1", " LIMIT 2", " LIMIT 5", " LIMIT 20", " LIMIT 3 OFFSET 1", " LIMIT 1 OFFSET 2", " OFFSET 2", " LIMIT "+g.pick("0", "4"))
}

// totalOrder ends with keys that tell all terms apart, even 1 and 1.0.
func (g *queryGenerator) totalOrder(columns, sortable []sparql.Var) string {
	direction := func(key string) string { return " " + g.pick("ASC", "ASC", "DESC") + "(" + key + ")" }
	order := " ORDER BY"
	if len(columns) == 0 || g.chance(40) {
		order += direction(g.pick(g.variable(sortable), g.value(sortable)))
	}
	for _, v := range columns {
		order += direction("?"+string(v)) + fmt.Sprintf(" STR(?%s) DATATYPE(?%[1]s)", v)
	}
	return order
}

func (g *queryGenerator) aggregation(vars []sparql.Var) (head, tail string, columns []sparql.Var) {
	columns = subset(g.dice, vars, 0, g.between(0, 2))
	keys := names(columns)
	if g.chance(10) {
		value, v := g.value(vars), g.fresh(rdf.Term{})
		keys, columns = fmt.Sprintf("%s (%s AS ?%s)", keys, value, v), append(columns, v)
	}
	if head = names(columns); keys != "" {
		tail = " GROUP BY " + keys
	}
	for range g.between(1, 2) {
		aggregate, v := g.aggregate(vars), g.fresh(rdf.NewLiteral("1", rdf.XSDInteger))
		head, columns = fmt.Sprintf("%s (%s AS ?%s)", head, aggregate, v), append(columns, v)
	}
	return head, tail + g.sometimes(15, " HAVING("+g.aggregate(vars)+g.pick(" > 0", " > 1", " != 2")+")"), columns
}

// aggregate leaves out what depends on the order of rows: sums of doubles, and the text of GROUP_CONCAT.
func (g *queryGenerator) aggregate(vars []sparql.Var) string {
	v, distinct := g.variable(vars), g.sometimes(30, "DISTINCT ")
	exact := g.pick("xsd:decimal("+v+")", "COALESCE(xsd:integer("+v+"), 1)", "STRLEN(STR("+v+"))")
	return g.pick(
		"COUNT("+distinct+"*)", "COUNT("+distinct+"*)", "COUNT("+distinct+v+")", "COUNT("+distinct+v+")",
		g.pick("MIN(", "MAX(", "SAMPLE(")+distinct+v+")", g.pick("SUM(", "AVG(")+distinct+exact+")",
		g.pick("STRLEN(GROUP_CONCAT("+distinct+v+"))", "COUNT("+g.value(vars)+")", "COUNT(DISTINCT "+g.pick("BNODE()", "UUID()")+")"),
	)
}

// fresh returns a new variable. Its witness may be zero.
func (g *queryGenerator) fresh(witness rdf.Term) sparql.Var {
	v := sparql.Var("v" + strconv.Itoa(len(g.vars)))
	g.vars, g.witnesses[v] = append(g.vars, v), witness
	return v
}

// someVar nearly always returns one of those in scope. The others test what is visible where.
func (g *queryGenerator) someVar(scope []sparql.Var) sparql.Var {
	switch {
	case len(scope) > 0 && g.chance(90):
		return oneOf(g.Rand, scope)
	case len(g.vars) > 0:
		return oneOf(g.Rand, g.vars)
	default:
		return g.fresh(rdf.Term{})
	}
}

func (g *queryGenerator) variable(scope []sparql.Var) string { return "?" + string(g.someVar(scope)) }

func names(vars []sparql.Var) string {
	var text strings.Builder
	for _, v := range vars {
		text.WriteString(" ?" + string(v))
	}
	return strings.TrimSpace(text.String())
}

func union(a, b []sparql.Var) []sparql.Var {
	set := map[sparql.Var]bool{}
	for _, v := range slices.Concat(a, b) {
		set[v] = true
	}
	return slices.Sorted(maps.Keys(set))
}

// spell writes a term that is no blank node.
func spell(term rdf.Term) string {
	if local, found := strings.CutPrefix(term.Value, Namespace); found && term.Kind == rdf.IRI && len(local) > 1 && strings.Trim(local[1:], "0123456789") == "" {
		return "ex:" + local
	}
	return strings.Replace(term.String(), "^^<"+rdf.XSDInteger+">", "^^xsd:integer", 1)
}
