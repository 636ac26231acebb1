package random

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// fragment is a piece of a query, and the variables that it brings into scope.
type fragment struct {
	text string
	vars []sparql.Var
}

// groupBuilder collects the elements of a group, each on lines of its own.
type groupBuilder struct {
	*queryGenerator
	depth int
	scope []sparql.Var
}

func (g *queryGenerator) group(depth int) fragment {
	b := &groupBuilder{queryGenerator: g, depth: depth}
	elements := []string{g.choose(option{5, b.triple}, option{1, b.star}, option{1, b.element})}
	if g.active == nil {
		elements[0] = b.namedGraph()
	}
	for g.budget > 0 && g.chance(35+15*depth) {
		elements = append(elements, b.element())
	}
	elements = append(elements, g.several(0, g.IntN(4)/2, b.filter)...)
	return fragment{"{\n  " + strings.ReplaceAll(strings.Join(elements, "\n"), "\n", "\n  ") + "\n}", b.scope}
}

func (b *groupBuilder) element() string {
	nests, graphs := min(b.depth, 1), 1
	if !oneOf(b.Rand, b.quads).Graph.IsZero() {
		graphs = 14
	}
	return b.choose(
		option{20, b.triple}, option{5, b.star}, option{3, b.rivals}, option{3, b.valueJoin},
		option{6, b.pathPattern}, option{4, b.filter}, option{4, b.bind}, option{4, b.values},
		option{12 * nests, func() string { return "OPTIONAL " + b.nested() }},
		option{5 * nests, func() string { return strings.Join(b.several(2, 3, b.nested), " UNION ") }},
		option{2 * nests, b.nested},
		option{4 * nests, func() string { return "MINUS " + b.group(b.depth-1).text }},
		option{6 * nests, func() string { return "FILTER(" + b.exists() + ")" }},
		option{3 * nests, b.deepReference},
		option{4 * nests, func() string { return "{ " + b.include(b.selection("", b.group(b.depth-1), false)) + " }" }},
		option{graphs * nests, b.namedGraph},
		option{2 * nests, func() string {
			return "SERVICE " + b.pick("<"+Endpoint+"> ", "<"+Endpoint+"> ", "SILENT <"+Endpoint+"> ", "SILENT <urn:example:none> ") + b.nested()
		}},
	)
}

func (b *groupBuilder) include(f fragment) string {
	b.scope = union(b.scope, f.vars)
	return f.text
}

func (b *groupBuilder) nested() string { return b.include(b.group(b.depth - 1)) }

func (b *groupBuilder) filter() string { return "FILTER(" + b.condition(b.scope) + ")" }

func (b *groupBuilder) exists() string {
	return b.sometimes(15, b.condition(b.scope)+" || ") + b.sometimes(45, "NOT ") + "EXISTS " + b.group(b.depth-1).text
}

// deepReference returns a filter, two groups down, that compares a variable of this group with one of its own.
func (b *groupBuilder) deepReference() string {
	outer := b.someVar(b.scope)
	inner := b.group(0)
	test := b.pick(b.condition([]sparql.Var{outer}), "?"+string(outer)+b.pick(" = ", " != ")+b.variable(inner.vars))
	text := "{ " + b.pick("", "OPTIONAL ", "{ } UNION ") + strings.TrimSuffix(inner.text, "}") + "  FILTER(" + test + ")\n} }"
	if b.chance(70) {
		return "FILTER " + b.sometimes(40, "NOT ") + "EXISTS " + text
	}
	return "OPTIONAL " + b.include(fragment{text, inner.vars})
}

func (b *groupBuilder) namedGraph() string {
	outer, name := b.active, oneOf(b.Rand, b.quads).Graph
	defer func() { b.active = outer }()
	b.activate(name)
	if name.IsZero() {
		return "GRAPH " + b.pick(b.graphName(), b.use(b.fresh(name))) + " " + b.nested()
	}
	return "GRAPH " + b.place(name, 35) + " " + b.nested()
}

func (b *groupBuilder) use(v sparql.Var) string {
	return b.include(fragment{"?" + string(v), []sparql.Var{v}})
}

func (b *groupBuilder) bind() string {
	source := b.someVar(b.scope)
	value, witness := "?"+string(source), b.witnesses[source]
	if b.chance(70) {
		value, witness = b.choose(option{8, func() string { return b.value(b.scope) }}, option{min(b.depth, 1), b.exists}), rdf.Term{}
	}
	target := b.someVar(nil)
	if slices.Contains(b.scope, target) || b.chance(70) {
		target = b.fresh(witness)
	}
	return "BIND(" + value + " AS " + b.use(target) + ")"
}

func (b *groupBuilder) values() string {
	vars := subset(b.dice, b.vars, 1, 2)
	if vars == nil || b.chance(20) {
		vars = append(vars, b.fresh(oneOf(b.Rand, b.quads).Subject))
	}
	rows := b.several(b.between(0, 3), oneOf(b.Rand, []int{3, 4, 4, 4, 60}), func() string {
		cells := make([]string, len(vars))
		for i, v := range vars {
			cells[i] = b.choose(option{6, func() string { return spell(b.near(v)) }}, option{1, b.from("UNDEF")})
		}
		return "(" + strings.Join(cells, " ") + ")"
	})
	return b.include(fragment{"VALUES (" + names(vars) + ") { " + strings.Join(rows, " ") + " }", vars})
}

