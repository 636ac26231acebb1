package optimize

// A template is a plan that serves other constants too. Its caller vouches that those are the same to the mapping, and
// equal where the first ones were: see planner.Shape. Whatever else a rule learns from a constant's value, it must
//
//   - note as an assumption, which is tested again for the other constants; or
//   - leave in a scan's Where, which is derived again from the body; or
//   - leave in the parameters of an SQL statement, which are derived again; or
//   - be one of the embedding rules, which run again, with all that follow them.
//
// A rule that learns nothing and keeps a branch needs none of this.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

// propagateConstants is an embedding rule, since it makes new constants of the query's. So is any rule that asks about a
// pipeline of its own making, which hides them in an origin.
const propagateConstants = "propagate-constants"

// reliance is what the rules have taken for granted of the parameters.
type reliance struct {
	// parameters gives the zero Term for each, so that it changes whatever holds one.
	parameters  plan.Substitution
	assumptions []assumption
	// pipelines counts those of the optimizer's own making that the source was asked about.
	pipelines int
	// template is nil unless the plan comes from one.
	template *Template
	// outgrown is set once the text of an SQL statement does not serve the other constants.
	outgrown bool
}

// assumption is tested with the optimizer of the other constants.
type assumption func(*optimizer, plan.Substitution) bool

func (r *reliance) assume(holds assumption) { r.assumptions = append(r.assumptions, holds) }

// pin makes the template hold only while the terms stay as they are.
func (r *reliance) pin(terms ...rdf.Term) {
	for _, term := range terms {
		if r.parameters.Term(term) != term {
			r.assume(func(_ *optimizer, s plan.Substitution) bool { return s.Term(term) == term })
		}
	}
}

// assumeOf notes something of a scan, to be tested if other constants change it.
func (r *reliance) assumeOf(scan *plan.Scan, holds func(*optimizer, *plan.Scan) bool) {
	if len(r.parameters) > 0 {
		r.assume(func(o *optimizer, s plan.Substitution) bool {
			changed := o.substitute(scan, s, true).(*plan.Scan)
			return changed == scan || holds(o, changed)
		})
	}
}

// Template is immutable.
type Template struct {
	// Plan is for the constants that the template was made with.
	Plan *plan.Plan
	// start is the plan before the rule with the index next: the first embedding one that had work, if any had.
	start        *plan.Plan
	next, serial int
	final        bool
	disabled     []string
	assumptions  []assumption
	presences    map[presenceKey]mongoql.Filter
	// varying has the nodes whose facts name a parameter.
	varying map[plan.Node]bool
	// fixed has those that no other constants change.
	fixed map[plan.Node]bool
}

// NewTemplate is Piece for a whole query in which some constants are parameters.
func NewTemplate(p *plan.Plan, parameters []rdf.Term, catalog plan.Catalog, disabled []string) (*Template, error) {
	o := newOptimizer(p, catalog, disabled)
	for _, term := range parameters {
		o.parameters = append(o.parameters, plan.Change{Old: term})
	}
	var t *Template
	for index, rule := range sequence {
		before, start, pipelines := o.checkpoint(index), *o.plan, o.pipelines
		if o.apply(rule); o.err != nil {
			return nil, o.err
		}
		if t == nil && (o.pipelines > pipelines || o.plan.Root != start.Root && rule.name == propagateConstants) {
			t = new(before)
			t.start = new(start)
		}
	}
	if t == nil {
		t = new(o.checkpoint(len(sequence)))
		t.start, t.final = plan.Copy(o.plan), true
	}
	t.Plan, t.presences = o.plan, o.presences
	t.keepFacts(o)
	t.fixed = map[plan.Node]bool{}
	t.findFixed(t.start.Root, o.parameters)
	return t, nil
}

// keepFacts spares each run from deriving them again. It keeps none of the nodes that the rules have dropped.
func (t *Template) keepFacts(o *optimizer) {
	known := plan.NewAnalysis()
	t.Plan.Known, t.start.Known, t.varying = known, known, map[plan.Node]bool{}
	for _, root := range plan.Merge([]plan.Node{t.start.Root}, t.Plan.Root) {
		plan.Walk(root, func(node plan.Node) {
			for _, forms := range known.Of(node).Forms {
				if slices.ContainsFunc(forms, func(form *plan.Form) bool { return o.parameters.Form(form) != form }) {
					t.varying[node] = true
				}
			}
		})
	}
}

// findFixed notes the subtrees that hold no parameter, and reports whether this is one.
func (t *Template) findFixed(node plan.Node, parameters plan.Substitution) bool {
	scan, isScan := node.(*plan.Scan)
	fixed := parameters.Node(node) == node && (!isScan || scan.Records.Origin.Statement == nil)
	for _, input := range plan.Inputs(node) {
		fixed = t.findFixed(input, parameters) && fixed
	}
	t.fixed[node] = fixed
	return fixed
}

// checkpoint returns a template that lacks its plans.
func (o *optimizer) checkpoint(next int) Template {
	return Template{next: next, serial: o.serial, disabled: o.disabled, assumptions: o.assumptions}
}

// KeepsNodes reports whether the plans for other constants have the template's nodes, since no rule runs again.
func (t *Template) KeepsNodes() bool { return t.final }

// For returns the plan for other constants, or nil if the template does not hold for them.
func (t *Template) For(s plan.Substitution, catalog plan.Catalog) (*plan.Plan, error) {
	if len(s) == 0 {
		return t.Plan, nil
	}
	o := newOptimizer(t.start, catalog, t.disabled)
	o.serial, o.template = t.serial, t
	for _, holds := range t.assumptions {
		if !holds(o, s) || o.err != nil {
			return nil, o.err
		}
	}
	filtered := slices.ContainsFunc(sequence[:t.next], func(r rule) bool { return r.name == pushToSource })
	if o.plan.Root = o.substitute(o.plan.Root, s, filtered); o.outgrown {
		return nil, nil
	}
	for _, rule := range sequence[t.next:] {
		o.apply(rule)
	}
	if o.err != nil {
		return nil, o.err
	}
	o.plan.Known, o.Meter = o.Analysis, nil
	return o.plan, nil
}

// substitute is told whether scans have their Where already.
func (o *optimizer) substitute(node plan.Node, s plan.Substitution, filtered bool) plan.Node {
	if o.template.fixed[node] {
		return node
	}
	changed := s.Node(plan.MapInputs(node, func(input plan.Node) plan.Node { return o.substitute(input, s, filtered) }))
	switch scan, isScan := changed.(*plan.Scan); {
	case isScan && scan.Records.Origin.Statement != nil:
		changed = o.rebind(scan, s)
	case isScan && changed != node && filtered && o.enabled(pushToSource):
		var possible bool
		if scan.Where, possible = o.whereOf(scan); !possible {
			scan.Where = mongoql.Nothing
		}
	}
	if changed != node && o.Inherits(node) && !o.template.varying[node] {
		o.Adopt(changed, node)
	}
	return changed
}

// rebind gives the scan of an SQL statement the parameters of other constants.
func (o *optimizer) rebind(scan *plan.Scan, s plan.Substitution) plan.Node {
	table, ok := scan.Records.Origin.Statement.(*sqlgen.Table).With(s)
	if o.outgrown = o.outgrown || !ok; !ok || table == scan.Records.Origin.Statement {
		return scan
	}
	scan = plan.Copy(scan)
	scan.Records = plan.Copy(scan.Records)
	// Only the rules ask which scans read the same documents.
	if scan.Records.Origin.Statement = table; !o.template.KeepsNodes() {
		scan.Records.Documents = scan.Records.Origin.String()
	}
	return scan
}
