package mongo

// A change stream is read a server's reply at a time, and each batch ends at a Position from which it can be resumed.
// A batch never ends inside a transaction: the events of the last one are held back until something follows them.
// Each shard's part of a transaction has a time of its own, and counts as one.
//
// To follow a snapshot, take CommittedTime, read through Committed after AwaitCommitted, and watch from that time.
// The snapshot then holds every write up to the position, and the stream gives every write after it.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// ErrHistoryLost means that a stream cannot go on from its position, so that its reader must start from a new snapshot.
var ErrHistoryLost = errors.New("the change stream cannot be resumed")

// Position is a place in a change stream.
type Position struct {
	// Token is nil for a position that is only a time.
	Token bson.Raw
	// Time is passed: every change up to and including it lies before the position.
	Time ClusterTime
}

// ChangeKind is what became of a document or a collection.
type ChangeKind uint8

const (
	// Put is an insert, an update or a replacement.
	Put ChangeKind = iota
	// Delete removes a document.
	Delete
	// Reset is a drop, or a rename from or to the collection, which must be read again.
	Reset
)

// Change is an event. Its memory is never reused.
type Change struct {
	Kind       ChangeKind
	Collection string
	Time       ClusterTime
	// ID is zero for a Reset. IDKey tells which are the same.
	ID document.Value
	// Document is what a Put leaves. Unless an update has a post-image, it may be a later version.
	// An update whose document is gone by then is left out, since a Delete or a Reset follows.
	Document []byte

	// transaction is true for a change that others of the same Time may follow, as one unit.
	transaction bool
}

// ChangeBatch is whole transactions, or no changes at all.
type ChangeBatch struct {
	Changes  []Change
	Position Position
	// Idle is true if the server had nothing more to give, and Full if its reply had no room for more.
	Idle, Full bool
}

// WatchOptions says which stream to read.
type WatchOptions struct {
	Collections []string
	From        Position
	// PostImages asks for each updated document as that update left it, where the collection keeps such images.
	PostImages bool
	// DeleteGone makes a Delete of an update whose document is gone, so that no position lies past a write it lacks.
	DeleteGone bool
	// Retry rides out elections and restarts.
	Retry retry.Policy
}

// Changes is a change stream that resumes by itself. It is for one goroutine.
type Changes struct {
	source  *Source
	options WatchOptions
	backoff retry.Backoff
	sharded bool

	cursor *mongo.Cursor
	size   replySize
	// position is where the last batch ended, and held is what has been read since.
	position Position
	held     []Change
	// unsure is true if the last event read may be followed by others of its time.
	unsure bool
	full   bool
	// lean leaves the documents out of the events, to get past one that is too large.
	lean bool
}

// Watch returns the changes after a position. Nothing is sent to the server before the first call of Next.
func (s *Source) Watch(options WatchOptions) *Changes {
	return &Changes{
		source: s.Committed(), options: options, backoff: retry.Backoff{Policy: options.Retry},
		size: replySize{events: largestReply}, position: options.From,
	}
}

// Next returns as soon as there are changes, and otherwise after about wait, with a later position if there is one.
// To know that the stream has passed a time, call it until Position.Time has reached that time.
func (c *Changes) Next(ctx context.Context, wait time.Duration) (ChangeBatch, error) {
	for {
		batch, err := c.read(ctx, wait)
		if err == nil {
			c.backoff.Reset()
			return batch, nil
		}
		c.Close(ctx)
		if err := c.recover(ctx, err); err != nil {
			return ChangeBatch{}, fmt.Errorf("change stream of database %q: %w", c.source.db.Name(), err)
		}
	}
}

func (c *Changes) recover(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case hasCode(err, codeTooLarge) && !c.lean:
		c.lean = true
		return nil
	case hasCode(err, codeHistoryLost, codeStreamFatal, codeInvalidToken, codeCappedPositionLost, codeTooLarge):
		return fmt.Errorf("%w: %w", ErrHistoryLost, err)
	case IsTransient(err):
		return c.backoff.Wait(ctx, err)
	}
	return err
}

// Close ends the server's cursor. A later call of Next goes on after the last batch.
func (c *Changes) Close(ctx context.Context) {
	if c.cursor != nil {
		closeCursor(ctx, c.cursor)
	}
	c.cursor, c.held = nil, nil
}

