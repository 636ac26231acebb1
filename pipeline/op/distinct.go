package op

import (
	"encoding/binary"
	"sync"
	"sync/atomic"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/hash"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
)

// distinct passes each row on the first time that it comes.
//
// Its table is split by hash, so that threads seldom wait for one another. When memory runs out the table stops
// growing: rows that it has are still dropped, and the others go to their shard's spool, to be made distinct one
// level down at the end.
type distinct struct {
	job *job
	out consumer
	// late takes the rows that were spilled.
	late    consumer
	width   int
	level   int
	threads int
	encoder *hash.Encoder
	account *spill.Account
	full    atomic.Bool
	shards  [hash.Partitions]distinctShard
}

type distinctShard struct {
	mutex sync.Mutex
	seen  hash.Table
	spool *spill.Spool
}

// newDistinct returns an operator that tells rows apart by their first width columns.
func (j *job) newDistinct(width, level int, out consumer) *distinct {
	return &distinct{
		job: j, out: out, late: out, width: width, level: level, threads: j.Threads,
		encoder: hash.NewEncoder(j.shapes, width), account: j.budget.Open(),
	}
}

func (d *distinct) demand() demand { return d.out.demand() }

// withoutRepeats drops the rows that can be seen to repeat others without a table.
func (d *distinct) withoutRepeats(batch *column.Batch) *column.Batch {
	firsts := (&column.Batch{Rows: batch.Rows, Columns: batch.Columns[:d.width]}).Repeats(nil)
	if firsts == nil {
		return batch
	}
	var kept []int32
	for row, first := range firsts {
		if int(first) == row {
			kept = append(kept, first)
		}
	}
	return batch.Keep(kept)
}

func (d *distinct) push(batch *column.Batch) error {
	batch = d.withoutRepeats(batch)
	keys := d.encoder.Encode(&column.Batch{Rows: batch.Rows, Columns: batch.Columns[:d.width]})
	defer keys.Release()
	isNew, fits := make([]bool, batch.Rows), true
	parts := keys.ByPartition(d.level)
	// Threads start at different shards, or they would queue behind one another.
	first := hash.Partition(keys.Hashes[0], d.level)
	for i := range parts {
		if part := (first + i) % hash.Partitions; len(parts[part]) > 0 {
			grown, err := d.admit(&d.shards[part], keys, batch, parts[part], isNew)
			if err != nil {
				return err
			}
			fits = (grown == 0 || d.account.Add(grown)) && fits
		}
	}
	if !fits {
		d.full.Store(true)
	}
	fresh := make([]int32, 0, batch.Rows)
	for row := range isNew {
		if isNew[row] {
			fresh = append(fresh, int32(row))
		}
	}
	return d.job.send(d.out, batch.Keep(fresh))
}

// admit marks the rows that are new to a shard, or spills them. It returns how much the shard grew.
func (d *distinct) admit(shard *distinctShard, keys *hash.Keys, batch *column.Batch, rows []int32, isNew []bool) (int64, error) {
	shard.mutex.Lock()
	defer shard.mutex.Unlock()
	touchRows(&shard.seen, keys.Hashes, rows)
	if before := shard.seen.Bytes(); !d.full.Load() {
		for _, row := range rows {
			_, isNew[row] = shard.seen.Insert(keys.Hashes[row], keys.Key(int(row)))
		}
		return shard.seen.Bytes() - before, nil
	}
	unseen := rows[:0]
	for _, row := range rows {
		if shard.seen.Find(keys.Hashes[row], keys.Key(int(row))) == hash.Missing {
			unseen = append(unseen, row)
		}
	}
	if shard.spool == nil {
		shard.spool = d.job.newSpool()
	}
	return 0, shard.spool.Add(batch, unseen)
}

// touchRows is touch for some rows.
//
//go:noinline
func touchRows(table *hash.Table, hashes []uint64, rows []int32) (sum uint64) {
	for _, row := range rows {
		sum += table.Touch(hashes[row])
	}
	return sum
}

func (d *distinct) close() error { return finish(d.out, d.sendSpilled()) }

func (d *distinct) sendSpilled() error {
	for i := range d.shards {
		d.shards[i].seen = hash.Table{}
	}
	d.account.Release()
	for i := range d.shards {
		if d.shards[i].spool == nil {
			continue
		}
		below := d.job.newDistinct(d.width, d.level+1, d.late)
		below.threads, below.encoder = d.threads, d.encoder
		if err := d.job.replay(d.shards[i].spool, d.threads, below); err != nil {
			return err
		}
		if err := below.sendSpilled(); err != nil {
			return err
		}
	}
	return nil
}

// orderedDistinct is distinct for sorted rows. Spilling would shuffle them, so rows carry their position, and
// the spilled ones, which all come after the others, are sorted by it again.
type orderedDistinct struct {
	*distinct
	position uint64
	resorted *order
}

func (j *job) newOrderedDistinct(width int, out consumer) consumer {
	withoutPosition := j.mapping(out, func(batch *column.Batch) *column.Batch {
		return &column.Batch{Rows: batch.Rows, Columns: batch.Columns[:width]}
	})
	d := &orderedDistinct{distinct: j.newDistinct(width, 0, withoutPosition)}
	d.resorted = j.newSorting(width+1, 0, withoutPosition, func(batch *column.Batch) sortKey {
		return func(key []byte, row int) []byte {
			_, position := batch.Columns[width].At(row)
			return append(key, position...)
		}
	})
	d.late, d.threads = d.resorted, 1
	return d
}

func (d *orderedDistinct) push(batch *column.Batch) error {
	positions := column.NewBuilder(d.job.shapes, batch.Rows, 8*batch.Rows)
	var encoded [8]byte
	for range batch.Rows {
		d.position++
		positions.Append(column.String, binary.BigEndian.AppendUint64(encoded[:0], d.position))
	}
	return d.distinct.push(batch.With(positions.Finish()))
}

func (d *orderedDistinct) close() error { return finish(d.resorted, d.sendSpilled()) }
