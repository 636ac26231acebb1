package mongod

import (
	"context"
	"fmt"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

// Set is a replica set whose members hold elections quickly. Its methods must not be called concurrently, except for URI.
type Set struct{ Members []*Server }

// StartSet runs a replica set with an oplog of this many megabytes, and returns once it has a primary.
func StartSet(ctx context.Context, members, oplogMB int) (*Set, error) {
	set := new(Set)
	if err := set.start(ctx, members, oplogMB); err != nil {
		set.Stop()
		return nil, fmt.Errorf("start a replica set: %w", err)
	}
	return set, nil
}

func (s *Set) start(ctx context.Context, members, oplogMB int) error {
	program, err := Find()
	if err != nil {
		return err
	}
	var hosts bson.A
	for i := range members {
		// Standalone only keeps the arguments of a set of one member off the command line.
		member, err := newServer(program, Options{Standalone: true, Args: []string{
			"--replSet", replicaSet, "--setParameter", "shutdownTimeoutMillisForSignaledShutdown=0",
			// The oplog is only cut up to the last checkpoint.
			"--oplogSize", fmt.Sprint(oplogMB), "--syncdelay", "1",
		}})
		if err != nil {
			return err
		}
		s.Members, hosts = append(s.Members, member), append(hosts, bson.M{"_id": i, "host": member.address()})
		if err := s.Rejoin(ctx, member); err != nil {
			return err
		}
	}
	config := bson.M{"_id": replicaSet, "members": hosts, "settings": bson.M{"electionTimeoutMillis": 2000, "heartbeatIntervalMillis": 500}}
	if err := s.Members[0].Command(ctx, bson.D{{Key: "replSetInitiate", Value: config}}, new(bson.M)); err != nil {
		return err
	}
	_, err = s.Primary(ctx)
	return err
}

// Command runs a command in the admin database of this very server, and decodes its answer.
func (s *Server) Command(ctx context.Context, command bson.D, answer any) error {
	client, err := mongo.Connect(options.Client().SetHosts([]string{s.address()}).SetDirect(true).SetServerSelectionTimeout(10 * time.Second))
	if err != nil {
		return err
	}
	defer func() { _ = client.Disconnect(ctx) }()
	return client.Database("admin").RunCommand(ctx, command).Decode(answer)
}

// Rejoin starts a member that was killed or shut down.
func (s *Set) Rejoin(ctx context.Context, member *Server) error {
	if err := member.launch(); err != nil {
		return err
	}
	return member.poll(ctx, member.dial)
}

// Primary waits for a member to accept writes.
func (s *Set) Primary(ctx context.Context) (*Server, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		for _, member := range s.Members {
			if member.process != nil && member.checkWritable(ctx) == nil {
				return member, nil
			}
		}
	}
	return nil, fmt.Errorf("there is no primary: %w", ctx.Err())
}

// URI returns the connection string of a database.
func (s *Set) URI(database string) string {
	hosts := make([]string, len(s.Members))
	for i, member := range s.Members {
		hosts[i] = member.address()
	}
	return "mongodb://" + strings.Join(hosts, ",") + "/" + database + "?replicaSet=" + replicaSet
}

// Stop ends the members, and removes their folders.
func (s *Set) Stop() {
	for _, member := range s.Members {
		member.Stop()
	}
}
