// Package dataset writes generated collections as files, and loads them into MongoDB.
//
// It is not a supported API; use package jobs.
package dataset

import (
	"context"
	"encoding/binary"
	"fmt"
	"iter"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
)

// Collection is a generated collection of flat documents, whose values are strings, int32s, float64s or bools.
type Collection struct {
	Name string
	// Fields lists every field that a document may have, in the order in which documents have them.
	Fields []string
	// Indexes lists the fields that get an index each.
	Indexes []string
	// Documents gives the same documents on every pass. They have no _id: Load and the format Lines number them.
	Documents iter.Seq[bson.D]
}

// identified gives the documents with ascending ObjectIds, as an import would, but the same in every run.
func (c Collection) identified(yield func(bson.D) bool) {
	const importTime = 1_450_000_000
	var id bson.ObjectID
	binary.BigEndian.PutUint32(id[:4], importTime)
	serial := uint64(0)
	for document := range c.Documents {
		serial++
		binary.BigEndian.PutUint64(id[4:], serial)
		if !yield(append(bson.D{{Key: "_id", Value: id}}, document...)) {
			return
		}
	}
}

// Load inserts the collections and builds their indexes. It refuses a collection that has documents already.
func Load(ctx context.Context, db *mongo.Database, collections ...Collection) error {
	for _, collection := range collections {
		if err := collection.load(ctx, db.Collection(collection.Name)); err != nil {
			return fmt.Errorf("load collection %s: %w", collection.Name, err)
		}
	}
	return nil
}

func (c Collection) load(ctx context.Context, target *mongo.Collection) error {
	held, err := target.EstimatedDocumentCount(ctx)
	if err != nil {
		return err
	}
	if held > 0 {
		return fmt.Errorf("it has %d documents already: drop it, or name another database", held)
	}
	if err := c.insert(ctx, target); err != nil {
		return err
	}
	for _, field := range c.Indexes {
		if _, err := target.Indexes().CreateOne(ctx, mongo.IndexModel{Keys: bson.D{{Key: field, Value: 1}}}); err != nil {
			return fmt.Errorf("index %s: %w", field, err)
		}
	}
	return nil
}

func (c Collection) insert(ctx context.Context, target *mongo.Collection) error {
	batch := make([]bson.D, 0, 10_000)
	for document := range c.identified {
		if len(batch) == cap(batch) {
			if _, err := target.InsertMany(ctx, batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
		batch = append(batch, document)
	}
	if len(batch) == 0 {
		return nil
	}
	_, err := target.InsertMany(ctx, batch)
	return err
}
