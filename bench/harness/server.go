package harness

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

func (l *lab) admin(ctx context.Context, command string) *mongo.SingleResult {
	return l.client.Database("admin").RunCommand(ctx, bson.D{{Key: command, Value: 1}})
}

// checkpoint makes the server write out what it has loaded, which it would else do during the runs.
func (l *lab) checkpoint(ctx context.Context) error { return l.admin(ctx, "fsync").Err() }

type serverStatus struct {
	Metrics struct {
		Document      struct{ Returned int64 }
		QueryExecutor struct {
			Examined int64 `bson:"scannedObjects"`
		} `bson:"queryExecutor"`
	}
}

// counted adds the server's counts of documents to the samples of a run.
func (l *lab) counted(run func(context.Context) (Sample, error)) func(context.Context) (Sample, error) {
	return func(ctx context.Context) (Sample, error) {
		var before, after serverStatus
		if err := l.admin(ctx, "serverStatus").Decode(&before); err != nil {
			return Sample{}, err
		}
		sample, err := run(ctx)
		if err == nil {
			err = l.admin(ctx, "serverStatus").Decode(&after)
		}
		sample.Examined = after.Metrics.QueryExecutor.Examined - before.Metrics.QueryExecutor.Examined
		sample.Returned = after.Metrics.Document.Returned - before.Metrics.Document.Returned
		return sample, err
	}
}

// drain reads a collection as raw BSON through one cursor on an open connection, and discards it.
type drain struct {
	collection *mongo.Collection
	documents  int
	batchSize  int32
}

// fastestDrain tries several sizes of batch, since a slow baseline would flatter every ratio.
func fastestDrain(ctx context.Context, collection *mongo.Collection, documents int) (drain, error) {
	best, bestTime := drain{}, time.Duration(math.MaxInt64)
	for range 3 {
		for _, size := range []int32{2_000, 8_000, 32_000, math.MaxInt32} {
			candidate, start := drain{collection, documents, size}, time.Now()
			if err := candidate.run(ctx); err != nil {
				return best, err
			}
			if elapsed := time.Since(start); elapsed < bestTime {
				best, bestTime = candidate, elapsed
			}
		}
	}
	return best, nil
}

func (d drain) run(ctx context.Context) error {
	cursor, err := d.collection.Find(ctx, bson.D{}, options.Find().SetBatchSize(d.batchSize))
	if err != nil {
		return err
	}
	documents := 0
	for cursor.Next(ctx) {
		documents++
	}
	return expect("documents", documents, d.documents, errors.Join(cursor.Err(), cursor.Close(ctx)))
}

var filler = bytes.Repeat([]byte("0123456789abcde\n"), 1<<14)

// writeBytes fills a new file as fast as the system takes it, and does not wait for the disk.
func writeBytes(path string, size int64) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	for left := size; left > 0 && err == nil; left -= int64(len(filler)) {
		_, err = file.Write(filler[:min(left, int64(len(filler)))])
	}
	return errors.Join(err, file.Close())
}
