package mongo

import (
	"context"
	"errors"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver"

	"github.com/quadrille-rdf/quadrille/pipeline"
)

const (
	// firstBatch is small, so that the engine starts early.
	firstBatch = 1024
	// replyBytes is the size at which a round trip's cost has faded, and that is still cheap to hold.
	replyBytes = 4 << 20
	// batchGrowth is how fast the batches grow toward that size.
	batchGrowth = 8
	maxBatch    = 1 << 16
)

// cursor runs a command and hands out the server's replies whole. One goroutine uses it at a time.
type cursor struct {
	source  *Source
	command command
	batch   int64
	session *mongo.Session
	opened  *mongo.Cursor
	// interrupted is true if a reply did not arrive, so that the server may still be working on it.
	interrupted bool
	// resumption is nil if the job ends with the cursor.
	resumption *resumption
}

type reply struct {
	// documents is a BSON array, in a buffer that the driver does not reuse.
	documents []byte
	last      bool
	err       error
}

func newCursor(source *Source, c command, limit int64, resumption *resumption) *cursor {
	if limit <= 0 {
		limit = firstBatch
	}
	return &cursor{source: source, command: c, batch: min(limit, maxBatch), resumption: resumption}
}

func (c *cursor) next(ctx context.Context) (next reply) {
	defer pipeline.Recover(&next.err)
	if c.resumption == nil {
		next = c.fetch(ctx)
	} else {
		next = c.resumption.fetch(ctx, c)
	}
	c.interrupted = next.err != nil && ctx.Err() != nil
	next.err = inCollection(c.command.Collection, c.source.explainSnapshot(next.err))
	return next
}

func (c *cursor) fetch(ctx context.Context) reply {
	if c.opened == nil {
		var err error
		if c.session, err = c.source.startSession(); err != nil {
			return reply{err: err}
		}
		if c.opened, err = c.command.open(mongo.NewSessionContext(ctx, c.session), c.source.db, int32(c.batch)); err != nil {
			return reply{err: err}
		}
	}
	batches := mongo.BatchCursorFromCursor(c.opened) //nolint:staticcheck // Cursor.Next allocates for each document.
	batches.SetBatchSize(int32(c.batch))
	if !batches.Next(ctx) {
		return reply{last: batches.ID() == 0, err: asCommandError(batches.Err())}
	}
	documents := batches.Batch().List
	count := c.batch
	if len(documents) > 2*replyBytes {
		// The server may have cut the batch short.
		count = int64(batches.Batch().Count())
	}
	c.batch = max(1, min(count*replyBytes/int64(len(documents)), c.batch*batchGrowth, maxBatch))
	return reply{documents: documents, last: batches.ID() == 0}
}

// asCommandError gives a batch cursor's error the type that the driver's other errors have.
func asCommandError(err error) error {
	if raw, ok := errors.AsType[driver.Error](err); ok {
		return mongo.CommandError{Code: raw.Code, Message: raw.Message, Labels: raw.Labels, Name: raw.Name, Wrapped: raw.Wrapped}
	}
	return err
}

func (c *cursor) close(ctx context.Context) {
	if c.resumption != nil {
		c.resumption.bookmark.close()
	}
	c.release(ctx)
}

// release leaves nothing on the server. A find whose reply was lost has a cursor that only its session can name.
func (c *cursor) release(ctx context.Context) {
	if c.session == nil {
		return
	}
	if c.opened != nil {
		closeCursor(ctx, c.opened)
	}
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	if c.interrupted && c.opened == nil {
		_ = c.source.db.Client().Database("admin").RunCommand(ctx, bson.M{"killSessions": bson.A{c.session.ID()}}, c.source.commandOptions()).Err()
	}
	c.session.EndSession(ctx)
	c.session, c.opened = nil, nil
}

// closeCursor kills a cursor, and its running operation, even if ctx has ended. If the server cannot be reached,
// the cursor times out there.
func closeCursor(ctx context.Context, opened *mongo.Cursor) {
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	_ = opened.Close(ctx)
}
