package mongo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/mongo/readconcern"
	"go.mongodb.org/mongo-driver/v2/mongo/readpref"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/topology"

	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// The server's error codes that a change stream's reader tells apart.
const (
	codeCappedPositionLost = 136
	codeInvalidToken       = 260
	codeStreamFatal        = 280
	codeHistoryLost        = 286
	codeTooLarge           = 10334
)

// passingCodes stand for a lost host, an election, a shutdown, a killed cursor or a stale routing table.
var passingCodes = []int{6, 7, 43, 50, 63, 89, 91, 133, 134, 150, 175, 189, 202, 234, 237, 262, 9001, 10107, 11600, 11601, 11602, 13388, 13435, 13436}

func hasCode(err error, codes ...int) bool {
	failure, ok := errors.AsType[mongo.ServerError](err)
	return ok && slices.ContainsFunc(codes, failure.HasErrorCode)
}

// IsTransient reports whether an error may pass by itself, as after an election or a restart.
func IsTransient(err error) bool {
	if _, away := errors.AsType[topology.ServerSelectionError](err); away || mongo.IsNetworkError(err) || mongo.IsTimeout(err) {
		return true
	}
	if _, broken := errors.AsType[topology.ConnectionError](err); broken {
		return true
	}
	if cleared, ok := errors.AsType[retryableError](err); ok && cleared.Retryable() {
		return true
	}
	failure, ok := errors.AsType[mongo.ServerError](err)
	return ok && failure.HasErrorLabel("ResumableChangeStreamError") || hasCode(err, passingCodes...)
}

// retryableError is the driver's error for a pool of connections that was cleared.
type retryableError interface {
	error
	Retryable() bool
}

// ClusterTime is a time of the oplog: seconds in the upper half, and a counter in the lower.
type ClusterTime uint64

func (t ClusterTime) timestamp() *bson.Timestamp {
	return &bson.Timestamp{T: uint32(t >> 32), I: uint32(t)}
}

// Wall returns the time to the second.
func (t ClusterTime) Wall() time.Time { return time.Unix(int64(t>>32), 0) }

// tokenTime reads the time that a resume token starts with, after one byte that gives its type.
func tokenTime(token bson.Raw) (ClusterTime, error) {
	if digits, _ := token.Lookup("_data").StringValueOK(); len(digits) >= 18 && digits[:2] == "82" {
		if reached, err := strconv.ParseUint(digits[2:18], 16, 64); err == nil {
			return ClusterTime(reached), nil
		}
	}
	return 0, fmt.Errorf("the server's resume token %s has an unknown format", token)
}

// Committed returns the same database, read on the primary and without the writes that could still be rolled back.
// It remembers nothing of the catalog, shares the connections, and is not to be closed.
func (s *Source) Committed() *Source {
	settings := *s.options
	settings.ReadPreference, settings.ReadConcern = readpref.Primary(), readconcern.Majority()
	db := s.db.Client().Database(s.db.Name(), options.Database().SetReadPreference(settings.ReadPreference).SetReadConcern(settings.ReadConcern))
	return &Source{SmallBytes: s.SmallBytes, db: db, options: &settings, loopback: s.loopback}
}

// CommittedTime returns a time no earlier than the last write to the collections that a majority has. The user must be
// allowed to read them.
func (s *Source) CommittedTime(ctx context.Context, collections ...string) (ClusterTime, error) {
	return s.present(ctx, collections, "majority")
}

// LatestTime is CommittedTime for the last write that a primary has.
func (s *Source) LatestTime(ctx context.Context, collections ...string) (ClusterTime, error) {
	return s.present(ctx, collections, "local")
}

// present minds that a router tells the time of only those shards which a read went to.
func (s *Source) present(ctx context.Context, collections []string, level string) (latest ClusterTime, _ error) {
	sharded, err := s.isSharded(ctx)
	if err != nil {
		return 0, err
	}
	if !sharded {
		return s.timeOfRead(ctx, collections[0], level, bson.E{Key: "filter", Value: mongoql.Nothing.Document()})
	}
	for _, collection := range collections {
		at, err := s.timeOfRead(ctx, collection, level,
			bson.E{Key: "projection", Value: bson.M{"_id": 1}}, bson.E{Key: "limit", Value: 1}, bson.E{Key: "singleBatch", Value: true})
		if err != nil {
			return 0, err
		}
		latest = max(latest, at)
	}
	return latest, nil
}

