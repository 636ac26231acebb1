package sparql

import (
	"maps"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

var setFunctions = []string{"COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT"}

// grouping is the aggregation of one query level (section 18.2.4.1).
type grouping struct {
	aggregates []Aggregate
	// shared finds an earlier aggregate that is the same but for its Var.
	shared map[Aggregate]Var
	// aliases are the variables that SELECT assigns. In ORDER BY they hide the pattern's variables of the same name.
	aliases varSet
	// keys is set once the level is known to be grouped.
	keys *varSet
}

// collectInto directs aggregates to g, or with nil forbids them. It returns where they went before.
func (p *parser) collectInto(g *grouping) (previous *grouping) {
	previous, p.grouping = p.grouping, g
	return previous
}

// aggregate reads the call of a set function, and returns the variable that stands for it.
func (p *parser) aggregate(name string) Expr {
	groups := p.collectInto(nil)
	defer p.collectInto(groups)
	if groups == nil {
		p.Fail(p.Token.Start, "%s may stand only in SELECT, HAVING and ORDER BY, and not within another aggregate", name)
		return Constant{}
	}
	p.Next()
	p.Open("(")
	aggregate := Aggregate{Func: name, Distinct: p.AcceptKeyword("DISTINCT")}
	if name != "COUNT" || !p.Accept("*") {
		aggregate.Arg = p.expression()
	}
	if name == "GROUP_CONCAT" {
		aggregate.Separator = p.separator()
	}
	p.Close(")")
	return p.collect(groups, aggregate)
}

func (p *parser) separator() string {
	if !p.Accept(";") {
		return " "
	}
	p.ExpectKeyword("SEPARATOR")
	p.Expect("=")
	if p.Token.Kind != syntax.String {
		p.Expected("a string")
	}
	separator := p.Token.Text
	p.Next()
	return separator
}

// collect adds the aggregate, unless it is there. Calls compare by identity, so two SUM(RAND()) stay apart.
func (p *parser) collect(groups *grouping, aggregate Aggregate) Var {
	if v, ok := groups.shared[aggregate]; ok {
		return v
	}
	if groups.shared == nil {
		groups.shared = map[Aggregate]Var{}
	}
	v := p.newHidden("agg")
	groups.shared[aggregate] = v
	aggregate.Var = v
	groups.aggregates = append(groups.aggregates, aggregate)
	return v
}

func (p *parser) groupCondition() binding {
	b := binding{offset: p.Token.Start}
	switch {
	case p.Token.Kind == syntax.Variable:
		b.expr = p.variable()
	case p.At("("):
		p.Open("(")
		if b.expr = p.expression(); p.AcceptKeyword("AS") {
			b.offset = p.Token.Start
			b.variable = p.variable()
		}
		p.Close(")")
	default:
		b.expr = p.constraint()
	}
	if v, plain := b.expr.(Var); plain && (b.variable == "" || b.variable == v) {
		b.variable, b.expr = v, nil
	} else if b.variable == "" {
		b.variable = p.newHidden("key")
	}
	return b
}

// aggregated applies grouping, HAVING and the trailing VALUES (sections 18.2.4.1 to 18.2.4.3).
func (p *parser) aggregated(pattern Pattern, m *modifiers, groups *grouping) Pattern {
	if m.groupBy != nil || groups.aggregates != nil {
		pattern = p.grouped(pattern, m, groups)
	}
	if m.having != nil {
		pattern = p.filtered(pattern, p.logical("&&", m.having))
	}
	if m.values != nil {
		pattern = p.join(pattern, m.values)
	}
	return pattern
}

func (p *parser) grouped(pattern Pattern, m *modifiers, groups *grouping) Pattern {
	var scope varSet
	scope.addInScope(pattern)
	groups.keys = &varSet{}
	for _, b := range m.groupBy {
		if b.expr != nil {
			pattern = p.extend(pattern, b, &scope)
		}
		groups.keys.add(b.variable)
	}
	sample := func(v Var) Var {
		if !scope.has[v] || groups.keys.has[v] {
			return v
		}
		return p.collect(groups, Aggregate{Func: "SAMPLE", Arg: v})
	}
	for i, condition := range m.having {
		m.having[i] = replaceVars(condition, sample)
	}
	for i, key := range m.orderBy {
		m.orderBy[i].Expr = replaceVars(key.Expr, func(v Var) Var {
			if groups.aliases.has[v] {
				return v
			}
			return sample(v)
		})
	}
	return p.above(&Group{Input: pattern, Keys: groups.keys.list, Aggregates: groups.aggregates})
}

// replaceVars rewrites the expression in place, outside any EXISTS.
func replaceVars(e Expr, replace func(Var) Var) Expr {
	switch e := e.(type) {
	case Var:
		return replace(e)
	case *Call:
		for i, arg := range e.Args {
			e.Args[i] = replaceVars(arg, replace)
		}
	}
	return e
}

// checkGrouped enforces section 11.4: outside aggregates, a grouped SELECT sees only the keys and its own results.
func (p *parser) checkGrouped(selected []binding, keys *varSet, start int) {
	if selected == nil {
		p.Fail(start, "SELECT * cannot be used with GROUP BY or aggregates")
	}
	known := map[Var]bool{}
	maps.Copy(known, keys.has)
	for _, b := range selected {
		used := []Var{b.variable}
		if b.expr != nil {
			used = ExprVars(b.expr)
		}
		for _, v := range used {
			if !known[v] && !v.Hidden() {
				p.Fail(b.offset, "?%s is neither in GROUP BY nor inside an aggregate", v)
			}
		}
		known[b.variable] = true
	}
}
