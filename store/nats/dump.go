package nats

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"hash"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/quadrille-rdf/quadrille/store/retry"
)

const (
	// dumpChunkBytes makes the wait for each acknowledgement negligible, and suits a server's default limit.
	dumpChunkBytes = 512 << 10
	// dumpPatience is how long an outage may last. A stream remembers ids for two minutes by default.
	dumpPatience = 100 * time.Second
)

// Dump sends N-Quads in numbered messages, and then a closing message. One goroutine uses it at a time.
type Dump struct {
	ctx        context.Context
	connection *Connection
	id         string
	limit      int
	pending    []byte
	// err is final, since whatever followed would leave a gap.
	err error

	messages, quads int64
	checksum        hash.Hash
}

// dumpEnd is the body of the closing message.
type dumpEnd struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Quads   int64  `json:"quads"`
	Chunks  int64  `json:"chunks"`
	SHA256  string `json:"sha256"`
}

// OpenDump connects. The context governs the whole dump.
func OpenDump(ctx context.Context, address *Address) (*Dump, error) {
	connection, err := Connect(ctx, address)
	if err != nil {
		return nil, err
	}
	return &Dump{ctx: ctx, connection: connection, id: rand.Text(), limit: min(connection.MaxBody(), dumpChunkBytes), checksum: sha256.New()}, nil
}

// Write takes N-Quads, cut anywhere.
func (d *Dump) Write(text []byte) (int, error) {
	d.pending = append(d.pending, text...)
	rest := d.pending
	for len(rest) > d.limit && d.err == nil {
		rest = rest[d.sendChunk(rest):]
	}
	if len(rest) < len(d.pending) {
		d.pending = append(d.pending[:0], rest...)
	}
	if d.err != nil {
		return 0, d.err
	}
	return len(text), nil
}

// sendChunk sends the start of the text, and returns its length. It cuts a line only if no message can hold it.
func (d *Dump) sendChunk(text []byte) int {
	header := Header{"Content-Type": {"application/n-quads"}}
	chunk := text[:min(len(text), d.limit)]
	if end := bytes.LastIndexByte(chunk, '\n'); end >= 0 {
		chunk = chunk[:end+1]
	} else {
		header.Set("Quadrille-Continued", "true")
	}
	d.quads += int64(bytes.Count(chunk, []byte{'\n'}))
	d.checksum.Write(chunk)
	d.send(header, chunk)
	return len(chunk)
}

// Flush sends the last chunk.
func (d *Dump) Flush() error {
	for len(d.pending) > 0 && d.err == nil {
		d.pending = d.pending[d.sendChunk(d.pending):]
	}
	return d.err
}

// Finish sends the closing message, without which a consumer knows the dump to be incomplete.
func (d *Dump) Finish() error {
	if err := d.Flush(); err != nil {
		return err
	}
	body, err := json.Marshal(dumpEnd{
		Format: "quadrille.dump", Version: 1, Quads: d.quads, Chunks: d.messages, SHA256: hex.EncodeToString(d.checksum.Sum(nil)),
	})
	if err != nil {
		return err
	}
	d.send(Header{"Content-Type": {"application/json"}, "Quadrille-Count": {strconv.FormatInt(d.quads, 10)}}, body)
	return d.err
}

func (d *Dump) send(header Header, body []byte) {
	d.messages++
	number := strconv.FormatInt(d.messages, 10)
	header.Set("Quadrille-Dump", d.id)
	header.Set("Quadrille-Seq", number)
	id := d.id + "-" + number
	backoff := retry.Backoff{Policy: retry.Policy{Patience: dumpPatience}}
	for d.err = d.connection.Publish(d.ctx, id, header, body); d.err != nil && IsTransient(d.err); d.err = d.resend(id, header, body) {
		if d.err = backoff.Wait(d.ctx, d.err); d.err != nil {
			return
		}
	}
}

// resend first looks whether only the acknowledgement was lost, since the stream may have forgotten the id by now.
// A user who may only publish has to rely on its memory.
func (d *Dump) resend(id string, header Header, body []byte) error {
	_, last, err := d.connection.Last(d.ctx)
	if err == nil && last.Get(jetstream.MsgIDHeader) == id || err != nil && IsTransient(err) {
		return err
	}
	return d.connection.Publish(d.ctx, id, header, body)
}

// Close ends the connection.
func (d *Dump) Close() { d.connection.Close() }
