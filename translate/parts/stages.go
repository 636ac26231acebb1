package parts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// Op is what a stage does with its inputs. A column that an input lacks is unbound.
type Op string

// The operations. The joins compare the columns that both inputs have, which are never unbound.
const (
	OpLeaf     Op = "leaf"
	OpUnion    Op = "union"
	OpJoin     Op = "join"
	OpLeftJoin Op = "left-join"
	OpDistinct Op = "distinct"
	OpProject  Op = "project"
	// OpQuads lays the four Columns of its input out as a graph.
	OpQuads Op = "quads"
)

// Stage is a node of a plan for a system that can shuffle rows. Its leaves are run by Quadrille.
type Stage struct {
	Op Op `json:"op"`
	// Columns each hold a term. With Graph, the rows have the layout of a graph instead.
	Columns []plan.Var `json:"columns"`
	Graph   bool       `json:"graph,omitempty"`
	Inputs  []*Stage   `json:"inputs,omitempty"`
	// Leaf counts from 1. The rows of its Parts together are the stage's.
	Leaf  int      `json:"leaf,omitempty"`
	Parts int      `json:"parts,omitempty"`
	Reads []string `json:"reads,omitempty"`

	node plan.Node
}

// Stages is a whole plan.
type Stages struct {
	Root *Stage `json:"root"`
	// Notes tell what could not be spread over the parts.
	Notes []string `json:"notes,omitempty"`

	leaves []*Stage
	whole  *plan.Plan
}

type stager struct {
	*plan.Analysis
	Stages
	weights Weights
	count   int
	// heaviest is the greatest weight among the plan's origins.
	heaviest int64
}

// NewStages cuts a plan at its joins and distincts, so that a part of a leaf reads only its own ranges.
func NewStages(unfolded, settled *plan.Plan, weights Weights, count int) *Stages {
	s := &stager{Analysis: plan.NewAnalysis(), Stages: Stages{whole: settled}, weights: weights, count: count}
	for _, scan := range Scans(settled.Root) {
		s.heaviest = max(s.heaviest, weights[scan.Records.Origin])
	}
	reason, graph := obstacle(unfolded), settled.Result == plan.Quads
	plan.Walk(settled.Root, func(node plan.Node) {
		if _, ties := node.(*plan.Publish); ties && reason == "" {
			reason = "an EXISTS in it reads the rows around it"
		}
	})
	if reason != "" {
		s.note("the query runs as one partition, because %s", reason)
		s.Root = s.leaf(settled.Root, graph, 1)
	} else {
		s.Root = s.stage(settled.Root, graph)
	}
	if s.Root.Op == OpLeaf {
		s.Root.Columns = settled.Columns
	} else if !graph {
		s.Root = &Stage{Op: OpProject, Columns: settled.Columns, Inputs: []*Stage{s.Root}}
	}
	return &s.Stages
}

// Leaf returns the plan of one part of a leaf.
func (s *Stages) Leaf(number int, part *Part) (*plan.Plan, error) {
	if number < 1 || number > len(s.leaves) {
		return nil, fmt.Errorf("the plan has no leaf %d; they count from 1 to %d", number, len(s.leaves))
	}
	leaf, piece := s.leaves[number-1], plan.Copy(s.whole)
	if part.Count != leaf.Parts {
		return nil, fmt.Errorf("leaf %d has %d parts, not %d", number, leaf.Parts, part.Count)
	}
	if piece.Root, piece.Columns, piece.Result = leaf.node, leaf.Columns, plan.Rows; leaf.Graph {
		piece.Result = plan.Quads
	}
	if leaf.Parts == 1 {
		return piece, nil
	}
	return part.keep(piece)
}

func (s *stager) note(format string, arguments ...any) {
	s.Notes = plan.Merge(s.Notes, fmt.Sprintf(format, arguments...))
}

func (s *stager) columns(node plan.Node, graph bool) []plan.Var {
	if graph {
		return plan.QuadVars
	}
	return s.Of(node).Vars
}

func (s *stager) leaf(node plan.Node, graph bool, parts int) *Stage {
	leaf := &Stage{Op: OpLeaf, Columns: s.columns(node, graph), Graph: graph, Leaf: len(s.leaves) + 1, Parts: parts, Reads: origins(node), node: node}
	s.leaves = append(s.leaves, leaf)
	return leaf
}

