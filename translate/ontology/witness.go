package ontology

// "Every Employee works for some Company" hangs an unnamed value below each employee, and further axioms hang values
// below that one: a tree, which depends only on the generator at its top. A tree witness is a connected set of a
// query's variables that fits into such a tree, with all its neighbours on the named individual at the root.

import (
	"errors"
	"maps"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// generator gives each member of trigger a value of role, which is in filler or else a literal.
type generator struct {
	trigger, filler Concept
	role            Role
	literal         bool
	// datatype is the filler as written, which for a literal is its datatype.
	datatype string

	// roles lead to the value, which is in concepts.
	roles    map[Role]bool
	concepts map[Concept]bool
	// loops are the properties that lead from the value to itself.
	loops             []rdf.Term
	children, parents []*generator
}

func (o *Ontology) growGenerators() {
	triggered := map[Concept]*generator{}
	for _, g := range o.generators {
		triggered[g.trigger] = g
	}
	for _, g := range o.generators {
		if g.roles = setOf(o.RolesAbove(g.role)); g.literal {
			continue
		}
		concepts := o.concepts.above(g.filler, Concept{Role: g.role.Reversed()}, everything)
		g.concepts, g.loops = setOf(concepts), o.reflexive
		for _, concept := range concepts {
			if child := triggered[concept]; child != nil {
				g.children, child.parents = append(g.children, child), append(child.parents, g)
			}
		}
	}
}

// ancestors returns the generators whose trees hold a value of a wanted one.
func (o *Ontology) ancestors(wanted func(*generator) bool) []*generator {
	found := slices.DeleteFunc(slices.Clone(o.generators), func(g *generator) bool { return !wanted(g) })
	return reach(found, func(g *generator) []*generator { return g.parents })
}

func triggersOf(generators []*generator) (triggers []Concept) {
	for _, g := range generators {
		triggers = append(triggers, g.trigger)
	}
	return triggers
}

// HasExistentials reports whether an axiom says that a value exists without naming it.
func (o *Ontology) HasExistentials() bool { return len(o.generators) > 0 }

// step is a triple pattern as one of its variables sees it.
type step struct {
	role Role
	to   sparql.Node
}

func stepsFrom(v sparql.Var, triples []sparql.TriplePattern) (steps []step) {
	for _, t := range triples {
		if t.Subject.Var == v {
			steps = append(steps, step{Role{Property: t.Predicate.Term}, t.Object})
		}
		if t.Object.Var == v {
			steps = append(steps, step{Role{Property: t.Predicate.Term, Inverse: true}, t.Subject})
		}
	}
	return steps
}

// allows reports whether the generator's value can take the step, as far as that one value tells. Only a variable
// among unnamed can lie further down.
func (g *generator) allows(s step, unnamed []sparql.Var) bool {
	switch {
	case s.role.Property == Typing.Property:
		return !s.role.Inverse && s.to.Term.Kind == rdf.IRI && g.concepts[Concept{Class: s.to.Term}]
	case s.to.Term.Kind == rdf.Literal || g.literal && !s.role.Inverse:
		return false
	default:
		return g.roles[s.role.Reversed()] || slices.Contains(unnamed, s.to.Var) && slices.Contains(g.loops, s.role.Property) ||
			slices.Contains(unnamed, s.to.Var) && slices.ContainsFunc(g.children, func(child *generator) bool { return child.roles[s.role] })
	}
}

func (g *generator) allowsAll(steps []step, unnamed []sparql.Var) bool {
	return !slices.ContainsFunc(steps, func(s step) bool { return !g.allows(s, unnamed) })
}

// MayBeUnnamed returns those of the variables that may be part of a tree witness in the triples.
func (o *Ontology) MayBeUnnamed(vars []sparql.Var, triples []sparql.TriplePattern) []sparql.Var {
	kept := slices.DeleteFunc(slices.Clone(vars), func(v sparql.Var) bool {
		steps := stepsFrom(v, triples)
		return steps == nil || !slices.ContainsFunc(o.generators, func(g *generator) bool { return g.allowsAll(steps, vars) })
	})
	if len(kept) == len(vars) {
		return kept
	}
	return o.MayBeUnnamed(kept, triples)
}

// Witness says when the triples of some variables hold with unnamed values for them: all of Roots are one member of
// one of Concepts. With no Roots, any member will do.
type Witness struct {
	Roots    []sparql.Node
	Concepts []Concept
}

// maxPlacements bounds the search for one witness, which is exponential at worst.
const maxPlacements = 2_000_000

// ErrTooComplex is the error of a pattern whose rewriting would be too large.
var ErrTooComplex = errors.New("the ontology's existentials can match a pattern in too many ways; select some of its variables")

// Witness returns the witness for variables that the triples connect. It has no Concepts if there is none.
func (o *Ontology) Witness(unnamed []sparql.Var, triples []sparql.TriplePattern) (Witness, error) {
	e := &embedding{unnamed: unnamed, steps: map[sparql.Var][]step{}}
	var witness Witness
	tops := unnamed
	for _, v := range unnamed {
		e.steps[v] = stepsFrom(v, triples)
		for _, s := range e.steps[v] {
			if s.role != Typing && !slices.Contains(unnamed, s.to.Var) && !slices.Contains(witness.Roots, s.to) {
				witness.Roots, tops = append(witness.Roots, s.to), []sparql.Var{v}
			}
		}
	}
	fits := func(g *generator) bool {
		return slices.ContainsFunc(tops, func(top sparql.Var) bool { return e.place(nil, top, []*generator{g}) })
	}
	if witness.Roots == nil {
		witness.Concepts = triggersOf(o.ancestors(fits))
	} else {
		witness.Concepts = triggersOf(slices.DeleteFunc(slices.Clone(o.generators), func(g *generator) bool { return !fits(g) }))
	}
	if e.placements > maxPlacements {
		return Witness{}, ErrTooComplex
	}
	return witness, nil
}

// embedding searches for places in a tree. A place is the path of generators from the root, which is the empty path.
type embedding struct {
	unnamed    []sparql.Var
	steps      map[sparql.Var][]step
	placements int
}

// place reports whether all variables find a place, given those that have one, if v takes this one.
func (e *embedding) place(placed map[sparql.Var][]*generator, v sparql.Var, at []*generator) bool {
	if e.placements++; e.placements > maxPlacements || !at[len(at)-1].allowsAll(e.steps[v], e.unnamed) {
		return false
	}
	before := placed
	placed = map[sparql.Var][]*generator{v: at}
	maps.Copy(placed, before)
	for _, s := range e.steps[v] {
		other, known := placed[s.to.Var]
		if s.role != Typing && (known || !slices.Contains(e.unnamed, s.to.Var)) && !leads(s.role, at, other) {
			return false
		}
	}
	for _, from := range e.unnamed {
		for _, s := range e.steps[from] {
			if placed[from] != nil && placed[s.to.Var] == nil && slices.Contains(e.unnamed, s.to.Var) {
				return slices.ContainsFunc(around(placed[from]), func(next []*generator) bool {
					return leads(s.role, placed[from], next) && e.place(placed, s.to.Var, next)
				})
			}
		}
	}
	return true
}

// around returns the unnamed places next to one, and that one.
func around(at []*generator) [][]*generator {
	places := [][]*generator{at}
	if len(at) > 1 {
		places = append(places, at[:len(at)-1])
	}
	for _, child := range at[len(at)-1].children {
		places = append(places, append(slices.Clip(at), child))
	}
	return places
}

func leads(role Role, from, to []*generator) bool {
	if slices.Equal(from, to) {
		return slices.Contains(to[len(to)-1].loops, role.Property)
	}
	if len(from) > len(to) {
		role, from, to = role.Reversed(), to, from
	}
	return len(to) == len(from)+1 && slices.Equal(from, to[:len(from)]) && to[len(from)].roles[role]
}
