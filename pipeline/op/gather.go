package op

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// gatherer makes the collections of a referencing object map. Its rows come sorted by owner, so it holds the
// members of one collection at a time.
type gatherer struct {
	consumer
	job   *job
	node  *plan.Gather
	owner rdf.Term
	// positions has the least position of each member.
	positions map[rdf.Term]int
	rows      [][]rdf.Term
}

func (j *job) newGather(node *plan.Gather, vars []plan.Var, out consumer) consumer {
	columns := indexes(vars, node.Owner, node.Position, node.Member)
	g := &gatherer{consumer: out, job: j, node: node, positions: map[rdf.Term]int{}}
	sorted := j.newOrder(&plan.Order{Keys: []sparql.OrderKey{{Expr: node.Owner}}}, []plan.Var{node.Owner, node.Position, node.Member}, g)
	return j.mapping(sorted, func(batch *column.Batch) *column.Batch { return batch.Pick(j.shapes, columns) })
}

func (g *gatherer) push(batch *column.Batch) error {
	for row := range batch.Rows {
		if owner := batch.Columns[0].Term(row); owner != g.owner {
			g.collect()
			g.owner = owner
		}
		position, err := strconv.Atoi(batch.Columns[1].Term(row).Value)
		if err != nil {
			return err
		}
		member := batch.Columns[2].Term(row)
		if least, known := g.positions[member]; !known || position < least {
			g.positions[member] = position
		}
	}
	return g.flush()
}

// collect turns the current owner's members into rows.
func (g *gatherer) collect() {
	if len(g.positions) == 0 {
		return
	}
	members := slices.SortedFunc(maps.Keys(g.positions), func(a, b rdf.Term) int {
		if order := cmp.Compare(g.positions[a], g.positions[b]); order != 0 {
			return order
		}
		return strings.Compare(a.String(), b.String())
	})
	clear(g.positions)
	link := g.node.Link
	head, structure := mapping.Collect(link.Type, mapping.CollectionLabel(link.ID, []rdf.Term{g.owner}, 0, members), members)
	if len(g.node.Out) == 1 {
		g.rows = append(g.rows, []rdf.Term{g.owner, head})
		return
	}
	for _, triple := range structure {
		g.rows = append(g.rows, []rdf.Term{g.owner, triple.Subject, triple.Predicate, triple.Object})
	}
}

func (g *gatherer) flush() error {
	batch := g.job.batchOf(g.rows, 1+len(g.node.Out))
	g.rows = nil
	return g.job.send(g.consumer, batch)
}

func (g *gatherer) close() error {
	g.collect()
	return finish(g.consumer, g.flush())
}
