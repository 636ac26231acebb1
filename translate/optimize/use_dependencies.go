package optimize

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// useDependencies reads what a declared dependency determines from the record at hand. In
//
//	?offer :vendor ?v . ?v :name ?name
//
// every offer of one vendor holds the same name, so the offer's own copy will do, and the join goes. Where constants
// fix the determinants, the first record that has them gives the whole answer.
func (o *optimizer) useDependencies(root plan.Node) plan.Node {
	root = o.mergeSides(root, func(host plan.Node, g guest) plan.Node {
		repeated := repeatedScan(g.node)
		if repeated == nil {
			return nil
		}
		shared := plan.Common(o.Of(host).Vars, o.Of(repeated).Vars)
		if !plan.Within(shared, plan.Common(o.Of(host).Certain, o.Of(repeated).Certain)) {
			return nil
		}
		used := plan.Merge(o.Of(repeated).Vars, plan.ExprVars(g.condition())...)
		return graft{optimizer: o, guest: g, repeated: repeated, shared: shared, used: used}.into(host)
	})
	return rewriteAboveScans(root, func(node plan.Node) plan.Node {
		if repeated := repeatedScan(node); repeated != nil && hasOneRow(repeated.Body) {
			return &plan.Slice{Input: repeated, Limit: 1}
		}
		return node
	})
}

// repeatedScan returns the scan under a DISTINCT, if its source has dependencies, or nil.
func repeatedScan(node plan.Node) *plan.Scan {
	distinct, isDistinct := node.(*plan.Distinct)
	if !isDistinct {
		return nil
	}
	scan, isScan := distinct.Input.(*plan.Scan)
	if !isScan {
		return nil
	}
	if leaves := leavesOf(scan.Body); leaves == nil || len(leaves[0].Source.Dependencies) == 0 {
		return nil
	}
	return scan
}

func hasOneRow(body plan.Node) bool {
	match, isMatch := body.(*plan.Match)
	if !isMatch || match.Credits || slices.ContainsFunc(match.Bindings, func(b plan.Binding) bool { return !b.Form.Singular() }) {
		return false
	}
	var fixed []string
	for field := range fixedFields(match) {
		fixed = append(fixed, field)
	}
	return determined([]*plan.Match{match}, fixed)
}

// graft moves a guest into a scan of its host.
type graft struct {
	*optimizer
	guest    guest
	repeated *plan.Scan
	// shared are the variables of both sides, and used those that the guest binds or its condition reads.
	shared, used []plan.Var
	// aliases are the Extends on the way to the scan that copy a variable, the lowest first. They move into it too.
	aliases []*plan.Extend
}

func (g graft) into(host plan.Node) plan.Node {
	var hidden []plan.Var
	switch n := host.(type) {
	case *plan.Scan:
		return g.intoScan(n)
	case *plan.Extend:
		if _, copies := n.Expr.(plan.Var); !copies {
			return nil
		}
		g.aliases, g.used = append([]*plan.Extend{n}, g.aliases...), plan.Merge(g.used, n.Var)
		return g.into(n.Input)
	case *plan.Project:
		hidden = plan.Without(g.Of(n.Input).Vars, n.Vars...)
		host = &plan.Project{Input: n.Input, Vars: plan.Merge(plan.Common(n.Vars, g.Of(n).Vars), g.added()...)}
	case *plan.Distinct:
	default:
		return nil
	}
	if len(plan.Common(hidden, g.used)) > 0 {
		return nil
	}
	if merged := g.into(plan.Inputs(host)[0]); merged != nil {
		return plan.WithInputs(host, merged)
	}
	return nil
}

// added returns the variables that the graft binds.
func (g graft) added() []plan.Var {
	vars := g.Of(g.repeated).Vars
	for _, alias := range g.aliases {
		vars = plan.Merge(vars, alias.Var)
	}
	return vars
}

