package op

import (
	"bytes"
	"errors"
	"maps"
	"slices"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// incrementalJoin joins two sides on their key.
type incrementalJoin struct {
	inc         *Incremental
	left, right *side
	width       int
	out         consumer
	// leaving and coming hold the rows that are not sent yet.
	leaving, coming *column.BatchBuilder
	row             []byte
}

func (inc *Incremental) compileJoin(node *plan.Join, out consumer) {
	j := inc.job
	leftNode, rightNode := sides(node)
	left, right := j.Of(leftNode), j.Of(rightNode)
	key := plan.Common(left.Vars, right.Vars)
	if !plan.Within(key, left.Certain) || !plan.Within(key, right.Certain) {
		j.fail(errors.New("internal error: a feed cannot maintain a join on a variable that may be unbound"))
	}
	leftRest, rightRest := plan.Without(left.Vars, key...), plan.Without(right.Vars, key...)
	vars := slices.Concat(key, leftRest, rightRest)
	join := &incrementalJoin{
		inc: inc, left: inc.newSide(leftNode, key, leftRest), right: inc.newSide(rightNode, key, rightRest),
		width: len(vars), out: inc.picking(vars, j.Of(node).Vars, out),
	}
	inc.steps = append(inc.steps, join.propagate)
}

// propagate emits each side's changes joined with the other's rows as they were, and with the other's changes.
func (j *incrementalJoin) propagate(tables Tables) error {
	lefts, leftErr := j.left.settle(tables)
	rights, rightErr := j.right.settle(tables)
	if err := errors.Join(leftErr, rightErr); err != nil || len(lefts)+len(rights) == 0 {
		return err
	}
	j.leaving, j.coming = j.newBuilder(), j.newBuilder()
	for _, group := range lefts {
		withRight := func(right []byte, sign int64) error {
			return group.each(func(left signedRow) error { return j.add(group.key, left.rest, right, left.sign*sign) })
		}
		if err := j.right.stored(tables, group.key, func(right []byte) error { return withRight(right, 1) }); err != nil {
			return err
		}
		if at, found := slices.BinarySearchFunc(rights, group, compareGroups); found {
			if err := rights[at].each(func(right signedRow) error { return withRight(right.rest, right.sign) }); err != nil {
				return err
			}
		}
	}
	for _, group := range rights {
		err := j.left.stored(tables, group.key, func(left []byte) error {
			return group.each(func(right signedRow) error { return j.add(group.key, left, right.rest, right.sign) })
		})
		if err != nil {
			return err
		}
	}
	return j.flush()
}

func compareGroups(a, b keyGroup) int { return bytes.Compare(a.key, b.key) }

func (j *incrementalJoin) newBuilder() *column.BatchBuilder {
	return column.NewBatchBuilder(j.inc.job.shapes, j.width)
}

func (j *incrementalJoin) add(key, left, right []byte, sign int64) error {
	rows := j.coming
	if sign < 0 {
		rows = j.leaving
	}
	j.row = j.inc.codec.appendCells(j.row[:0], key, left, right)
	if rows.ReadRow(j.row); rows.Len() < j.inc.job.BatchSize {
		return nil
	}
	return j.flush()
}

func (j *incrementalJoin) flush() error {
	leaving, coming := j.leaving.Finish(), j.coming.Finish()
	j.leaving, j.coming = j.newBuilder(), j.newBuilder()
	j.inc.sign = -1
	if err := j.inc.job.send(j.out, leaving); err != nil {
		return err
	}
	j.inc.sign = 1
	return j.inc.job.send(j.out, coming)
}

// incrementalGather replaces the whole collection of each owner whose rows change, since its label depends on them all.
type incrementalGather struct {
	inc      *Incremental
	members  *side
	gatherer *gatherer
}

func (inc *Incremental) compileGather(node *plan.Gather, out consumer) {
	g := &incrementalGather{
		inc: inc, members: inc.newSide(node.Input, []plan.Var{node.Owner}, []plan.Var{node.Position, node.Member}),
		gatherer: &gatherer{consumer: out, job: inc.job, node: node, positions: map[rdf.Term]int{}},
	}
	inc.steps = append(inc.steps, g.propagate)
}

func (g *incrementalGather) propagate(tables Tables) error {
	groups, err := g.members.settle(tables)
	if err != nil {
		return err
	}
	for _, group := range groups {
		rows := map[string]bool{}
		err := g.members.stored(tables, group.key, func(rest []byte) error {
			rows[string(rest)] = true
			return nil
		})
		if err == nil {
			err = g.emit(group.key, rows, -1)
		}
		if err != nil {
			return err
		}
		for _, row := range group.rows {
			if rows[string(row.rest)] = true; row.sign < 0 {
				delete(rows, string(row.rest))
			}
		}
		if err := g.emit(group.key, rows, 1); err != nil {
			return err
		}
	}
	return nil
}

func (g *incrementalGather) emit(owner []byte, rows map[string]bool, sign int64) error {
	builder := column.NewBatchBuilder(g.inc.job.shapes, 3)
	var cells []byte
	for rest := range maps.Keys(rows) {
		cells = g.inc.codec.appendCells(cells[:0], owner, []byte(rest))
		builder.ReadRow(cells)
	}
	g.inc.sign = sign
	if err := g.gatherer.push(builder.Finish()); err != nil {
		return err
	}
	g.gatherer.collect()
	return g.gatherer.flush()
}
