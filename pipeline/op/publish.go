package op

import (
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// maxBatchBytes keeps a find with a batch of long values far below the server's limit of 16 MB.
const maxBatchBytes = 1 << 20

// channel holds the distinct rows of a Publish.
type channel struct {
	job *job
	// pending is true until the publisher's input has ended.
	pending bool
	// values is nil if no Publish was compiled, as where the optimizer found its input empty.
	values     *numbering
	overflowed bool
}

func (j *job) channel(id plan.Channel) *channel {
	if j.channels == nil {
		j.channels = map[plan.Channel]*channel{}
	}
	if j.channels[id] == nil {
		j.channels[id] = &channel{job: j}
	}
	return j.channels[id]
}

type publish struct {
	consumer
	*channel
	node    *plan.Publish
	columns []int
	account *spill.Account
	mutex   sync.Mutex
}

func (j *job) newPublish(node *plan.Publish, vars []plan.Var, out consumer) consumer {
	c := j.channel(node.Channel)
	c.pending, c.values = true, j.newNumbering(len(node.Vars))
	return &publish{consumer: out, channel: c, node: node, columns: indexes(vars, node.Vars...), account: j.budget.Open()}
}

// demand never holds the rows back, since other leaves wait for them.
func (p *publish) demand() demand { return holder{p.consumer}.demand() }

func (p *publish) push(batch *column.Batch) error {
	numbers, err := p.note(batch.Pick(p.job.shapes, p.columns))
	if err != nil {
		return err
	}
	if p.node.Number != "" {
		batch = batch.With(p.job.integers(numbers))
	}
	return p.consumer.push(batch)
}

func (p *publish) note(values *column.Batch) ([]int32, error) {
	keys := p.values.encoder.Encode(values)
	defer keys.Release()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.overflowed = p.node.Advisory && p.values.table.Len() > plan.MaxBindValues; p.overflowed {
		return nil, nil
	}
	numbers := p.values.add(keys, values)
	return numbers, p.job.hold(p.account, p.values.bytes(), "the outer rows of an EXISTS, or the endpoints of a SERVICE,")
}

func (p *publish) close() error {
	p.pending = false
	return p.consumer.close()
}

func (j *job) integers(numbers []int32) *column.Terms {
	wide := make([]int64, len(numbers))
	for i, number := range numbers {
		wide[i] = int64(number)
	}
	return column.Integers(j.shapes, wide)
}

// rows returns the published rows, which have this many columns.
func (c *channel) rows(width int) *column.Batch {
	if c.values == nil {
		return column.NewBatchBuilder(c.job.shapes, width).Finish()
	}
	return c.values.rows.Finish()
}

// numbered is rows with one more column, of their numbers.
func (c *channel) numbered(width int) *column.Batch {
	rows := c.rows(width)
	return rows.With(c.job.integers(column.Sequence(0, rows.Rows)))
}

// valueBatch is some of the values of a bind join: those with the numbers from first on.
type valueBatch struct {
	channel *channel
	first   int
	terms   []rdf.Term
}

// inBatches calls ask for each batch of the one published column. If the values are more than most, it calls ask
// once, with nil.
func (c *channel) inBatches(most, batchSize int, ask func(*valueBatch) error) error {
	values := c.rows(1)
	if c.overflowed || values.Rows > max(most, minBindValues) {
		return ask(nil)
	}
	for next := 0; next < values.Rows; {
		batch, size := &valueBatch{channel: c, first: next}, 0
		for ; next < values.Rows && len(batch.terms) < batchSize && size < maxBatchBytes; next++ {
			term := values.Columns[0].Term(next)
			batch.terms, size = append(batch.terms, term), size+len(term.Value)
		}
		if err := ask(batch); err != nil {
			return err
		}
	}
	return nil
}

// minBindValues are always worth sending.
const minBindValues = 64

// keep returns the rows whose column holds one of the batch's values. A document may be found for several
// batches, and this gives each of its rows only once.
func (b *valueBatch) keep(rows *column.Batch, index int) *column.Batch {
	numbers := b.channel.values.lookUp(rows.Pick(b.channel.job.shapes, []int{index}))
	kept := make([]int32, 0, len(numbers))
	for row, number := range numbers {
		if b.first <= int(number) && int(number) < b.first+len(b.terms) {
			kept = append(kept, int32(row))
		}
	}
	return rows.Keep(kept)
}
