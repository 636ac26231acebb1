package mongo

// A cursor that dies is replaced by a new one, and a bookmark keeps each document from being handed out twice.
// A scan along the _id index starts again at its last _id. A plain scan, which costs the server a third of that, has no
// place to start from that another member would know. It runs again, and a ledger drops what it has handed out.

import (
	"bytes"
	"context"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"

	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// maxFutileCursors is how many cursors in a row may die before they reach a new document.
const maxFutileCursors = 20

// bookmark is told of all of a scan's documents, in order. A reply's documents are a BSON array, or nil for none.
type bookmark interface {
	// admit returns those documents of a reply that were not handed out before.
	admit(documents []byte) ([]byte, error)
	// rewind prepares the command for a new cursor.
	rewind(*command) error
	// complete is called after the last reply.
	complete() error
	close()
}

// resumption carries a scan across the deaths of its cursors.
type resumption struct {
	bookmark bookmark
	identity string
	backoff  retry.Backoff
	futile   int
}

func (s *Source) newResumption(ctx context.Context, c *collection, find command) *resumption {
	if s.steady == nil {
		return nil
	}
	r := &resumption{identity: s.identity(ctx, c.name), backoff: retry.Backoff{Policy: s.steady.outages}}
	switch {
	case c.view || !passesThrough(&find.Query, "_id"):
		r.bookmark = &ledger{by: wholeDocument}
	case find.max != nil && c.shards == 1: // A router interleaves the shards' ranges.
		r.bookmark = new(lastID)
	case c.idIndex() != nil && c.hasUniqueIDs():
		r.bookmark = &ledger{by: uniqueID}
	default:
		r.bookmark = &ledger{by: doubtfulID}
	}
	return r
}

func (r *resumption) fetch(ctx context.Context, c *cursor) reply {
	next := c.fetch(ctx)
	for ; next.err != nil; next = c.fetch(ctx) {
		if err := r.recover(ctx, c, next.err); err != nil {
			return reply{err: err}
		}
	}
	r.backoff.Reset()
	if next.documents != nil {
		if next.documents, next.err = r.bookmark.admit(next.documents); next.documents != nil {
			r.futile = 0
		}
	}
	if next.last && next.err == nil {
		next.err = r.bookmark.complete()
	}
	return next
}

// recover returns nil once a new cursor may be opened.
func (r *resumption) recover(ctx context.Context, c *cursor, cause error) error {
	if ctx.Err() != nil || !IsTransient(cause) {
		return cause
	}
	if c.opened != nil {
		if r.futile++; r.futile > maxFutileCursors {
			return fmt.Errorf("giving up after %d cursors that died before they reached a new document: %w", maxFutileCursors, cause)
		}
	}
	c.release(ctx)
	for ; IsTransient(cause); cause = c.source.checkIdentity(ctx, c.command.Collection, r.identity) {
		if err := r.backoff.Wait(ctx, cause); err != nil {
			return err
		}
	}
	if cause != nil {
		return cause
	}
	return r.bookmark.rewind(&c.command)
}

func elementsOf(documents []byte) document.Elements {
	return document.Value{Type: bson.TypeArray, Data: documents}.Elements()
}

// keepDocuments returns a reply with only some of its documents.
func keepDocuments(documents []byte, keep func(document.Value) bool) []byte {
	start, kept := bsoncore.AppendArrayStart(nil)
	empty := len(kept)
	for docs := elementsOf(documents); docs.Next(); {
		if keep(docs.Value) {
			kept = bsoncore.AppendDocumentElement(kept, "", docs.Value.Data)
		}
	}
	if len(kept) == empty {
		return nil
	}
	kept = append(kept, 0)
	return bsoncore.UpdateLength(kept, start, int32(len(kept)))
}

// lastID is the bookmark of a scan along the _id index.
type lastID struct {
	// latest is the last reply that had a document. It is walked only if the cursor dies.
	latest []byte
	// repeated is the key of the document that a new cursor starts with, unless that was deleted.
	repeated []byte
}

func (b *lastID) admit(documents []byte) ([]byte, error) {
	if b.repeated != nil {
		documents = keepDocuments(documents, func(doc document.Value) bool { return !bytes.Equal(IDKey(nil, doc.Field("_id")), b.repeated) })
		b.repeated = nil
	}
	if documents != nil {
		b.latest = documents
	}
	return documents, nil
}

func (b *lastID) rewind(find *command) error {
	if b.latest == nil {
		return nil
	}
	var last document.Value
	for docs := elementsOf(b.latest); docs.Next(); {
		last = docs.Value
	}
	id := last.Field("_id")
	find.min, b.repeated = oneField("_id", id), IDKey(nil, id)
	return nil
}

func (*lastID) complete() error { return nil }

func (b *lastID) close() { b.latest = nil }
