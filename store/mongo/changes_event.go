package mongo

import (
	"context"
	"encoding/binary"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// lookUpBytes bounds the identifiers in one find.
const lookUpBytes = 1 << 20

// add holds the changes that an event stands for, and returns its time.
func (c *Changes) add(event document.Value) ClusterTime {
	var change Change
	var operation []byte
	var from, to document.Value
	for fields := event.Elements(); fields.Next(); {
		switch value := fields.Value; string(fields.Name) {
		case "operationType":
			operation = value.StringBytes()
		case "clusterTime":
			change.Time = ClusterTime(binary.LittleEndian.Uint64(value.Data))
		case "ns":
			from = value
		case "to":
			to = value
		case "documentKey":
			change.ID = value.Field("_id")
		case "txnNumber":
			change.transaction = true
		case "fullDocument":
			if value.Type == bson.TypeEmbeddedDocument {
				change.Document = value.Data
			}
		}
	}
	switch string(operation) {
	case "insert", "update", "replace":
		c.hold(change, Put, from)
	case "delete":
		c.hold(change, Delete, from)
	case "drop":
		c.hold(change, Reset, from)
	case "rename":
		c.hold(change, Reset, from)
		c.hold(change, Reset, to)
	}
	return change.Time
}

func (c *Changes) hold(change Change, kind ChangeKind, namespace document.Value) {
	name := namespace.Field("coll").StringBytes()
	for _, watched := range c.options.Collections {
		if watched == string(name) && change.Time > c.position.Time {
			change.Kind, change.Collection = kind, watched
			c.held = append(c.held, change)
			return
		}
	}
}

// IDKey appends bytes that are the same for two versions of a document. The server takes 1 and 1.0 for one _id.
func IDKey(dst []byte, id document.Value) []byte {
	if id.Type == bson.TypeEmbeddedDocument || id.Type == bson.TypeArray {
		dst = append(dst, byte(id.Type))
		for fields := id.Elements(); fields.Next(); {
			dst = IDKey(append(append(append(dst, 1), fields.Name...), 0), fields.Value)
		}
		return append(dst, 0)
	}
	if mongoql.IsNumber(id.Type) {
		if integer, whole, ok := mongoql.Truncate(id); ok && whole {
			return binary.BigEndian.AppendUint64(append(dst, byte(bson.TypeInt64)), uint64(integer))
		}
	}
	return append(append(dst, byte(id.Type)), id.Data...)
}

func (c Change) lacksDocument() bool { return c.Kind == Put && c.Document == nil }

// needsLookUp is true of a change whose document may exist, though the event has none. A router looks an update up by
// its old shard key, and reports a move between shards as a transaction's insert and delete, in either order.
func (c *Changes) needsLookUp(change Change) bool {
	if change.Kind == Delete {
		return c.sharded && change.transaction
	}
	return change.lacksDocument() && (c.lean || c.options.PostImages || c.sharded)
}

// lookUp searches for the documents that changes lack, if the server has not.
func (c *Changes) lookUp(ctx context.Context, changes []Change) error {
	lacking := map[string][]*Change{}
	for i := range changes {
		if change := &changes[i]; c.needsLookUp(*change) {
			lacking[change.Collection] = append(lacking[change.Collection], change)
		}
	}
	for _, wanted := range lacking {
		if err := c.source.fill(ctx, wanted); err != nil {
			return err
		}
	}
	return nil
}

// fill gives changes of one collection their documents, as they are at the last change's time or later.
func (s *Source) fill(ctx context.Context, changes []*Change) error {
	ids := make([]document.Value, len(changes))
	for i, change := range changes {
		ids[i] = change.ID
	}
	last, found := changes[len(changes)-1], map[string][]byte{}
	for _, filter := range IDFilters(ids) {
		err := s.after(ctx, last.Time, func(ctx context.Context) error {
			cursor, err := s.db.Collection(last.Collection).Find(ctx, filter.Document())
			if err != nil {
				return err
			}
			defer closeCursor(ctx, cursor)
			for cursor.Next(ctx) {
				found[string(IDKey(nil, document.Of(cursor.Current).Field("_id")))] = slices.Clone(cursor.Current)
			}
			return cursor.Err()
		})
		if err != nil {
			return err
		}
	}
	for _, change := range changes {
		if change.Document = found[string(IDKey(nil, change.ID))]; change.Document != nil {
			change.Kind = Put
		}
	}
	return nil
}

// WithIDs returns the filter of the documents that have these identifiers.
func WithIDs(ids []document.Value) mongoql.Filter {
	return mongoql.Filter{mongoql.NewClause("_id", bson.M{"$in": mongoql.ArrayOf(ids).Raw()})}
}

// IDFilters returns filters, each small enough to send, that together match the documents with these identifiers.
func IDFilters(ids []document.Value) (filters []mongoql.Filter) {
	for len(ids) > 0 {
		count := 0
		for size := 0; count < len(ids) && size < lookUpBytes; count++ {
			size += len(ids[count].Data) + 16
		}
		filters, ids = append(filters, WithIDs(ids[:count])), ids[count:]
	}
	return filters
}
