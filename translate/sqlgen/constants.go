package sqlgen

// A statement serves other constants if its text would be the same for them. A query's constants reach the text in three
// ways: in the need of a leaf, in a condition, or as the term of a variable. The first two are uses, each of which is
// compiled again, alone, for the other constants: it must give the same SQL, and then its parameters take the place of
// the old ones. A constant of the third kind is pinned.

import (
	"maps"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// use is a need on a row, or else a condition on variables.
type use struct {
	row       *source
	need      plan.Need
	vars      scope
	condition sparql.Expr

	// numbers are those of the parameters that it has made, in order.
	numbers []int
	// text and exact are its verdict when it is compiled alone.
	text  string
	exact bool
	// key, if not nil, is the type of the one column that the use compares with its one parameter.
	key *Type
}

// constants is what a statement has taken from those of its query.
type constants struct {
	uses []*use
	// fixed has the numbers of the parameters that no use has made.
	fixed  []int
	pinned []rdf.Term
}

// with returns the use of other constants, and whether that is another.
func (u use) with(s plan.Substitution) (_ use, changed bool) {
	need, condition := u.need, s.Expr(u.condition)
	if u.row != nil {
		need = plan.Need{Form: s.Form(need.Form), Term: s.Term(need.Term)}
	}
	return use{row: u.row, need: need, vars: u.vars, condition: condition}, need != u.need || condition != u.condition
}

func (b *builder) compileUse(u *use) verdict {
	b.using = u
	defer func() { b.using = nil }()
	if u.row != nil {
		return b.needs(u.row, u.need)
	}
	return b.gives(u.vars, u.condition, true)
}

// rely returns the verdict of a use, and keeps the use if other constants may come.
func (b *builder) rely(u *use) verdict {
	v := b.compileUse(u)
	if _, varies := u.with(b.Parameters); varies {
		u.vars, b.uses = maps.Clone(u.vars), append(b.uses, u)
	} else {
		b.fixed = append(b.fixed, u.numbers...)
	}
	return v
}

// holds returns the verdict that a condition is true.
func (b *builder) holds(vars scope, condition sparql.Expr) verdict {
	return b.rely(&use{vars: vars, condition: condition})
}

// rowNeed is a need on one source's row.
type rowNeed struct {
	row *source
	plan.Need
}

// meets returns the verdict that a row meets a need, which the many leaves of one subject map share.
func (b *builder) meets(row *source, need plan.Need) verdict {
	v, known := b.met[rowNeed{row, need}]
	if !known {
		v = b.rely(&use{row: row, need: need})
		b.met[rowNeed{row, need}] = v
	}
	return v
}

// declare numbers parameters, and credits them to the use that is being compiled.
func (b *builder) declare(parameters ...parameter) {
	for _, p := range parameters {
		if b.using != nil {
			b.using.numbers = append(b.using.numbers, b.number(p))
		} else {
			b.fixed = append(b.fixed, b.number(p))
		}
	}
}

// pin ties the statement to the constants of a binding that no use accounts for.
func (b *builder) pin(v binding) binding {
	for _, c := range v.choices {
		if b.using == nil && c.form.Constant && b.Parameters.Form(c.form) != c.form {
			b.pinned = plan.Merge(b.pinned, c.form.Term())
		}
	}
	return v
}

// compileAlone fills in the use's verdict, and returns the parameters that its numbers then stand for.
func (u *use) compileAlone(d Dialect) []parameter {
	b := &builder{dialect: d, numbers: map[parameter]int{}}
	v := b.compileUse(u)
	u.text, u.exact = textOf(v.expr), v.exact
	return b.parameters
}

// findKey notes whether the use is the usual one, which looks up the text of a template's one hole.
func (u *use) findKey(d Dialect, made parameter) {
	if u.row == nil || u.need.Form.Natural {
		return
	}
	if values, _, direct := u.row.present(u.need.Form); direct && len(values) == 1 && !values[0].isMixed() && !values[0].Opaque {
		u.key = &values[0].Type
		if own, ok := u.lookUp(d, u.need.Term); !ok || own != made {
			u.key = nil
		}
	}
}

// lookUp returns the parameter for a term, if the use has a key and would be compiled to the same text for it.
func (u *use) lookUp(d Dialect, term rdf.Term) (_ parameter, ok bool) {
	if u.key == nil || u.need.Form.Validate && !rdf.ValidIRI(term.Value) {
		return parameter{}, false
	}
	text, found := u.need.Form.SoleText(term)
	if !found {
		return parameter{}, false
	}
	p, outcome := d.spell(*u.key, text)
	return p, outcome == spelled
}

// settle is called once no source will be merged any more, since that changes the texts.
func (b *builder) settle() *constants {
	for _, u := range b.uses {
		alone, _ := u.with(nil)
		made := alone.compileAlone(b.dialect)
		if u.text, u.exact = alone.text, alone.exact; len(alone.numbers) == 1 && len(u.numbers) == 1 && u.exact {
			u.findKey(b.dialect, made[0])
		}
	}
	// The uses keep the builder, which must not keep the optimizer.
	b.Options = Options{}
	return &b.constants
}

// substitute returns the parameters for other constants. Two uses may share a parameter, and the text may rest on that.
func (c *constants) substitute(d Dialect, old []parameter, s plan.Substitution) (parameters []parameter, ok bool) {
	if slices.ContainsFunc(c.pinned, func(term rdf.Term) bool { return s.Term(term) != term }) {
		return nil, false
	}
	parameters, taken := slices.Clone(old), make([]bool, len(old))
	set := func(number int, p parameter) bool {
		agrees := parameters[number] == p || !taken[number] && parameters[number].kind == p.kind
		parameters[number], taken[number] = p, true
		return agrees
	}
	for _, number := range c.fixed {
		taken[number] = true
	}
	for _, u := range c.uses {
		if p, found := u.lookUp(d, s.Term(u.need.Term)); found {
			if !set(u.numbers[0], p) {
				return nil, false
			}
			continue
		}
		other, made := u, old
		if changed, varies := u.with(s); varies {
			other = new(changed)
			if made = other.compileAlone(d); other.text != u.text || other.exact != u.exact || len(other.numbers) != len(u.numbers) {
				return nil, false
			}
		}
		for i, number := range u.numbers {
			if !set(number, made[other.numbers[i]]) {
				return nil, false
			}
		}
	}
	return parameters, true
}

// With returns a planner's statement for other values of Options.Parameters, unless they need another text.
func (t *Table) With(s plan.Substitution) (_ *Table, ok bool) {
	parameters, ok := t.constants.substitute(t.Dialect, t.parameters, s)
	if !ok || slices.Equal(parameters, t.parameters) {
		return t, ok
	}
	other := plan.Copy(t)
	other.parameters = parameters
	return other, true
}

// terms returns the constants that may vary, so that two statements which are equal only by chance are told apart.
func (c *constants) terms() (texts []string) {
	for _, u := range c.uses {
		if u.row != nil {
			texts = append(texts, u.need.Term.String())
		} else {
			texts = append(texts, sparql.FormatExpr(u.condition, rdf.Term.String))
		}
	}
	return texts
}