func (g graft) intoScan(host *plan.Scan) plan.Node {
	leaves, body := leavesOf(g.repeated.Body), host.Body
	if host.Records != g.repeated.Records || slices.ContainsFunc(leaves, func(leaf *plan.Match) bool { return !readsWithin(body, leaf.Source) }) {
		return nil
	}
	for _, alias := range g.aliases {
		form := g.soleForm(body, alias.Expr.(plan.Var))
		if form == nil {
			return nil
		}
		body = plan.NewJoin(body, &plan.Match{Source: leaves[0].Source, Maps: leaves[0].Maps, Bindings: []plan.Binding{{Var: alias.Var, Form: form}}})
	}
	var equal []string
	for _, v := range g.shared {
		if form := g.soleForm(body, v); form != nil && form.Injective() && form == g.soleForm(g.repeated.Body, v) {
			for _, hole := range form.Holes {
				equal = append(equal, hole.Field)
			}
		}
	}
	if !determined(leaves, equal) {
		return nil
	}
	own := g.repeated.Body
	if !g.uniqueOn(own, g.Of(own).Vars) {
		own = &plan.Distinct{Input: own}
	}
	return plan.WithInputs(host, g.guest.attach(body, own))
}

// soleForm returns the form that gives v its one term in all rows of a record, or nil.
func (o *optimizer) soleForm(body plan.Node, v plan.Var) *plan.Form {
	if forms := o.Of(body).Forms[v]; o.Of(body).Always(v) && len(forms) == 1 && len(forms[0].Holes) > 0 && forms[0].Singular() {
		return forms[0]
	}
	return nil
}

// readsWithin reports whether each record that gives the body a row passes the source's filter.
func readsWithin(body plan.Node, source *plan.Source) bool {
	return slices.ContainsFunc(anchors(body, nil), func(a anchor) bool {
		return !slices.ContainsFunc(a.leaves, func(leaf *plan.Match) bool { return !leaf.Source.Filter.Implies(source.Filter) })
	})
}

// determined reports whether the leaves give the same rows for any two of their records whose template forms are
// alike in the fields.
func determined(leaves []*plan.Match, fields []string) bool {
	var dependents []*mapping.Reference
	for _, dependency := range leaves[0].Source.Dependencies {
		if !slices.ContainsFunc(dependency.Determinants, func(r *mapping.Reference) bool { return !slices.Contains(fields, plan.FieldOf(r)) }) {
			dependents = append(dependents, dependency.Dependents...)
		}
	}
	follows := func(form *plan.Form) bool {
		if form.Constant {
			return true
		}
		if form.Owner != nil {
			return false
		}
		byTemplateForm := !form.Compound() && !form.Natural && !form.Map.NoArrays && form.Faithful()
		return !slices.ContainsFunc(form.Map.References(), func(r *mapping.Reference) bool {
			determines := byTemplateForm && r.Singular() && slices.Contains(fields, plan.FieldOf(r))
			return !determines && !slices.ContainsFunc(dependents, func(dependent *mapping.Reference) bool { return covers(dependent, r) })
		})
	}
	return len(dependents) > 0 && !slices.ContainsFunc(leaves, func(leaf *plan.Match) bool {
		return leaf.Source != leaves[0].Source || slices.ContainsFunc(leaf.Forms(), func(form *plan.Form) bool { return !follows(form) })
	})
}

// covers reports whether what the whole selects decides what the part does: the part is the whole, or lies below it.
func covers(whole, part *mapping.Reference) bool {
	depth, segments := len(whole.Path.Segments), part.Path.Segments
	switch {
	case whole.String() == part.String():
		return true
	case len(whole.Embedded) > 0 || len(segments) < depth || (&jsonpath.Path{Segments: segments[:depth]}).String() != whole.Path.String():
		return false
	}
	// A filter selector may read other parts of the record.
	return !slices.ContainsFunc(segments[depth:], func(s jsonpath.Segment) bool {
		return slices.ContainsFunc(s.Selectors, func(selector jsonpath.Selector) bool { return selector.Kind == jsonpath.Filter })
	})
}
