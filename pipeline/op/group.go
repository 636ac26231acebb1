package op

import (
	"encoding/binary"
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// accumulatorBytes is about what one aggregate holds for one group.
const accumulatorBytes = 64

// groupSetup is what all levels of a grouping share.
type groupSetup struct {
	holder
	job  *job
	node *plan.Group
	keys []int
	// arguments has nil for COUNT(*), whose DISTINCT form tells rows apart by the visible columns.
	arguments []*expr.Program
	visible   []int
}

// group aggregates. When memory runs out it takes no new groups: their rows go to partitions on disk, each of
// which is grouped one level down at the end.
type group struct {
	*groupSetup
	level   int
	account *spill.Account
	// distincts has, for a DISTINCT aggregate, the operator in front of its accumulator.
	distincts []*distinct

	mutex        sync.Mutex
	groups       *numbering
	accumulators []expr.Accumulator
	spilled      []*spill.Spool
}

func (j *job) newGroup(node *plan.Group, vars []plan.Var, out consumer) consumer {
	s := &groupSetup{
		holder: holder{out}, job: j, node: node, keys: indexes(vars, plan.Common(j.Of(node).Vars, node.Keys)...),
		visible: indexes(vars, plan.Keep(vars, func(v plan.Var) bool { return !v.Hidden() })...),
	}
	for _, aggregate := range node.Aggregates {
		s.arguments = append(s.arguments, j.expression(aggregate.Arg, vars))
	}
	return s.newLevel(0)
}

func (s *groupSetup) newLevel(level int) *group {
	g := &group{groupSetup: s, level: level, account: s.job.budget.Open(), groups: s.job.newNumbering(len(s.keys))}
	g.distincts = make([]*distinct, len(s.node.Aggregates))
	for i, aggregate := range s.node.Aggregates {
		g.accumulators = append(g.accumulators, expr.NewAccumulator(aggregate, s.job.exprs))
		if aggregate.Distinct {
			width := 2
			if aggregate.Arg == nil {
				width = 1 + len(s.visible)
			}
			g.distincts[i] = s.job.newDistinct(width, 0, sink(func(batch *column.Batch) error { return g.addDistinct(i, batch) }))
		}
	}
	return g
}

func (g *group) push(batch *column.Batch) error {
	numbers, batch, err := g.assign(batch)
	if err != nil || batch.Rows == 0 {
		return err
	}
	for i, argument := range g.arguments {
		var values *column.Terms
		if argument != nil {
			values = argument.Eval(batch)
		}
		if g.distincts[i] == nil {
			g.accumulate(i, numbers, values)
			continue
		}
		tagged := []*column.Terms{g.tags(numbers), values}
		if values == nil {
			tagged = append(tagged[:1], batch.Pick(g.job.shapes, g.visible).Columns...)
		}
		if err := g.distincts[i].push(&column.Batch{Rows: batch.Rows, Columns: tagged}); err != nil {
			return err
		}
	}
	return nil
}

// assign returns the rows whose groups are in memory, with those groups' numbers, and spills the rest.
func (g *group) assign(batch *column.Batch) (numbers []int32, kept *column.Batch, err error) {
	if len(g.node.Keys) == 0 {
		return make([]int32, batch.Rows), batch, nil
	}
	keyColumns := batch.Pick(g.job.shapes, g.keys)
	keys := g.groups.encoder.Encode(keyColumns)
	defer keys.Release()
	g.mutex.Lock()
	if g.spilled == nil {
		defer g.mutex.Unlock()
		numbers = g.groups.add(keys, keyColumns)
		if !g.account.Set(g.groups.bytes() + int64(g.groups.table.Len()*len(g.accumulators)*accumulatorBytes)) {
			for range hash.Partitions {
				g.spilled = append(g.spilled, g.job.newSpool())
			}
		}
		return numbers, batch, nil
	}
	g.mutex.Unlock()
	numbers = g.groups.find(keys)
	for part, rows := range keys.ByPartition(g.level) {
		if absent := plan.Keep(rows, func(row int32) bool { return numbers[row] == hash.Missing }); len(absent) > 0 {
			if err := g.spilled[part].Add(batch, absent); err != nil {
				return nil, nil, err
			}
		}
	}
	present := plan.Keep(column.Sequence(0, batch.Rows), func(row int32) bool { return numbers[row] != hash.Missing })
	return gather(numbers, present), batch.Keep(present), nil
}

func (g *group) accumulate(aggregate int, numbers []int32, values *column.Terms) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.accumulators[aggregate].Add(numbers, values)
}

// tags returns group numbers as a column, so that they can pass through a distinct.
func (g *group) tags(numbers []int32) *column.Terms {
	builder := column.NewBuilder(g.job.shapes, len(numbers), 4*len(numbers))
	var encoded [4]byte
	for _, number := range numbers {
		builder.Append(column.String, binary.LittleEndian.AppendUint32(encoded[:0], uint32(number)))
	}
	return builder.Finish()
}

func (g *group) addDistinct(aggregate int, tagged *column.Batch) error {
	numbers := make([]int32, tagged.Rows)
	for row := range numbers {
		_, tag := tagged.Columns[0].At(row)
		numbers[row] = int32(binary.LittleEndian.Uint32(tag))
	}
	var values *column.Terms
	if g.arguments[aggregate] != nil {
		values = tagged.Columns[1]
	}
	g.accumulate(aggregate, numbers, values)
	return nil
}

func (g *group) close() error { return finish(g.out, g.sendGroups()) }

func (g *group) sendGroups() error {
	if err := g.sendOwnGroups(); err != nil {
		return err
	}
	for _, spool := range g.spilled {
		if spool.IsEmpty() {
			continue
		}
		below := g.newLevel(g.level + 1)
		if err := g.job.replay(spool, g.job.Threads, below); err != nil {
			return err
		}
		if err := below.sendGroups(); err != nil {
			return err
		}
	}
	return nil
}

func (g *group) sendOwnGroups() error {
	defer g.account.Release()
	result := g.groups.rows.Finish()
	if len(g.node.Keys) == 0 {
		result.Rows = 1
	}
	for i, accumulator := range g.accumulators {
		if d := g.distincts[i]; d != nil {
			if err := d.close(); err != nil {
				return err
			}
		}
		result.Columns = append(result.Columns, accumulator.Finish(result.Rows))
	}
	g.groups, g.accumulators = nil, nil
	return g.job.sendInParallel(g.out, result)
}
