package endpoint

// The start of an answer is held back, so that a query that fails early still gets a status and a message. Once the
// status has gone out, a failure breaks the connection instead: a cut-off answer must never look complete.

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
)

const (
	heldBytes = 128 << 10
	// stallTimeout is how long a client may leave a piece of its answer unread.
	stallTimeout = time.Minute
)

var (
	buffers     = sync.Pool{New: func() any { return new(bytes.Buffer) }}
	compressors = sync.Pool{New: func() any {
		compressor, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // The level is valid.
		return compressor
	}}
)

// body is the io.Writer of an answer. One goroutine writes at a time.
type body struct {
	exchange *exchange
	ctx      context.Context
	control  *http.ResponseController
	offer    offer
	// mayStream is asked before the status is sent for an answer that is not complete.
	mayStream func() error
	held      *bytes.Buffer
	// compressor is nil unless the answer is being compressed.
	compressor *gzip.Writer
	// unwatch is not nil while the end of ctx interrupts a write.
	unwatch func()
}

// newBody returns a body that must be released.
func (x *exchange) newBody(ctx context.Context) *body {
	return &body{exchange: x, ctx: ctx, control: http.NewResponseController(x.writer), held: buffers.Get().(*bytes.Buffer)}
}

// restart discards what an earlier attempt left.
func (b *body) restart(offer offer, mayStream func() error) {
	b.offer, b.mayStream = offer, mayStream
	b.held.Reset()
}

func (b *body) Write(data []byte) (int, error) {
	if !b.exchange.begun {
		if b.held.Len()+len(data) <= heldBytes {
			return b.held.Write(data)
		}
		if err := b.beginStream(); err != nil {
			return 0, err
		}
	}
	return len(data), b.send(data)
}

func (b *body) isCompressed() bool {
	return b.offer.format != "parquet" && acceptsGzip(b.exchange.request.Header)
}

func (b *body) setHeaders() {
	header := b.exchange.writer.Header()
	header.Set("Content-Type", b.offer.contentType())
	header.Add("Vary", "Accept, Accept-Encoding")
	if b.isCompressed() {
		header.Set("Content-Encoding", "gzip")
	}
}

func (b *body) startCompressor(out io.Writer) {
	b.compressor = compressors.Get().(*gzip.Writer)
	b.compressor.Reset(out)
}

func (b *body) beginStream() error {
	if err := b.mayStream(); err != nil {
		return err
	}
	b.setHeaders()
	if b.exchange.begun = true; b.isCompressed() {
		b.startCompressor(b.exchange.writer)
	}
	interrupted := make(chan struct{})
	stop := context.AfterFunc(b.ctx, func() {
		defer close(interrupted)
		_ = b.control.SetWriteDeadline(time.Now())
	})
	b.unwatch = func() {
		if !stop() {
			<-interrupted
		}
	}
	return b.send(b.held.Bytes())
}

// send flushes, since the encoders write large pieces, and the next one may be long in coming.
func (b *body) send(data []byte) error {
	return b.transmit(func() error {
		if b.compressor == nil {
			_, err := b.exchange.writer.Write(data)
			return err
		}
		_, err := b.compressor.Write(data)
		return errors.Join(err, b.compressor.Flush())
	})
}

// transmit sets its deadline before it looks at the context, so it cannot undo an interruption.
func (b *body) transmit(write func() error) error {
	_ = b.control.SetWriteDeadline(time.Now().Add(stallTimeout))
	if b.exchange.begun && b.ctx.Err() != nil {
		return context.Cause(b.ctx)
	}
	b.exchange.begun = true
	err := write()
	if err == nil {
		err = b.control.Flush()
	}
	switch {
	case err == nil:
		// HTTP/2 would end the stream at the deadline even between writes.
		_ = b.control.SetWriteDeadline(time.Time{})
		return nil
	case b.ctx.Err() != nil:
		return context.Cause(b.ctx)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return refusef(statusClientLeft, "the client has read nothing for %s", stallTimeout)
	}
	return refusef(statusClientLeft, "the client has left: %v", err)
}

// finish completes the answer.
func (b *body) finish() error {
	switch {
	case !b.exchange.begun:
		return b.sendWhole()
	case b.compressor != nil:
		return b.transmit(b.compressor.Close)
	}
	return nil
}

func (b *body) sendWhole() error {
	whole := b.held
	if b.isCompressed() {
		whole = buffers.Get().(*bytes.Buffer)
		defer recycle(whole)
		b.startCompressor(whole)
		_, _ = b.compressor.Write(b.held.Bytes()) // A buffer takes everything.
		_ = b.compressor.Close()
	}
	b.setHeaders()
	b.exchange.writer.Header().Set("Content-Length", strconv.Itoa(whole.Len()))
	return b.transmit(func() error {
		_, err := b.exchange.writer.Write(whole.Bytes())
		return err
	})
}

func (b *body) release() {
	if b.unwatch != nil {
		b.unwatch()
	}
	if b.compressor != nil {
		b.compressor.Reset(nil)
		compressors.Put(b.compressor)
	}
	recycle(b.held)
}

func recycle(buffer *bytes.Buffer) {
	buffer.Reset()
	buffers.Put(buffer)
}

// breakOff ends a response without its last chunk. HTTP/1.0, which proxies still speak, has no chunks and takes a
// closed connection for the end, so that one is reset.
func (x *exchange) breakOff() {
	if !x.request.ProtoAtLeast(1, 1) {
		if connection, _, err := http.NewResponseController(x.writer).Hijack(); err == nil {
			if secure, ok := connection.(*tls.Conn); ok {
				connection = secure.NetConn()
			}
			_ = connection.(*net.TCPConn).SetLinger(0)
			_ = connection.Close()
		}
	}
	panic(http.ErrAbortHandler)
}