// localLeaf does not divide what is no larger than one part of the heaviest origin.
func (s *stager) localLeaf(node plan.Node, graph bool) *Stage {
	for _, scan := range Scans(node) {
		if s.weights.of(scan) == indivisible {
			s.note("%s is read by one partition, because the source cannot give it in ranges", scan.Records.Origin)
		}
	}
	if s.weights.of(node) <= s.heaviest/int64(s.count) {
		return s.leaf(node, graph, 1)
	}
	return s.leaf(node, graph, s.count)
}

// isLocal reports whether each of a node's rows comes from at most one document.
func isLocal(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.Scan, *plan.Values:
		return true
	case *plan.Join:
		if len(plan.Keep(n.Inputs, func(input plan.Node) bool { return len(Scans(input)) > 0 })) > 1 {
			return false
		}
	case *plan.Union, *plan.Filter, *plan.Extend, *plan.Project, *plan.Credit, *plan.Construct, *plan.Slice:
	default:
		return false
	}
	return !slices.ContainsFunc(plan.Inputs(node), func(input plan.Node) bool { return !isLocal(input) })
}

func (s *stager) stage(node plan.Node, graph bool) *Stage {
	if isLocal(node) {
		return s.localLeaf(node, graph)
	}
	// Rows without columns cannot be shuffled.
	if !slices.ContainsFunc(plan.Inputs(node), func(input plan.Node) bool { return len(s.Of(input).Vars) == 0 }) {
		if stage := s.shuffled(node, graph); stage != nil {
			return stage
		}
	}
	s.note("a step (%s) over %s runs as one partition, because only Quadrille can do it",
		strings.TrimPrefix(fmt.Sprintf("%T", node), "*plan."), strings.Join(origins(node), ", "))
	return s.leaf(node, graph, 1)
}

// shuffled returns nil, and adds no leaf, if the node is none of the operations.
func (s *stager) shuffled(node plan.Node, graph bool) *Stage {
	over := func(op Op, inputs ...plan.Node) *Stage {
		stage := &Stage{Op: op, Columns: s.columns(node, graph), Graph: graph}
		for _, input := range inputs {
			stage.Inputs = append(stage.Inputs, s.stage(input, graph))
		}
		return stage
	}
	switch n := node.(type) {
	case *plan.Credit:
		return s.stage(n.Input, graph)
	case *plan.Distinct:
		return over(OpDistinct, n.Input)
	case *plan.Union:
		others := slices.DeleteFunc(slices.Clone(n.Inputs), isLocal)
		if len(others) < len(n.Inputs) {
			others = append(others, plan.NewUnion(plan.Keep(n.Inputs, isLocal)...))
		}
		return over(OpUnion, others...)
	case *plan.Filter, *plan.Extend:
		if lowered := s.lower(node); lowered != nil {
			return s.stage(lowered, graph)
		}
		return nil
	}
	op, inputs := s.tableOp(node)
	switch {
	case op == "":
		return nil
	case graph:
		return &Stage{Op: OpQuads, Columns: plan.QuadVars, Graph: true, Inputs: []*Stage{s.stage(node, false)}}
	}
	return over(op, inputs...)
}

// tableOp returns no operation for a join on a variable that may be unbound, which would match any value.
func (s *stager) tableOp(node plan.Node) (op Op, inputs []plan.Node) {
	switch n := node.(type) {
	case *plan.Project:
		return OpProject, []plan.Node{n.Input}
	case *plan.Join:
		op, inputs = OpJoin, s.pair(n.Inputs)
	case *plan.LeftJoin:
		if n.Condition != nil {
			return "", nil
		}
		op, inputs = OpLeftJoin, plan.Inputs(n)
	default:
		return "", nil
	}
	left, right := s.Of(inputs[0]), s.Of(inputs[1])
	if !plan.Within(plan.Common(left.Vars, right.Vars), plan.Common(left.Certain, right.Certain)) {
		return "", nil
	}
	return op, inputs
}

// pair makes two inputs of a join's many, and leaves products to the last.
func (s *stager) pair(inputs []plan.Node) []plan.Node {
	joined, open := inputs[0], slices.Clone(inputs[1:])
	for len(open) > 1 {
		next := max(0, slices.IndexFunc(open, func(input plan.Node) bool { return slices.ContainsFunc(s.Of(input).Vars, s.Of(joined).Binds) }))
		joined = &plan.Join{Inputs: []plan.Node{joined, open[next]}}
		open = slices.Delete(open, next, next+1)
	}
	return []plan.Node{joined, open[0]}
}
