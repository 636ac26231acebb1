package sparql

import (
	"math"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// largestCount caps LIMIT and OFFSET, so that their sum cannot overflow. No answer is that long.
const largestCount = math.MaxInt64 / 2

// binding is a variable of SELECT or GROUP BY, the expression if it has one, and the variable's place.
type binding struct {
	variable Var
	expr     Expr
	offset   int
}

// modifiers are the clauses that follow WHERE.
type modifiers struct {
	groupBy       []binding
	having        []Expr
	orderBy       []OrderKey
	offset, limit int64
	values        *Values
}

// selectQuery reads a SELECT. For a subquery, which has no dataset, query is nil.
func (p *parser) selectQuery(query *Query) (Pattern, []Var) {
	defer p.endTree(p.beginTree())
	p.ExpectKeyword("SELECT")
	distinct := p.AcceptKeyword("DISTINCT")
	if !distinct {
		p.AcceptKeyword("REDUCED")
	}
	groups, start := &grouping{}, p.Token.Start
	selected := p.selection(groups)
	if query != nil {
		p.dataset(query)
	}
	where := p.where()
	m := p.modifiers(groups)
	pattern := p.aggregated(where, &m, groups)
	if groups.keys != nil {
		p.checkGrouped(selected, groups.keys, start)
	}
	pattern, vars := p.extended(pattern, selected)
	pattern = p.above(&Project{Input: p.ordered(pattern, &m), Vars: vars})
	if distinct {
		pattern = p.above(&Distinct{Input: pattern})
	}
	return p.sliced(pattern, &m), vars
}

// modified reads and applies the modifiers of a query that is no SELECT.
func (p *parser) modified(where Pattern) Pattern {
	groups := &grouping{}
	m := p.modifiers(groups)
	return p.sliced(p.ordered(p.aggregated(where, &m, groups), &m), &m)
}

// selection reads what a SELECT lists, which is nil for "*".
func (p *parser) selection(groups *grouping) (selected []binding) {
	if p.Accept("*") {
		return nil
	}
	defer p.collectInto(p.collectInto(groups))
	for {
		switch start := p.Token.Start; {
		case p.Token.Kind == syntax.Variable:
			selected = append(selected, binding{variable: p.variable(), offset: start})
		case p.At("("):
			assigned := p.assignment()
			groups.aliases.add(assigned.variable)
			selected = append(selected, assigned)
		default:
			if selected == nil {
				p.Expected("'*', a variable or (expression AS ?variable)")
			}
			return selected
		}
	}
}

// assignment reads "(expression AS ?variable)".
func (p *parser) assignment() (b binding) {
	p.Open("(")
	b.expr = p.expression()
	p.ExpectKeyword("AS")
	b.offset = p.Token.Start
	b.variable = p.variable()
	p.Close(")")
	return b
}

// extended binds the expressions of a SELECT, and returns its columns.
func (p *parser) extended(pattern Pattern, selected []binding) (Pattern, []Var) {
	if selected == nil {
		return pattern, p.visible(pattern)
	}
	var scope, columns varSet
	scope.addInScope(pattern)
	for _, b := range selected {
		if b.expr != nil {
			pattern = p.extend(pattern, b, &scope)
		}
		scope.add(b.variable)
		columns.add(b.variable)
	}
	return pattern, columns.list
}

// extend binds a variable that is not in scope yet, and adds it to the scope.
func (p *parser) extend(input Pattern, b binding, scope *varSet) Pattern {
	if scope.has[b.variable] {
		p.Fail(b.offset, "?%s is already in scope, so it cannot be assigned here", b.variable)
	}
	scope.add(b.variable)
	if p.Err() != nil {
		return input // a refused query must not grow past MaxDepth either
	}
	return p.above(&Extend{Input: input, Var: b.variable, Expr: b.expr})
}

func (p *parser) modifiers(groups *grouping) modifiers {
	m := modifiers{limit: NoLimit}
	if p.AcceptKeyword("GROUP") {
		p.ExpectKeyword("BY")
		m.groupBy = oneOrMore(p, p.groupCondition)
	}
	outer := p.collectInto(groups)
	if p.AcceptKeyword("HAVING") {
		m.having = oneOrMore(p, p.constraint)
	}
	if p.AcceptKeyword("ORDER") {
		p.ExpectKeyword("BY")
		m.orderBy = oneOrMore(p, p.orderCondition)
	}
	p.collectInto(outer)
	limited := p.acceptCount("LIMIT", &m.limit)
	if p.acceptCount("OFFSET", &m.offset) && !limited {
		p.acceptCount("LIMIT", &m.limit)
	}
	if p.AcceptKeyword("VALUES") {
		m.values = p.values()
	}
	return m
}

// oneOrMore reads the conditions of GROUP BY, HAVING or ORDER BY.
func oneOrMore[T any](p *parser, condition func() T) []T {
	conditions := []T{condition()}
	for p.Token.Kind == syntax.Variable || p.atConstraint() || p.AtKeyword("ASC") || p.AtKeyword("DESC") {
		conditions = append(conditions, condition())
	}
	return conditions
}

func (p *parser) orderCondition() OrderKey {
	switch {
	case p.Token.Kind == syntax.Variable:
		return OrderKey{Expr: p.variable()}
	case p.AcceptKeyword("ASC"):
		return OrderKey{Expr: p.bracketed()}
	case p.AcceptKeyword("DESC"):
		return OrderKey{Expr: p.bracketed(), Descending: true}
	default:
		return OrderKey{Expr: p.constraint()}
	}
}

func (p *parser) acceptCount(keyword string, count *int64) bool {
	if !p.AcceptKeyword(keyword) {
		return false
	}
	if p.Token.Kind != syntax.Integer || p.atSignedNumber() {
		p.Expected("a whole number without a sign")
	}
	number, _ := strconv.ParseUint(p.Token.Text, 10, 64) // out of range, it gives the largest value
	*count = int64(min(number, largestCount))
	p.Next()
	return true
}

func (p *parser) ordered(pattern Pattern, m *modifiers) Pattern {
	if m.orderBy == nil {
		return pattern
	}
	return p.above(&OrderBy{Input: pattern, Keys: m.orderBy})
}

func (p *parser) sliced(pattern Pattern, m *modifiers) Pattern {
	if m.offset == 0 && m.limit == NoLimit {
		return pattern
	}
	return p.above(&Slice{Input: pattern, Offset: m.offset, Limit: m.limit})
}
