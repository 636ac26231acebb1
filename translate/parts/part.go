// Package parts cuts a plan for several processes: into parts that need no coordination, or into stages for a
// system that can shuffle rows.
//
// It is not a supported API; use package jobs.
package parts

// A part keeps one range of some scans, and all of the others. That is exact where a node's rows are the sum of what
// the ranges give: in every branch of a union, in one input of a join, and in the left input of an OPTIONAL, MINUS or
// EXISTS. Whatever has no such scan falls to part 0. A DISTINCT on the way cannot see the other parts' rows, so it
// leaves duplicates, which only a result that is a set can shed afterwards.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// Weights has an entry for each origin that can be read in ranges. Of a join's inputs, the first of the heaviest is
// divided, so all parts must have the same weights.
type Weights map[mapping.Origin]int64

// indivisible is the weight of a node that no range can restrict.
const indivisible = -1

// Part is one of Count.
type Part struct {
	Index, Count int
	Weights      Weights
	// Range returns the part's range of an origin that has a weight.
	Range func(mapping.Origin) (string, error)

	// Overlaps is set if a row may stand in several parts, so that a final distinct is needed.
	Overlaps bool
	// Undivided names the origins that are left to part 0, and Repeated those that each part reads for a join.
	Undivided, Repeated []string

	records map[*plan.Records]*plan.Records
	err     error
}

// Cut is an optimize.Cut.
func (p *Part) Cut(unfolded, settled *plan.Plan) (*plan.Plan, error) {
	if reason := obstacle(unfolded); reason != "" {
		return nil, fmt.Errorf("the query cannot be split into parts, because %s", reason)
	}
	piece, err := p.keep(settled)
	if _, isSet := unfolded.Root.(*plan.Distinct); err == nil && p.Overlaps && !isSet && unfolded.Result != plan.Quads {
		return nil, errors.New("the query cannot be split into parts, because no key proves that two documents never give " +
			"the same triple; declare one with xrr:uniqueRef, or SELECT DISTINCT and remove the duplicates among the parts")
	}
	return piece, err
}

func (p *Part) keep(whole *plan.Plan) (*plan.Plan, error) {
	piece := plan.Copy(whole)
	p.records = map[*plan.Records]*plan.Records{}
	piece.Root = p.restrict(whole.Root)
	return piece, p.err
}

func (w Weights) of(node plan.Node) int64 {
	inputs := plan.Inputs(node)
	switch n := node.(type) {
	case *plan.Scan:
		if weight, divisible := w[n.Records.Origin]; divisible {
			return weight
		}
		return indivisible
	case *plan.Union, *plan.Join:
	case *plan.Filter, *plan.Extend, *plan.Project, *plan.Credit, *plan.Construct, *plan.Distinct, *plan.Publish,
		*plan.LeftJoin, *plan.Minus, *plan.Exists, *plan.Reach:
		inputs = inputs[:1]
	case *plan.Slice:
		// The query has no LIMIT, so this one keeps the first of rows that a DISTINCT takes for the same.
	default:
		return indivisible
	}
	weight := int64(indivisible)
	for _, input := range inputs {
		weight = max(weight, w.of(input))
	}
	return weight
}

func (p *Part) restrict(node plan.Node) plan.Node {
	weight := p.Weights.of(node)
	if weight == indivisible {
		if p.Undivided = plan.Merge(p.Undivided, origins(node)...); p.Index > 0 {
			return plan.Empty()
		}
		return node
	}
	switch n := node.(type) {
	case *plan.Scan:
		return p.restrictScan(n)
	case *plan.Union:
		return plan.Simplify(plan.MapInputs(node, p.restrict))
	case *plan.Distinct:
		p.Overlaps = true
	}
	inputs := plan.Inputs(node)
	divided := slices.IndexFunc(inputs, func(input plan.Node) bool { return p.Weights.of(input) == weight })
	for i, input := range inputs {
		if i == divided {
			inputs[i] = p.restrict(input)
		} else {
			p.Repeated = plan.Merge(p.Repeated, origins(input)...)
		}
	}
	return plan.WithInputs(node, inputs...)
}

func (p *Part) restrictScan(scan *plan.Scan) plan.Node {
	ranged := p.records[scan.Records]
	if ranged == nil {
		var err error
		ranged = plan.Copy(scan.Records)
		ranged.Range, err = p.Range(ranged.Origin)
		ranged.Ranges, ranged.Documents = p.Count, ranged.Documents+"\x00range"
		p.records[scan.Records], p.err = ranged, cmp.Or(p.err, err)
	}
	scan = plan.Copy(scan)
	scan.Records = ranged
	return scan
}

// Scans returns the scans of a tree.
func Scans(node plan.Node) (scans []*plan.Scan) {
	plan.Walk(node, func(node plan.Node) {
		if scan, ok := node.(*plan.Scan); ok {
			scans = append(scans, scan)
		}
	})
	return scans
}

func origins(node plan.Node) (names []string) {
	for _, scan := range Scans(node) {
		names = plan.Merge(names, scan.Records.Origin.String())
	}
	return names
}
