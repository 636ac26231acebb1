package state

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/klauspost/compress/s2"

	"github.com/quadrille-rdf/quadrille/store/delta"
)

// Outbox holds each patch until every output has acknowledged it. It is safe for concurrent use.
type Outbox struct {
	disk *disk

	mutex sync.Mutex
	// The outbox holds the patches from first to last.
	first, last uint64
	grown       chan struct{}
}

func outboxKey(seq uint64) []byte { return binary.BigEndian.AppendUint64([]byte{outboxSpace}, seq) }

func ackKey(output string) []byte { return append([]byte{ackSpace}, output...) }

var errFound = errors.New("found")

func openOutbox(d *disk, last uint64) (*Outbox, error) {
	o := &Outbox{disk: d, first: last + 1, last: last, grown: make(chan struct{})}
	err := d.scan([]byte{outboxSpace}, []byte{outboxSpace + 1}, func(key, _ []byte) error {
		o.first = binary.BigEndian.Uint64(key[1:])
		return errFound
	})
	if errors.Is(err, errFound) {
		err = nil
	}
	return o, err
}

// encodePatch reuses the buffer.
func encodePatch(buffer []byte, made time.Time, lines []byte) []byte {
	buffer = slices.Grow(buffer[:0], 8+s2.MaxEncodedLen(len(lines)))
	buffer = binary.BigEndian.AppendUint64(buffer, uint64(made.UnixMicro()))
	return buffer[:8+len(s2.Encode(buffer[8:cap(buffer)], lines))] //nolint:staticcheck // S2 is part of the stored format.
}

func (o *Outbox) announce(last uint64) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if last > o.last {
		close(o.grown)
		o.last, o.grown = last, make(chan struct{})
	}
}

// Range returns the first and the last patch that the outbox holds, and a channel that is closed when it gets another.
// If it is empty, first is last+1.
func (o *Outbox) Range() (first, last uint64, grown <-chan struct{}) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.first, o.last, o.grown
}

// Patch reads a patch, into the buffer if that is large enough.
func (o *Outbox) Patch(seq uint64, buffer []byte) (patch delta.Patch, _ error) {
	stored, release, err := o.disk.db.Get(outboxKey(seq))
	if err == nil {
		defer release.Close()
		patch = delta.Patch{Seq: seq, Time: time.UnixMicro(int64(binary.BigEndian.Uint64(stored)))}
		patch.Lines, err = s2.Decode(buffer[:cap(buffer)], stored[8:])
	}
	if err != nil {
		return patch, o.disk.named(fmt.Errorf("patch %d: %w", seq, err))
	}
	return patch, nil
}

// Acknowledged returns the last patch that an output has acknowledged, or 0.
func (o *Outbox) Acknowledged(output string) (uint64, error) {
	stored, err := o.disk.get(ackKey(output))
	if errors.Is(err, pebble.ErrNotFound) {
		return 0, nil
	}
	seq, _ := binary.Uvarint(stored)
	return seq, o.disk.named(err)
}

// Acknowledge notes that an output has the patches up to seq, and removes those up to byAll.
func (o *Outbox) Acknowledge(output string, seq, byAll uint64) error {
	batch := o.disk.db.NewBatch()
	err := batch.Set(ackKey(output), binary.AppendUvarint(nil, seq), nil)
	// Each removal starts at the first patch that is known to be gone, so a crash leaves no hole.
	first, _, _ := o.Range()
	for ; first <= byAll && err == nil; first++ {
		err = batch.Delete(outboxKey(first), nil)
	}
	if err == nil {
		err = o.disk.commit(batch, true)
	}
	if err == nil {
		o.mutex.Lock()
		o.first = max(o.first, first)
		o.mutex.Unlock()
	}
	return err
}
