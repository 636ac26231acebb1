// Package mongo reads the collections and views of a MongoDB database as raw BSON.
//
// It is not a supported API; use package jobs.
package mongo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/connstring"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/topology"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const (
	// reachTimeout is how long a server may take to appear, unless the URI sets serverSelectionTimeoutMS.
	reachTimeout = 4 * time.Second
	// probeTimeout bounds a query whose answer only makes a plan better.
	probeTimeout = time.Second
	// cleanupTimeout bounds the killing of a cursor.
	cleanupTimeout = 3 * time.Second

	descriptionLifetime = 5 * time.Second
	sampleLifetime      = time.Minute
	// sourceLifetime is for an answer that is asked for only once.
	sourceLifetime = 365 * 24 * time.Hour
)

// Source is a database on a server.
type Source struct {
	// SmallBytes is the size up to which a collection is read as one part, with the filter as it is.
	// It may be changed before the source is used.
	SmallBytes int64

	db      *mongo.Database
	options *options.ClientOptions
	// loopback is true if the server shares this machine: bytes are then cheap, and its CPU time is ours.
	loopback bool
	// steady is nil unless the source serves one long job.
	steady *steady

	sharded     memo[struct{}, bool]
	collections memo[string, *collection]
	keys        memo[string, []plan.Key]
	samples     memo[string, [][]byte]
	counts      memo[lookup, int64]
	unique      memo[string, []plan.Unique]
	histories   memo[string, *history]
	shares      memo[lookup, float64]
	comparisons memo[[2]string, comparison]
	sorted      memo[[2]string, bool]
	joinable    memo[[2]string, bool]
}

var _ pipeline.Server = (*Source)(nil)

// AddressError is a fault in a URI itself, as opposed to one of the name server or the database.
type AddressError struct{ error }

func (e AddressError) Unwrap() error { return e.error }

// Open connects to the database that the URI names, and fails if no server answers.
func Open(ctx context.Context, uri string) (*Source, error) {
	settings, database, err := parseURI(ctx, uri)
	if err != nil {
		return nil, fmt.Errorf("source %s: %w", Redact(uri), err)
	}
	client, err := mongo.Connect(settings)
	if err == nil {
		if err = ping(ctx, client, *settings.ServerSelectionTimeout); err != nil {
			_ = client.Disconnect(ctx)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", Redact(uri), err)
	}
	return &Source{
		SmallBytes: 4 << 20, db: client.Database(database), options: settings,
		loopback: !slices.ContainsFunc(settings.Hosts, isRemote),
	}, nil
}

// parseURI does not wait long for the name server, which the driver asks about a mongodb+srv URI.
func parseURI(ctx context.Context, uri string) (*options.ClientOptions, string, error) {
	settings := options.Client().SetAppName("quadrille").SetServerSelectionTimeout(reachTimeout)
	var database string
	parsed := make(chan error, 1)
	go func() {
		parts, err := connstring.ParseAndValidate(uri)
		if err != nil {
			parsed <- malformed(uri, err)
			return
		}
		if database = parts.Database; database == "" {
			parsed <- AddressError{errors.New("the URI names no database: write it after the host, as in mongodb://localhost/shop")}
			return
		}
		parsed <- settings.ApplyURI(uri).Validate()
	}()
	select {
	case err := <-parsed:
		return settings, database, err
	case <-time.After(reachTimeout):
		return nil, "", errors.New("the name server does not answer")
	case <-ctx.Done():
		return nil, "", ctx.Err()
	}
}

// malformed keeps the driver's complaint, which quotes parts of the URI, only if it is made of the redacted URI too.
func malformed(uri string, err error) error {
	if isLookupFailure(err) {
		return err
	}
	if redacted := Redact(uri); redacted != uri {
		if _, err = connstring.ParseAndValidate(redacted); err == nil || isLookupFailure(err) {
			err = errors.New("the password is malformed: percent-encode each of : / ? # [ ] @ and % in it")
		}
	}
	return AddressError{err}
}

// isLookupFailure is true of an error that the driver has cleared of the URI's text.
func isLookupFailure(err error) bool { return errors.As(err, new(*net.DNSError)) }

// ping reduces the driver's account of the whole deployment to why a server could not be reached.
func ping(ctx context.Context, client *mongo.Client, patience time.Duration) error {
	bounded, cancel := context.WithTimeout(ctx, patience+time.Second)
	defer cancel()
	err := client.Ping(bounded, nil)
	selection, ok := errors.AsType[topology.ServerSelectionError](err)
	if !ok || ctx.Err() != nil {
		return err
	}
	for _, server := range selection.Desc.Servers {
		if server.LastError != nil {
			return fmt.Errorf("no server answered within %v: %w", patience, server.LastError)
		}
	}
	return fmt.Errorf("no suitable server answered within %v: check the address, and the options tls, replicaSet and readPreference", patience)
}

func isRemote(address string) bool {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[]")
	}
	return host != "localhost" && !net.ParseIP(host).IsLoopback() && !strings.HasSuffix(host, ".sock")
}

// Close ends the connections.
func (s *Source) Close(ctx context.Context) error {
	ctx, cancel := cleanupContext(ctx)
	defer cancel()
	return s.db.Client().Disconnect(ctx)
}

// cleanupContext outlives ctx for a short while.
func cleanupContext(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
}

// commandOptions sends a command to the server that the URI's finds go to.
func (s *Source) commandOptions() *options.RunCmdOptionsBuilder {
	if s.options.ReadPreference == nil {
		return options.RunCmd()
	}
	return options.RunCmd().SetReadPreference(s.options.ReadPreference)
}