func (c *Changes) read(ctx context.Context, wait time.Duration) (ChangeBatch, error) {
	for {
		end, idle, err := c.fetch(ctx, wait)
		if err != nil {
			return ChangeBatch{}, err
		}
		whole := len(c.held)
		for whole > 0 && c.held[whole-1].transaction && c.held[whole-1].Time > end.Time {
			whole--
		}
		if whole == len(c.held) {
			return c.release(ctx, whole, end, idle)
		}
		if whole > 0 {
			// The reply's token lies inside the transaction, so only a time can say where to resume.
			return c.release(ctx, whole, Position{Time: end.Time}, false)
		}
	}
}

// release hands out the first of the changes that are held.
func (c *Changes) release(ctx context.Context, count int, end Position, idle bool) (ChangeBatch, error) {
	changes := c.held[:count:count]
	if err := c.lookUp(ctx, changes); err != nil {
		return ChangeBatch{}, err
	}
	for i := range changes {
		if c.options.DeleteGone && changes[i].lacksDocument() {
			changes[i].Kind = Delete
		}
	}
	changes = slices.DeleteFunc(changes, Change.lacksDocument)
	c.position, c.held = end, slices.Clone(c.held[count:])
	if c.lean && count > 0 {
		c.lean = false
		c.Close(ctx)
	}
	return ChangeBatch{Changes: changes, Position: end, Idle: idle, Full: c.full}, nil
}

// fetch adds one reply's changes to those that are held, and returns where the reply ends.
func (c *Changes) fetch(ctx context.Context, wait time.Duration) (end Position, idle bool, err error) {
	first := c.cursor == nil
	if first {
		if err := c.open(ctx); err != nil {
			return end, false, err
		}
	}
	if c.unsure {
		wait = 0
	}
	replies := mongo.BatchCursorFromCursor(c.cursor) //nolint:staticcheck // Cursor.Next hides the end of a reply.
	replies.SetMaxAwaitTime(max(wait, time.Millisecond))
	replies.SetBatchSize(int32(c.size.events))
	var last ClusterTime
	count, start := 0, time.Now()
	if replies.Next(ctx) {
		count = replies.Batch().Count()
		c.held = slices.Grow(c.held, count)
		for events := (document.Value{Type: bson.TypeArray, Data: replies.Batch().List}).Elements(); events.Next(); {
			last = c.add(events.Value)
		}
	}
	if err := replies.Err(); err != nil {
		return end, false, asCommandError(err)
	}
	c.full = c.size.adapt(count, time.Since(start))
	end.Token = slices.Clone(bson.Raw(replies.PostBatchResumeToken()))
	reached, err := tokenTime(end.Token)
	idle = last == 0 && !first
	// A router's token only promises that nothing earlier will come.
	if c.unsure = !idle && (first || reached <= last); c.unsure || c.sharded {
		reached--
	}
	end.Time = max(reached, c.position.Time)
	if replies.ID() == 0 {
		// The database was dropped. A new cursor can start after the event that says so.
		c.cursor = nil
	}
	return end, idle, err
}

func (c *Changes) open(ctx context.Context) (err error) {
	if c.sharded, err = c.source.isSharded(ctx); err != nil {
		return err
	}
	c.cursor, err = c.source.db.Aggregate(ctx, c.Pipeline(), options.Aggregate().SetBatchSize(int32(c.size.events)))
	return err
}

// Pipeline returns the aggregation that opens the stream at its current position.
func (c *Changes) Pipeline() []bson.M {
	stream := bson.M{"startAfter": c.position.Token}
	if c.position.Token == nil {
		// A stream that starts at a time which has an entry in the oplog can tell that it has passed that time.
		stream = bson.M{"startAtOperationTime": c.position.Time.timestamp()}
	}
	// An update's description is left out, since with it an event could exceed the limit of 16 MB.
	fields := bson.M{"operationType": 1, "clusterTime": 1, "ns": 1, "to": 1, "documentKey": 1, "txnNumber": 1}
	if !c.lean {
		stream["fullDocument"], fields["fullDocument"] = "updateLookup", 1
		if c.options.PostImages {
			stream["fullDocument"] = "whenAvailable"
		}
	}
	watched := bson.M{"$in": c.options.Collections}
	relevant := bson.A{bson.M{"ns.coll": watched}, bson.M{"to.coll": watched}, bson.M{"operationType": "invalidate"}}
	return []bson.M{{"$changeStream": stream}, {"$match": bson.M{"$or": relevant}}, {"$project": fields}}
}
