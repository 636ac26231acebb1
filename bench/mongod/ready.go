package mongod

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
)

const (
	replicaSet = "rs0"
	// alreadyInitialized is the server's answer to replSetInitiate on a folder that was used before.
	alreadyInitialized = 23
)

// awaitPrimary returns once the server accepts writes, and initiates its replica set on the way.
func (s *Server) awaitPrimary(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	if err := s.poll(ctx, s.dial); err != nil {
		return err
	}
	if !s.options.Standalone {
		if err := s.poll(ctx, func() error { return s.initiate(ctx) }); err != nil {
			return err
		}
	}
	return s.poll(ctx, func() error { return s.checkWritable(ctx) })
}

func (s *Server) checkWritable(ctx context.Context) error {
	var hello struct {
		Writable bool `bson:"isWritablePrimary"`
	}
	err := s.Command(ctx, bson.D{{Key: "hello", Value: 1}}, &hello)
	if err == nil && !hello.Writable {
		return errors.New("there is no primary")
	}
	return err
}

func (s *Server) dial() error {
	connection, err := net.Dial("tcp", s.address())
	if err != nil {
		return err
	}
	return connection.Close()
}

func (s *Server) initiate(ctx context.Context) error {
	config := bson.M{"_id": s.setName(), "members": bson.A{bson.M{"_id": 0, "host": s.address()}}}
	err := s.Command(ctx, bson.D{{Key: "replSetInitiate", Value: config}}, new(bson.M))
	if failure, ok := errors.AsType[mongo.CommandError](err); ok && failure.Code == alreadyInitialized {
		return nil
	}
	return err
}

// poll repeats the attempt until it succeeds, the process exits or the context ends.
func (s *Server) poll(ctx context.Context, attempt func() error) error {
	for {
		err := attempt()
		if err == nil {
			return nil
		}
		select {
		case <-s.exited:
			return errors.New("the process exited")
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		case <-time.After(25 * time.Millisecond):
		}
	}
}

func (s *Server) logPath() string { return filepath.Join(s.options.Dir, "mongod.log") }

// loggedErrors returns the log's errors, and whatever the process printed before its log began.
func (s *Server) loggedErrors() string {
	log, _ := os.ReadFile(s.logPath())
	var text strings.Builder
	for line := range strings.Lines(string(log)) {
		if !strings.HasPrefix(line, "{") || strings.Contains(line, `"s":"E"`) || strings.Contains(line, `"s":"F"`) {
			text.WriteString("\n" + strings.TrimSpace(line))
		}
	}
	return text.String()
}