// place returns the term itself, so many times in a hundred, and else a variable: nearly always an old one, if
// the term is its witness.
func (b *groupBuilder) place(term rdf.Term, constants int) string {
	if term.Kind != rdf.Blank && b.chance(constants) {
		return spell(term)
	}
	known := slices.DeleteFunc(slices.Clone(b.vars), func(v sparql.Var) bool { return b.witnesses[v] != term })
	switch {
	case len(known) > 0 && b.chance(90):
		return b.use(oneOf(b.Rand, known))
	case b.chance(3):
		return b.use(b.someVar(b.scope))
	default:
		return b.use(b.fresh(term))
	}
}

// connected returns a quad that shares a term with the witnesses, if it finds one.
func (b *groupBuilder) connected() rdf.Quad {
	b.budget--
	if b.active == nil {
		return oneOf(b.Rand, b.quads)
	}
	for tries := 4 * min(len(b.vars), 1); tries > 0; tries-- {
		witness, backward := b.witnesses[b.someVar(b.scope)], b.chance(25)
		found := matching(b.active, func(q rdf.Quad) bool { return !backward && q.Subject == witness || backward && q.Object == witness })
		if found != nil {
			return oneOf(b.Rand, found)
		}
	}
	return oneOf(b.Rand, b.active)
}

func (b *groupBuilder) triple() string {
	q := b.connected()
	object := b.choose(option{30, func() string { return b.place(q.Object, 20) }}, option{1, b.from("[]")}, option{1, func() string { return spell(b.twin(q.Object)) }})
	return b.place(q.Subject, 8) + " " + b.place(q.Predicate, 85) + " " + object + " ."
}

// star returns patterns with one subject, of which the later ones may be optional.
func (b *groupBuilder) star() string {
	first := b.connected()
	subject := b.place(first.Subject, 15)
	arms := []string{subject + " " + spell(first.Predicate) + " " + b.place(first.Object, 25) + " ."}
	for _, q := range subset(b.dice, matching(b.quads, func(q rdf.Quad) bool { return q.Subject == first.Subject && q.Graph == first.Graph }), 1, 3) {
		arm := subject + " " + spell(q.Predicate) + " " + b.place(q.Object, 15) + " ."
		arms = append(arms, b.choose(option{2, b.from(arm)}, option{1, func() string { return "OPTIONAL { " + arm + b.sometimes(30, " "+b.filter()) + " }" }}))
	}
	return strings.Join(arms, "\n")
}

// rivals returns an OPTIONAL, and a second pattern that may bind its variable too.
func (b *groupBuilder) rivals() string {
	first, second := b.connected(), b.connected()
	shared := b.use(b.fresh(first.Object))
	arm := func(q rdf.Quad) string {
		return "{ " + b.place(q.Subject, 5) + " " + spell(q.Predicate) + " " + shared + " }"
	}
	return "OPTIONAL " + arm(first) + "\n" + b.pick("OPTIONAL ", "OPTIONAL ", "", "MINUS ", "FILTER NOT EXISTS ") + arm(second)
}

// valueJoin returns two patterns that only a filter joins.
func (b *groupBuilder) valueJoin() string {
	q := b.connected()
	left, right := b.use(b.fresh(q.Object)), b.use(b.fresh(q.Object))
	other := b.use(b.fresh(q.Subject)) + " " + spell(q.Predicate) + " " + right + " FILTER(" + left + " = " + right + ")"
	return b.place(q.Subject, 5) + " " + spell(q.Predicate) + " " + left + " .\n" + b.pick(other, "OPTIONAL { "+other+" }", "FILTER EXISTS { "+other+" }")
}

func (b *groupBuilder) pathPattern() string {
	q := b.connected()
	path := b.path(q.Predicate, 2)
	if b.chance(15) {
		return b.place(q.Object, 30) + " ^(" + path + ") " + b.place(q.Subject, 10) + " ."
	}
	return b.place(q.Subject, 25) + " " + path + " " + b.place(q.Object, 12) + " ."
}

// path returns one that tends to start with the given predicate.
func (b *groupBuilder) path(first rdf.Term, depth int) string {
	if depth == 0 {
		return spell(first)
	}
	own := func() string { return b.path(first, b.IntN(depth)) }
	other := func() string {
		return b.sometimes(30, "^") + "(" + b.path(oneOf(b.Rand, b.quads).Predicate, b.IntN(depth)) + ")"
	}
	excluded := func() string { return b.sometimes(30, "^") + spell(oneOf(b.Rand, b.quads).Predicate) }
	return b.choose(
		option{6, func() string { return "(" + own() + ")" + b.pick("*", "+", "+", "?") }},
		option{2, func() string { return "(" + own() + "/" + other() + ")" }},
		option{1, func() string { return "(" + own() + "/^(" + own() + "))" }},
		option{3, func() string { return "(" + own() + "|" + other() + ")" }},
		option{1, func() string { return "!(" + strings.Join(b.several(1, 2, excluded), "|") + ")" }},
	)
}