func (s *Source) timeOfRead(ctx context.Context, collection, level string, find ...bson.E) (ClusterTime, error) {
	var answer struct {
		Time bson.Timestamp `bson:"operationTime"`
	}
	command := append(bson.D{{Key: "find", Value: collection}, {Key: "readConcern", Value: bson.M{"level": level}}}, find...)
	err := s.db.RunCommand(ctx, command).Decode(&answer)
	if err == nil && answer.Time.IsZero() {
		err = errors.New("the server tells no cluster time")
	}
	return ClusterTime(answer.Time.T)<<32 | ClusterTime(answer.Time.I), inCollection(collection, err)
}

// AwaitCommitted returns once reads through Committed show the collection at that time or later, on every shard.
func (s *Source) AwaitCommitted(ctx context.Context, collection string, at ClusterTime) error {
	return s.after(ctx, at, func(ctx context.Context) error {
		err := s.Committed().db.Collection(collection).FindOne(ctx, bson.D{}, options.FindOne().SetProjection(bson.M{"_id": 1})).Err()
		if errors.Is(err, mongo.ErrNoDocuments) {
			return nil
		}
		return inCollection(collection, err)
	})
}

// after runs reads that wait for the server to reach a time.
func (s *Source) after(ctx context.Context, at ClusterTime, read func(context.Context) error) error {
	session, err := s.db.Client().StartSession(options.Session().SetCausalConsistency(true))
	if err != nil {
		return err
	}
	defer session.EndSession(ctx)
	if err := session.AdvanceOperationTime(at.timestamp()); err != nil {
		return err
	}
	return read(mongo.NewSessionContext(ctx, session))
}

type greeting struct {
	Msg     string
	SetName string `bson:"setName"`
}

func (g greeting) isRouter() bool { return g.Msg == "isdbgrid" }

func (s *Source) hello(ctx context.Context) (server greeting, err error) {
	err = s.db.RunCommand(ctx, bson.D{{Key: "hello", Value: 1}}).Decode(&server)
	return server, err
}

func (s *Source) isSharded(ctx context.Context) (bool, error) {
	return s.sharded.get(ctx, struct{}{}, sourceLifetime, func() (bool, error) {
		server, err := s.hello(ctx)
		return server.isRouter(), err
	})
}

// Listing is what the catalog tells of a collection or a view.
type Listing struct {
	// View is true for a view or a time series, which have no change stream.
	View, PostImages bool
	// UUID differs from that of any earlier collection of the same name.
	UUID string
}

// Survey tells whether the server has change streams, and lists the database by name.
func (s *Source) Survey(ctx context.Context) (streams bool, listings map[string]Listing, err error) {
	server, err := s.hello(ctx)
	if err != nil {
		return false, nil, err
	}
	cursor, err := s.db.ListCollections(ctx, bson.D{})
	if hasCode(err, codeUnauthorized) {
		cursor, err = s.db.ListCollections(ctx, bson.D{}, options.ListCollections().SetNameOnly(true).SetAuthorizedCollections(true))
	}
	var entries []struct {
		Name, Type string
		Info       struct{ UUID bson.Binary }
		Options    struct {
			Images struct{ Enabled bool } `bson:"changeStreamPreAndPostImages"`
		}
	}
	if err == nil {
		err = cursor.All(ctx, &entries)
	}
	if err != nil {
		return false, nil, fmt.Errorf("list database %q: %w", s.db.Name(), err)
	}
	listings = map[string]Listing{}
	for _, entry := range entries {
		listings[entry.Name] = Listing{
			View: entry.Type != "collection", PostImages: entry.Options.Images.Enabled, UUID: fmt.Sprintf("%x", entry.Info.UUID.Data),
		}
	}
	return server.SetName != "" || server.isRouter(), listings, nil
}
