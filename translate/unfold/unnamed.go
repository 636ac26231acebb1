package unfold

// A variable that nothing reads may stand for a value that the ontology promises and no term names. A solution then
// leaves it unbound and, as under OPTIONAL, counts only where no other solution agrees with it and binds more. So with
// "every Employee works for something", ?x :worksFor [] gives a row for each known employer of ?x, as it does without
// the axiom, and one row for an employee who has none.

import (
	"cmp"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/ontology"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Among so many connected variables every subset is tried, and so many subsets may have witnesses.
const maxUnnamed, maxReadings = 14, 100

// reading is one choice of the variables that are unnamed, with a witness for each connected set of them.
type reading struct {
	unnamed   []plan.Var
	witnesses []ontology.Witness
}

// addUnnamed adds the triples that may match unnamed values, and returns the rest of the pattern.
func (b *basicPattern) addUnnamed(p *sparql.BGP) *sparql.BGP {
	read, inQuery := b.read[p]
	if !inQuery {
		return p
	}
	rest := &sparql.BGP{Triples: slices.Clone(p.Triples)}
	for _, path := range p.Paths {
		b.flatten(rest, path.Subject, path.Path, path.Object)
	}
	unread := plan.Without(sparql.Mentioned(rest), plan.Merge(read, sparql.Mentioned(&sparql.BGP{Paths: rest.Paths})...)...)
	for _, t := range rest.Triples {
		if t.Predicate.Var != "" {
			unread = plan.Without(unread, t.Subject.Var, t.Predicate.Var, t.Object.Var)
		}
	}
	for _, vars := range connected(b.rules.ontology.MayBeUnnamed(unread, rest.Triples), rest.Triples) {
		triples := plan.Keep(rest.Triples, func(t sparql.TriplePattern) bool { return touches(t, vars) })
		readings, err := b.readings(vars, triples)
		if b.err = cmp.Or(b.err, err); len(readings) > 1 && b.widenBy(triples) {
			rest.Triples = slices.DeleteFunc(rest.Triples, func(t sparql.TriplePattern) bool { return touches(t, vars) })
			b.parts = append(b.parts, b.widest(readings, triples, vars))
			b.starts = plan.Merge(b.starts, sparql.Mentioned(&sparql.BGP{Triples: triples})...)
		}
	}
	return rest
}

func (u *unfolder) widenBy(triples []sparql.TriplePattern) bool {
	u.width += len(triples) - 1
	return u.widen()
}

// flatten adds a path to a pattern, as triples where it only has sequences and inverses.
func (u *unfolder) flatten(into *sparql.BGP, from sparql.Node, path *sparql.Path, to sparql.Node) {
	switch path.Op {
	case sparql.Link:
		into.Triples = append(into.Triples, ontology.Role{Property: rdf.NewIRI(path.IRIs[0])}.Triple(from, to))
	case sparql.Inverse:
		u.flatten(into, to, path.Parts[0], from)
	case sparql.Sequence:
		for _, step := range path.Parts[:len(path.Parts)-1] {
			via := variable(u.fresh("via"))
			u.flatten(into, from, step, via)
			from = via
		}
		u.flatten(into, from, path.Parts[len(path.Parts)-1], to)
	default:
		into.Paths = append(into.Paths, sparql.PathPattern{Subject: from, Path: path, Object: to})
	}
}

func touches(t sparql.TriplePattern, vars []plan.Var) bool {
	return slices.Contains(vars, t.Subject.Var) || slices.Contains(vars, t.Object.Var)
}

// connected groups the variables that triples link to one another.
func connected(vars []plan.Var, triples []sparql.TriplePattern) (groups [][]plan.Var) {
	for len(vars) > 0 {
		group := vars[:1]
		for size := 0; size < len(group); {
			size = len(group)
			for _, t := range triples {
				if touches(t, group) {
					group = plan.Merge(group, plan.Common([]plan.Var{t.Subject.Var, t.Object.Var}, vars)...)
				}
			}
		}
		groups, vars = append(groups, group), plan.Without(vars, group...)
	}
	return groups
}

// readings returns the choices that have witnesses, each after those that it extends. The first chooses nothing.
func (u *unfolder) readings(vars []plan.Var, triples []sparql.TriplePattern) (all []reading, err error) {
	if len(vars) > maxUnnamed {
		return nil, ontology.ErrTooComplex
	}
	bits := func(some []plan.Var) (set int) {
		for _, v := range some {
			set |= 1 << slices.Index(vars, v)
		}
		return set
	}
	known := make([]ontology.Witness, 1<<len(vars))
	for set := range known {
		r := reading{unnamed: plan.Keep(vars, func(v plan.Var) bool { return set&bits([]plan.Var{v}) != 0 })}
		groups := connected(r.unnamed, triples)
		if len(groups) == 1 {
			if known[set], err = u.rules.ontology.Witness(r.unnamed, triples); err != nil {
				return nil, err
			}
		}
		for _, group := range groups {
			r.witnesses = append(r.witnesses, known[bits(group)])
		}
		if !slices.ContainsFunc(r.witnesses, func(w ontology.Witness) bool { return w.Concepts == nil }) {
			all = append(all, r)
		}
	}
	if len(all) > maxReadings {
		return nil, ontology.ErrTooComplex
	}
	return all, nil
}

// widest returns the solutions of all readings but those that a reading with fewer unnamed variables extends.
func (b *basicPattern) widest(readings []reading, triples []sparql.TriplePattern, vars []plan.Var) plan.Node {
	s := b.scope.unseeded()
	kept := plan.Merge(plan.Without(sparql.Mentioned(&sparql.BGP{Triples: triples}), vars...), s.graphVars()...)
	branches := make([]plan.Node, len(readings))
	for i, r := range readings {
		node := b.solutions(r, triples, s)
		var wider []plan.Node
		for _, other := range readings[:i] {
			if plan.Within(other.unnamed, r.unnamed) {
				wider = append(wider, &plan.Project{Input: b.solutions(other, triples, s), Vars: b.Of(node).Vars})
			}
		}
		if wider != nil {
			exists := &plan.Exists{Left: node, Right: plan.NewUnion(wider...), Mark: b.fresh("exists")}
			node = plan.NewFilter(exists, not(exists.Mark))
		}
		branches[i] = &plan.Project{Input: node, Vars: kept}
	}
	return plan.NewUnion(branches...)
}

// solutions returns the set of a reading's matches.
func (u *unfolder) solutions(r reading, triples []sparql.TriplePattern, s scope) plan.Node {
	var parts []plan.Node
	for _, t := range triples {
		if !touches(t, r.unnamed) {
			parts = append(parts, u.triple(t, s))
		}
	}
	for _, witness := range r.witnesses {
		parts = append(parts, u.roots(witness, s))
	}
	return plan.NewJoin(parts...)
}

// roots binds all of a witness's roots to each member of its concepts.
func (u *unfolder) roots(w ontology.Witness, s scope) plan.Node {
	member, kept := variable(u.fresh("member")), s.graphVars()
	for _, root := range w.Roots {
		switch {
		case root.Var == "" && member.Var == "":
			return plan.Empty() // Two constants are two individuals.
		case member.Var != "":
			member = root
		}
	}
	if w.Roots != nil && member.Var != "" {
		kept = plan.Merge(kept, member.Var)
	}
	width := u.width
	node := plan.Node(&plan.Distinct{Input: union(u, u.rules.ontology.EntailedPremises(w.Concepts), func(p ontology.Premise) plan.Node {
		return &plan.Project{Input: u.pattern(p.Pattern(member, u.fresh("other")), s), Vars: kept}
	})})
	u.width = width // The query's own triples are what counts.
	for _, root := range plan.Keep(w.Roots, func(root sparql.Node) bool { return root != member }) {
		if member.Var == "" {
			node = plan.NewJoin(node, single(root.Var, member.Term))
		} else {
			node = u.agree(node, root.Var, member.Var)
		}
	}
	return node
}
