package unfold

import (
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// unfolder holds the state of one translation.
type unfolder struct {
	*plan.Analysis
	rules    *Rules
	query    *sparql.Query
	read     readVars // empty unless the ontology has existentials
	names    int
	width    int
	channels plan.Channel
	err      error
}

func newUnfolder(rules *Rules) *unfolder {
	u := &unfolder{Analysis: plan.NewAnalysis(), rules: rules}
	u.Meter = rules.meter
	return u
}

// Metered returns the same rules, whose unfolding reports to the meter if that is not nil.
func (r *Rules) Metered(meter plan.Meter) *Rules {
	metered := plan.Copy(r)
	metered.meter = meter
	return metered
}

// fresh returns a hidden variable that occurs nowhere else. The colon keeps it apart from the parser's.
func (u *unfolder) fresh(role string) plan.Var {
	u.names++
	return plan.Var("." + role + ":" + strconv.Itoa(u.names))
}

func (u *unfolder) channel() plan.Channel {
	u.channels++
	return u.channels
}

// Query returns the plan of a query.
func (r *Rules) Query(query *sparql.Query) (*plan.Plan, error) {
	u := newUnfolder(r)
	u.query = query
	if r.ontology != nil && r.ontology.HasExistentials() {
		u.read = readVarsOf(query)
	}
	result := &plan.Plan{Base: query.Base, Prefixes: query.Prefixes, Columns: plan.QuadVars, Result: plan.Quads}
	root := u.pattern(query.Pattern, scope{})
	switch query.Form {
	case sparql.Select:
		result.Columns, result.Result = query.Vars, plan.Rows
	case sparql.Ask:
		root = &plan.Slice{Input: &plan.Project{Input: root}, Limit: 1}
		result.Columns, result.Result = nil, plan.Boolean
	case sparql.Construct:
		root = &plan.Distinct{Input: &plan.Construct{Input: root, Template: query.Template}}
	case sparql.Describe:
		root = u.describe(root, query.Described)
	}
	if u.err != nil {
		return nil, u.err
	}
	result.Root = plan.Rewrite(root, plan.Simplify)
	return result, nil
}

// describe returns the triples whose subject is a described resource, or a blank node that those lead to.
func (u *unfolder) describe(solutions plan.Node, described []sparql.Node) plan.Node {
	resource := u.fresh("resource")
	var listed []plan.Node
	var template []sparql.TriplePattern
	for _, node := range described {
		if node.Var == "" {
			listed = append(listed, single(resource, node.Term))
		} else {
			// A template turns several columns into one, and drops the literals.
			link := sparql.Node{Term: defaultGraph}
			template = append(template, sparql.TriplePattern{Subject: node, Predicate: link, Object: link})
		}
	}
	switch s := plan.QuadVars[subject]; len(template) {
	case 0:
	case 1:
		v := template[0].Subject.Var
		listed = append(listed, rename(plan.NewFilter(solutions, sparql.NewCall("BOUND", v)), v, resource))
	default:
		listed = append(listed, rename(&plan.Construct{Input: solutions, Template: template}, s, resource))
	}
	s := plan.QuadVars[subject]
	subjects := u.withBlankObjects(&plan.Distinct{Input: plan.NewUnion(listed...)}, resource, s)
	triples := u.triple(sparql.TriplePattern{
		Subject: variable(s), Predicate: variable(plan.QuadVars[predicate]), Object: variable(plan.QuadVars[object]),
	}, scope{})
	return plan.NewJoin(triples, distinctOn(subjects, s))
}

// withBlankObjects binds s to each resource, and to each blank node that it leads to.
func (u *unfolder) withBlankObjects(resources plan.Node, resource, s plan.Var) plan.Node {
	anyBlank := plan.GeneralForm(rdf.Shape{Kind: rdf.Blank})
	if !slices.ContainsFunc(u.rules.rules, func(r *rule) bool { return r.gives[object].Overlaps(anyBlank) }) && u.rules.ontology == nil {
		return &plan.Extend{Input: resources, Var: s, Expr: resource}
	}
	to := u.fresh("to")
	toBlank := func() plan.Node {
		edges := u.triple(sparql.TriplePattern{Subject: variable(resource), Predicate: variable(u.fresh("predicate")), Object: variable(to)}, scope{})
		return plan.NewFilter(edges, sparql.NewCall("ISBLANK", to))
	}
	// Only the resources' own edges and those between blank nodes can be followed, so the rest need not be read.
	published, seed := u.publishRows(resources, []plan.Var{resource}, scope{})
	return &plan.Reach{
		Input: published, Start: resource, End: s, From: resource, To: to, Reflexive: true, Transitive: true,
		Edges: plan.NewUnion(plan.NewJoin(seed, toBlank()), plan.NewFilter(toBlank(), sparql.NewCall("ISBLANK", resource))),
	}
}
