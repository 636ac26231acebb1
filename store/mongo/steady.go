package mongo

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/store/retry"
)

const (
	codeSnapshotTooOld      = 239
	codeSnapshotUnavailable = 246
)

// steady is what a source keeps for one long job.
type steady struct {
	outages retry.Policy
	// at is zero unless the job reads a snapshot.
	at ClusterTime
	// identities has the UUID that each collection had when the job first read it.
	identities memo[string, string]
}

// Steady returns the same database for one long job: a cursor that dies is resumed, and unless the time is zero, all
// scans see the database as it was then. It shares the connections, and is not to be closed.
func (s *Source) Steady(outages retry.Policy, at ClusterTime) *Source {
	return &Source{SmallBytes: s.SmallBytes, db: s.db, options: s.options, loopback: s.loopback, steady: &steady{outages: outages, at: at}}
}

// SnapshotTime returns the latest time at which the server can read a snapshot. The user must be allowed to read the
// collection.
func (s *Source) SnapshotTime(ctx context.Context, collection string) (ClusterTime, error) {
	server, err := s.hello(ctx)
	if err == nil && server.SetName == "" && !server.isRouter() {
		return 0, errors.New("a snapshot needs a replica set or a sharded cluster, and this server stands alone")
	}
	session, err := s.db.Client().StartSession(options.Session().SetSnapshot(true))
	if err != nil {
		return 0, err
	}
	defer session.EndSession(ctx)
	cursor, err := s.db.Collection(collection).Find(mongo.NewSessionContext(ctx, session), WithIDs(nil).Document())
	if err != nil {
		return 0, fmt.Errorf("take a snapshot: %w", inCollection(collection, err))
	}
	closeCursor(ctx, cursor)
	at := session.SnapshotTime()
	if at.IsZero() {
		return 0, errors.New("take a snapshot: the server tells no cluster time")
	}
	return ClusterTime(at.T)<<32 | ClusterTime(at.I), nil
}

func (s *Source) readsSnapshot() bool { return s.steady != nil && s.steady.at != 0 }

func (s *Source) startSession() (*mongo.Session, error) {
	settings := options.Session().SetCausalConsistency(false)
	if s.readsSnapshot() {
		settings.SetSnapshot(true).SetSnapshotTime(*s.steady.at.timestamp())
	}
	return s.db.Client().StartSession(settings)
}

// explainSnapshot says what to do about an error that comes from reading a snapshot.
func (s *Source) explainSnapshot(err error) error {
	switch {
	case !s.readsSnapshot():
		return err
	case hasCode(err, codeSnapshotTooOld):
		return fmt.Errorf("the server's history is too short: it no longer has the snapshot, which is %s old; raise its parameter "+
			"minSnapshotHistoryWindowInSeconds (300 by default) above the time that the job takes, or do without --snapshot: %w",
			time.Since(s.steady.at.Wall()).Round(time.Second), err)
	case hasCode(err, codeSnapshotUnavailable):
		return fmt.Errorf("it cannot be read at the snapshot's time, because it is capped or its indexes or options have changed since: %w", err)
	}
	return err
}

// persist repeats an attempt through an outage, if the source is steady.
func (s *Source) persist(ctx context.Context, attempt func() error) error {
	err := attempt()
	if s.steady == nil {
		return err
	}
	for backoff := (retry.Backoff{Policy: s.steady.outages}); IsTransient(err); err = attempt() {
		if err := backoff.Wait(ctx, err); err != nil {
			return err
		}
	}
	return err
}

// identity is empty where the server does not tell it, as for a view.
func (s *Source) identity(ctx context.Context, name string) string {
	identity, _ := s.steady.identities.get(ctx, name, sourceLifetime, func() (string, error) {
		ctx, cancel := context.WithTimeout(ctx, reachTimeout)
		defer cancel()
		entry, _ := s.findInCatalog(ctx, name)
		return string(entry.Info.UUID.Data), nil
	})
	return identity
}

// checkIdentity keeps a find on a collection that is gone from passing for the end of a scan.
func (s *Source) checkIdentity(ctx context.Context, name, identity string) error {
	entry, err := s.findInCatalog(ctx, name)
	if err == nil && identity != "" && string(entry.Info.UUID.Data) != identity {
		return errors.New("it was dropped or replaced while it was read")
	}
	return err
}
